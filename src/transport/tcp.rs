//! TCP listeners: accepts connections, with or without TLS, and starts a task for each master.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use socket2::SockRef;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_rustls::server::TlsStream;

use super::connections::Connections;
use super::context::ListenerContext;
use super::disconnect::{PROTOCOL_VIOLATION, RESET, stalled};
use super::peer::Peer;
use super::tls::{Tls, VerifiedClient};
use super::{Listener, mbap_connection, serial_framing};
use crate::forward::Origin;
use crate::medium::{ACCEPT_PAUSE, Stream, tune};
use crate::modbus::Framing;
use crate::monitor::Conversation;

/// A TCP connection, with or without TLS on top.
trait Socket: Stream + Send + 'static {
    fn tcp_stream(&self) -> &TcpStream;
}

impl Socket for TcpStream {
    fn tcp_stream(&self) -> &TcpStream {
        self
    }
}

impl Socket for TlsStream<TcpStream> {
    fn tcp_stream(&self) -> &TcpStream {
        let (stream, _session) = self.get_ref();
        stream
    }
}

struct Acceptor {
    context: Arc<ListenerContext>,
    listener: Arc<Listener>,
    masters: Connections<()>,
    /// These are counted apart from the masters, so that a client without a certificate cannot
    /// push out one that has shown its own.
    handshakes: Connections<Option<VerifiedClient>>,
}

/// Accepts connections until the future is dropped, which closes them all. A reload sends the
/// listener's new settings through `settings`.
pub async fn serve(
    socket: TcpListener,
    context: Arc<ListenerContext>,
    mut settings: watch::Receiver<Arc<Listener>>,
) {
    let mut acceptor = Acceptor {
        context,
        listener: settings.borrow_and_update().clone(),
        masters: Connections::new(),
        handshakes: Connections::new(),
    };
    let mut paused_until = None;
    loop {
        // Otherwise a flood of connections could take descriptors faster than they are freed.
        let may_accept = !acceptor.masters.is_closing() && !acceptor.handshakes.is_closing();
        tokio::select! {
            biased;
            Ok(()) = settings.changed() => {
                acceptor.apply_settings(settings.borrow_and_update().clone());
            }
            _ = acceptor.masters.next_ended() => {}
            handshake = acceptor.handshakes.next_ended() => {
                if let Some(client) = handshake.flatten() {
                    let name = format!("{} {}", client.address, client.subject);
                    acceptor.add_master(client.stream, client.address, name, client.may_write);
                }
            }
            accepted = accept_after(paused_until, &socket), if may_accept => match accepted {
                Ok((stream, address)) => {
                    paused_until = None;
                    acceptor.add_connection(stream, address);
                }
                Err(error) => {
                    paused_until = Some(Instant::now() + ACCEPT_PAUSE);
                    acceptor.context.warn("none", &format!("cannot accept a connection: {error}"));
                }
            },
        }
    }
}

async fn accept_after(
    paused_until: Option<Instant>,
    socket: &TcpListener,
) -> io::Result<(TcpStream, SocketAddr)> {
    if let Some(end) = paused_until {
        sleep_until(end).await;
    }
    socket.accept().await
}

impl Acceptor {
    /// Closes the connections that the new settings would not have let in.
    fn apply_settings(&mut self, new: Arc<Listener>) {
        let old = std::mem::replace(&mut self.listener, new.clone());
        let protocol_changed = old.framing != new.framing || old.tls != new.tls;
        let is_unwanted = |peer| protocol_changed || !new.allows(peer);
        self.masters.close_if(is_unwanted);
        self.handshakes.close_if(is_unwanted);
        // Each call closes at most one.
        while self
            .masters
            .close_longest_idle(new.max_connections)
            .is_some()
        {}
    }

    fn add_connection(&mut self, stream: TcpStream, address: SocketAddr) {
        let name = address.to_string();
        if !self.listener.allows(address) {
            let message = format!("refused a connection: {} is not in `allow`", address.ip());
            self.context.warn(&name, &message);
            return;
        }
        tune(&stream);
        match self.listener.tls.clone() {
            Some(tls) => self.add_handshake(tls, stream, address, name),
            None => self.add_master(stream, address, name, true),
        }
    }

    fn add_handshake(&mut self, tls: Tls, stream: TcpStream, address: SocketAddr, name: String) {
        let context = self.context.clone();
        let stall_timeout = self.listener.stall_timeout;
        let last_activity = Arc::new(AtomicU64::new(context.next_activity_number()));
        self.handshakes.add(address, last_activity, async move {
            let error = match timeout(stall_timeout, tls.accept(stream, address)).await {
                Ok(Ok(client)) => return Some(client),
                Ok(Err(error)) => error,
                Err(_) => stalled("the handshake stayed unfinished", stall_timeout),
            };
            context.warn(&name, &format!("refused a TLS connection: {error}"));
            None
        });
        self.handshakes
            .close_longest_idle(self.listener.max_handshakes());
    }

    fn add_master(
        &mut self,
        stream: impl Socket,
        address: SocketAddr,
        name: String,
        may_write: bool,
    ) {
        let context = self.context.clone();
        let listener = self.listener.clone();
        let last_activity = Arc::new(AtomicU64::new(context.next_activity_number()));
        self.masters
            .add(address, last_activity.clone(), async move {
                let peer = Peer {
                    context: &context,
                    listener: &listener,
                    name: &name,
                    origin: Origin::new(&name),
                    may_write,
                    last_activity: &last_activity,
                    conversation: &Conversation::new(Some(address)),
                    audit: &context.audit_of(address),
                };
                serve_master(stream, &peer).await;
            });
        let limit = self.listener.max_connections;
        if let Some(closed) = self.masters.close_longest_idle(limit) {
            let message = format!("closed the longest idle connection, since {limit} are open");
            self.context.warn(&closed.to_string(), &message);
        }
    }
}

async fn serve_master(mut stream: impl Socket, peer: &Peer<'_>) {
    let _connected = peer.context.metrics.connected();
    tracing::debug!(peer = peer.name, "connected");
    let result = match peer.listener.framing {
        Framing::Tcp => mbap_connection::serve(&mut stream, peer).await,
        // Boxed, so that its state does not add to the size of every Modbus TCP connection's task.
        Framing::Rtu | Framing::Ascii => Box::pin(serial_framing::serve(&mut stream, peer)).await,
    };
    let Err(error) = result else {
        tracing::debug!(peer = peer.name, "disconnected");
        return;
    };
    match error.kind() {
        RESET => {
            // A socket that may not linger sends a reset when it is closed.
            let _ = SockRef::from(stream.tcp_stream()).set_linger(Some(Duration::ZERO));
        }
        PROTOCOL_VIOLATION => {
            let message = format!("closed the connection: {error}");
            peer.context.warn(peer.name, &message);
        }
        _ => tracing::debug!(peer = peer.name, "disconnected: {error}"),
    }
}
