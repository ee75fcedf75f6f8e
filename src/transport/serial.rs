//! Serial listeners. A port that is missing or hangs up is tried again while the rest serves.

use std::sync::Arc;
use std::time::Duration;

use tokio_serial::{SerialStream, StopBits};

use super::{Parity, SerialLine, conversation};
use crate::gateway::Port;
use crate::modbus::rtu::Timing;

const RETRY: Duration = Duration::from_secs(1);

fn open(line: &SerialLine) -> tokio_serial::Result<SerialStream> {
    let parity = match line.parity {
        Parity::None => tokio_serial::Parity::None,
        Parity::Even => tokio_serial::Parity::Even,
        Parity::Odd => tokio_serial::Parity::Odd,
    };
    let stop_bits = if line.stop_bits == 2 { StopBits::Two } else { StopBits::One };
    SerialStream::open(&tokio_serial::new(line.path.to_string_lossy(), line.baud).parity(parity).stop_bits(stop_bits))
}

/// Makes the first attempt before it returns, and says whether the port is open.
pub fn start(line: SerialLine, port: Arc<Port>, timing: Timing) -> bool {
    let name = line.path.to_string_lossy().into_owned();
    let mut stream = open(&line)
        .inspect_err(|error| tracing::warn!("cannot open serial port {name:?}: {error}; trying again every second"))
        .ok();
    let opened = stream.is_some();
    tokio::spawn(async move {
        loop {
            if let Some(stream) = stream.take() {
                let ended = conversation::in_rtu(stream, &port, &name, timing).await;
                let why = ended.map_or_else(|error| error.to_string(), |()| "it hung up".into());
                tracing::warn!("lost serial port {name:?}: {why}; trying again every second");
            }
            tokio::time::sleep(RETRY).await;
            stream = open(&line).ok().inspect(|_| tracing::info!("opened serial port {name:?}"));
        }
    });
    opened
}
