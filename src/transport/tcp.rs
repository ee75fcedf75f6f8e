//! TCP listeners.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket, TcpStream};

use super::conversation;
use crate::gateway::Port;
use crate::modbus::Framing;
use crate::modbus::rtu::Timing;

const BACKLOG: u32 = 4096;

/// An accept error such as a lack of descriptors would come again at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

pub fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this option would let two servers share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

pub async fn serve(listener: TcpListener, port: Arc<Port>, timing: Timing) {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => drop(tokio::spawn(converse(stream, peer.to_string(), port.clone(), timing))),
            Err(error) => {
                tracing::warn!("cannot accept a connection: {error}");
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

async fn converse(stream: TcpStream, peer: String, port: Arc<Port>, timing: Timing) {
    tracing::debug!(peer, "connected");
    let ended = match (stream.set_nodelay(true), port.framing()) {
        (Err(error), _) => Err(error),
        (Ok(()), Framing::Tcp) => conversation::in_mbap(stream, &port, &peer).await,
        (Ok(()), Framing::Rtu) => conversation::in_rtu(stream, &port, &peer, timing).await,
    };
    match ended {
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            tracing::warn!(peer, "closed the connection: {error}")
        }
        Err(error) => tracing::debug!(peer, "disconnected: {error}"),
        Ok(()) => tracing::debug!(peer, "disconnected"),
    }
}
