//! A conversation in Modbus TCP frames.

use std::io;

use tokio::io::AsyncReadExt;
use tokio::time::{Instant, timeout_at};

use super::peer::{Peer, Stream, stalled};
use crate::modbus::mbap;

const READ_BYTES: usize = 4096;

/// All requests that one read brings are answered in one write. It ends when the stream does.
pub async fn converse(mut stream: impl Stream, peer: &Peer<'_>) -> io::Result<()> {
    let (mut received, mut replies) = (Vec::with_capacity(READ_BYTES), Vec::new());
    let (stall, mut deadline) = (peer.listener.stall, None);
    loop {
        let count = match deadline {
            None => stream.read_buf(&mut received).await?,
            Some(deadline) => timeout_at(deadline, stream.read_buf(&mut received))
                .await
                .map_err(|_| stalled("a frame stayed unfinished", stall))??,
        };
        if count == 0 {
            return Ok(());
        }
        let (length, mut rest) = (received.len(), &received[..]);
        let in_step = loop {
            match mbap::take(&mut rest) {
                Ok(Some(frame)) if frame.protocol != 0 => {
                    tracing::debug!(peer = peer.name, frame.protocol, "dropped a frame")
                }
                Ok(Some(frame)) => {
                    if let Some(reply) = peer.respond(frame.unit, frame.pdu) {
                        mbap::wrap(&mut replies, &frame, |out| reply.encode(out));
                    }
                }
                Ok(None) => break Ok(()),
                Err(error) => break Err(io::Error::new(io::ErrorKind::InvalidData, error)),
            }
        };
        let taken = length - rest.len();
        received.drain(..taken);
        peer.send(&mut stream, &replies).await?;
        replies.clear();
        in_step.inspect_err(|_| peer.shared.port.garbled())?;
        // A frame's time runs from its first byte, however slowly the rest trickles in.
        deadline = (taken < length).then(|| deadline.filter(|_| taken == 0).unwrap_or_else(|| Instant::now() + stall));
    }
}
