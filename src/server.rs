//! Starts a plant's listeners and clock, and stops them.

use std::fmt::{self, Write};
use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::Context;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;

use crate::gateway::Port;
use crate::modbus::Framing;
use crate::transport::pacer::Pacer;
use crate::transport::{Listener, Medium, serial, tcp};
use crate::{Error, Plant, http};

/// A running plant. It has threads of its own, so it can be used with or without an async runtime.
/// Dropping it stops it.
pub struct Server {
    tcp: Vec<SocketAddr>,
    http: Option<SocketAddr>,
    /// A line for each place where it listens.
    pub(crate) summary: String,
    runtime: Option<Runtime>,
    pacer: Pacer,
}

impl Server {
    /// Opens the serial ports, then HTTP, then the TCP listeners. A serial port that cannot be opened
    /// is a warning in the log and is tried again; any other failure is an error.
    pub fn start(plant: Plant) -> Result<Self, Error> {
        Self::launch(plant).map_err(|error| Error::new(format!("{error:#}")))
    }

    /// Where the TCP listeners are, in the order of the plant file, with the ports chosen for port 0.
    pub fn tcp_addresses(&self) -> &[SocketAddr] {
        &self.tcp
    }

    /// Where the HTTP API is, if the plant has one.
    pub fn http_address(&self) -> Option<SocketAddr> {
        self.http
    }

    /// Returns once every port and connection is closed.
    pub fn stop(self) {}

    fn launch(Plant { devices, listeners, http, clock }: Plant) -> anyhow::Result<Self> {
        let devices = Arc::new(devices);
        let pacer = Pacer::start(devices.clone(), clock).context("cannot start the clock")?;
        let runtime = Runtime::new().context("cannot start the server's threads")?;
        let handle = runtime.handle().clone();
        let mut server = Self { tcp: Vec::new(), http: None, summary: String::new(), runtime: Some(runtime), pacer };
        let _context = handle.enter();
        let port = |listener: &Listener| Arc::new(Port::new(devices.clone(), &listener.rules));

        for listener in &listeners {
            let Medium::Serial(line) = &listener.medium else { continue };
            let open = serial::start(line.clone(), port(listener), listener.timing());
            server
                .announce(listener, format_args!("Modbus RTU on {line}{}", if open { "" } else { ", not open yet" }))?;
        }
        if let Some(address) = http {
            let (socket, address) = bind(address, "HTTP")?;
            tokio::spawn(http::serve(socket, devices.clone(), server.pacer.control.clone()));
            server.http = Some(address);
            writeln!(server.summary, "HTTP on http://{address}")?;
        }
        for listener in &listeners {
            let Medium::Tcp(address) = listener.medium else { continue };
            let name = if listener.rules.framing == Framing::Tcp { "Modbus TCP" } else { "Modbus RTU over TCP" };
            let (socket, address) = bind(address, name)?;
            tokio::spawn(tcp::serve(socket, port(listener), listener.timing()));
            server.tcp.push(address);
            server.announce(listener, format_args!("{name} on {address}"))?;
        }
        Ok(server)
    }

    fn announce(&mut self, listener: &Listener, place: fmt::Arguments<'_>) -> fmt::Result {
        write!(self.summary, "{place}")?;
        if let Some(units) = &listener.rules.units {
            let ids: Vec<String> = units.iter().map(ToString::to_string).collect();
            write!(self.summary, ", units {}", ids.join(" "))?;
        }
        writeln!(self.summary, "{}", if listener.rules.read_only { ", read-only" } else { "" })
    }
}

fn bind(address: SocketAddr, name: &str) -> anyhow::Result<(TcpListener, SocketAddr)> {
    let bound = tcp::bind(address).and_then(|socket| socket.local_addr().map(|address| (socket, address)));
    bound.with_context(|| format!("cannot listen for {name} on {address}"))
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting for a runtime to end is not allowed on a thread of another one, where our caller may be.
        let runtime = self.runtime.take();
        let _ = std::thread::Builder::new().spawn(move || drop(runtime)).map(|thread| thread.join());
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("tcp", &self.tcp).field("http", &self.http).finish_non_exhaustive()
    }
}
