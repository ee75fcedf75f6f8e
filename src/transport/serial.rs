//! Serial listeners. A port that is missing or hangs up is tried again while the rest serves.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use tokio::task::spawn_blocking;
use tokio_serial::{ClearBuffer, SerialPort, SerialStream};

use super::context::ListenerContext;
use super::peer::Peer;
use super::{Listener, serial_framing};
use crate::forward::Origin;
use crate::medium::{SerialLine, open_serial_port};
use crate::monitor::Conversation;

const RETRY_INTERVAL: Duration = Duration::from_secs(1);

pub struct SerialTask<F> {
    /// The future that serves the port.
    pub serving: F,
    /// Whether the first attempt to open the port failed.
    pub port_was_missing: bool,
}

/// Tries the port once before it returns, so that a master can use it as soon as the server has
/// started.
pub fn start(
    line: SerialLine,
    listener: Arc<Listener>,
    context: Arc<ListenerContext>,
) -> SerialTask<impl Future<Output = ()>> {
    let name = line.path.to_string_lossy().into_owned();
    let stream = match open_serial_port(&line) {
        Ok(stream) => Some(stream),
        Err(error) => {
            tracing::warn!("cannot open serial port {name:?}: {error}; trying again every second");
            None
        }
    };
    let serial_listener = SerialListener {
        line,
        name,
        listener,
        context,
    };
    SerialTask {
        port_was_missing: stream.is_none(),
        serving: serial_listener.run(stream),
    }
}

struct SerialListener {
    line: SerialLine,
    /// The port's path, for the log.
    name: String,
    listener: Arc<Listener>,
    context: Arc<ListenerContext>,
}

impl SerialListener {
    async fn run(self, first_stream: Option<SerialStream>) {
        if let Some(stream) = first_stream {
            self.serve_until_lost(stream).await;
        }
        loop {
            tokio::time::sleep(RETRY_INTERVAL).await;
            let line = self.line.clone();
            if let Ok(Ok(stream)) = spawn_blocking(move || open_serial_port(&line)).await {
                tracing::info!("opened serial port {:?}", self.name);
                self.serve_until_lost(stream).await;
            }
        }
    }

    async fn serve_until_lost(&self, stream: SerialStream) {
        let mut port = DiscardOnClose { stream };
        let name = &self.name;
        let peer = Peer {
            context: &self.context,
            listener: &self.listener,
            name,
            origin: Origin::new(name),
            may_write: true,
            // Nobody reads this, since a serial port is never closed for being idle.
            last_activity: &AtomicU64::new(0),
            conversation: &Conversation::new(None),
            audit: &self.context.monitor.audit.master(name),
        };
        let _connected = self.context.metrics.connected();
        let reason = match serial_framing::serve(&mut port.stream, &peer).await {
            Ok(()) => "it hung up".into(),
            Err(error) => error.to_string(),
        };
        let message = format!("lost serial port {name:?}: {reason}; trying again every second");
        self.context.warn(name, &message);
        // Closing may block the thread, as opening may.
        spawn_blocking(move || drop(port));
    }
}

/// Closing a port waits for its unsent bytes, so this throws them away first.
struct DiscardOnClose {
    stream: SerialStream,
}

impl Drop for DiscardOnClose {
    fn drop(&mut self) {
        let _ = self.stream.clear(ClearBuffer::Output);
    }
}
