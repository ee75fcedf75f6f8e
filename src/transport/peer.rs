//! One master's requests on their way to the gateway, whatever their framing.

use std::io;

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use futures_util::FutureExt;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio_modbus::server::Service;
use tokio_modbus::{ExceptionCode, Response};

use super::throttle::Throttle;
use super::{Listener, Medium};
use crate::gateway::{Caller, Port};
use crate::modbus::{Call, Hex, encode_reply};

pub trait Stream: AsyncRead + AsyncWrite + Unpin {}

impl<T: AsyncRead + AsyncWrite + Unpin> Stream for T {}

/// What a listener's connections share.
pub struct Shared {
    pub port: Port,

    throttle: Throttle,
    /// Counts the replies on all connections, to put them in order of idleness.
    turns: AtomicU64,
}

impl Shared {
    pub fn new(port: Port) -> Self {
        Self { port, throttle: Throttle::default(), turns: 0.into() }
    }

    pub fn turn(&self) -> u64 {
        self.turns.fetch_add(1, Ordering::Relaxed)
    }

    /// Logs a message unless it has just been logged, for this peer or another.
    pub fn warn(&self, peer: &str, message: &str) {
        if let Some(left_out) = self.throttle.admit(message, Instant::now()) {
            tracing::warn!(peer, "{message}{left_out}");
        }
    }
}

pub struct Peer<'a> {
    pub shared: &'a Shared,
    /// As they were when it connected.
    pub listener: &'a Listener,
    pub name: &'a str,
    pub may_write: bool,
    /// The [turn](Shared::turn) of its last reply.
    pub active: &'a AtomicU64,
}

pub struct Reply {
    function: u8,
    outcome: Result<Response, ExceptionCode>,
}

impl Reply {
    pub fn encode(&self, out: &mut Vec<u8>) {
        encode_reply(out, self.function, &self.outcome);
    }
}

pub fn stalled(what: &str, time: Duration) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("{what} for {time:?}"))
}

impl Peer<'_> {
    /// The one request path. Nothing if the answer is silence.
    pub fn respond(&self, unit: u8, pdu: &[u8]) -> Option<Reply> {
        let (peer, call) = (self.name, Call::decode(unit, pdu));
        tracing::debug!(peer, unit, pdu = %Hex(pdu), "request");
        let function = call.function;
        let caller =
            Caller { port: &self.shared.port, peer, framing: self.listener.framing, may_write: self.may_write };
        let outcome = caller.call(call).into_inner().transpose()?.map_err(|rejection| {
            let (exception, reason) = (u8::from(rejection.code), &rejection.reason);
            match self.shared.throttle.admit((unit, function, reason), Instant::now()) {
                Some(left_out) => {
                    tracing::warn!(peer, unit, function, "refused with exception {exception:02X}: {reason}{left_out}")
                }
                None => tracing::debug!(peer, unit, function, "refused with exception {exception:02X}: {reason}"),
            }
            rejection.code
        });
        Some(Reply { function, outcome })
    }

    /// Nothing is read meanwhile, so a master that never reads costs one buffer until its time is up.
    pub async fn send(&self, stream: &mut impl Stream, replies: &[u8]) -> io::Result<()> {
        if replies.is_empty() {
            return Ok(());
        }
        tracing::debug!(peer = self.name, frames = %Hex(replies), "reply");
        self.active.store(self.shared.turn(), Ordering::Relaxed);
        let mut sending = std::pin::pin!(async {
            stream.write_all(replies).await?;
            // TLS holds bytes back without it, and a serial port would block the thread.
            if let Medium::Tcp(_) = self.listener.medium { stream.flush().await } else { Ok(()) }
        });
        // Nearly every write is taken at once, and needs no timer.
        match sending.as_mut().now_or_never() {
            Some(sent) => sent,
            None => {
                let stall = self.listener.stall;
                tokio::time::timeout(stall, sending).await.map_err(|_| stalled("it took no reply", stall))?
            }
        }
    }
}
