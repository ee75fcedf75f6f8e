//! A Modbus TCP/RTU gateway that stands in for a plant of legacy instruments.
//!
//! The library is for tests that want a plant inside their own process:
//!
//! ```
//! use std::io::{Read, Write};
//!
//! let plant = loopgate::Plant::from_yaml(
//!     "
//!     listen: [{tcp: '127.0.0.1:0'}]
//!     devices: [{unit: 1, model: moore-353, loops: [{tag: TC1, setpoint: 50}]}]
//!     ",
//! )?;
//! let server = loopgate::Server::start(plant)?;
//!
//! // Register 40202 is the setpoint of loop 1, and 0800H is 50%.
//! let mut master = std::net::TcpStream::connect(server.tcp_addresses()[0])?;
//! master.write_all(&[0, 1, 0, 0, 0, 6, 1, 3, 0, 201, 0, 1])?;
//! let mut reply = [0; 11];
//! master.read_exact(&mut reply)?;
//! assert_eq!(reply[9..], [0x08, 0x00]);
//!
//! server.stop();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![cfg_attr(
    not(test),
    warn(clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod audit;
mod cli;
mod device;
mod error;
mod forward;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod gateway;
mod http;
mod import;
mod learn;
mod lia;
mod load;
mod map;
mod medium;
mod modbus;
mod monitor;
mod scenario;
mod server;
mod setting;
mod sim;
mod store;
mod transport;

pub use cli::run_command_line;
pub use error::{Error, ErrorKind, ErrorPlace};
pub use load::Plant;
pub use server::Server;
