//! A conversation in RTU frames, on a serial line or over TCP.

use std::io;
use std::time::Duration;

use tokio::io::AsyncReadExt;
use tokio::time::{Instant, sleep_until, timeout_at};

use super::Medium;
use super::peer::{Peer, Stream};
use crate::modbus::Hex;
use crate::modbus::rtu::{Echo, Event, Framer};

const READ_BYTES: usize = 1024;

/// It ends when the stream does.
pub async fn converse(mut stream: impl Stream, peer: &Peer<'_>) -> io::Result<()> {
    let port = &peer.shared.port;
    let mut framer = Framer::new(peer.listener.timing(), []);
    let mut echo = match &peer.listener.medium {
        Medium::Serial(line) if line.echo => Some(Echo::new(line.character())),
        _ => None,
    };
    let (mut received, mut replies) = (Vec::with_capacity(READ_BYTES), Vec::new());
    let (origin, mut deadline) = (Instant::now(), None);
    loop {
        received.clear();
        // The time-out looks for bytes first, so a late wake-up is not mistaken for silence.
        let read = match deadline {
            Some(deadline) => timeout_at(origin + deadline, stream.read_buf(&mut received)).await.ok(),
            None => Some(stream.read_buf(&mut received).await),
        };
        let now = origin.elapsed();
        if read.transpose()? == Some(0) {
            return Ok(());
        }
        echo.iter_mut().for_each(|echo| echo.remove(&mut received, now));
        if !received.is_empty() {
            // A reload may have changed them.
            framer.serve(port.unit_ids());
            framer.push(&received, now);
        }
        let mut delay = Duration::ZERO;
        while let Some(event) = framer.next(now) {
            match event {
                Event::Request { unit, pdu } => {
                    if let Some(reply) = peer.respond(unit, &pdu) {
                        framer.wrap(&mut replies, unit, |out| reply.encode(out));
                        delay = port.delay(unit);
                    }
                }
                Event::Other(frame) => {
                    tracing::debug!(peer = peer.name, frame = %Hex(&frame), "not for us");
                    port.overheard();
                }
                Event::Garbled(bytes) => {
                    tracing::debug!(peer = peer.name, bytes = %Hex(&bytes), "no frame");
                    port.garbled();
                }
            }
        }
        let due = framer.quiet_at().max(now + delay);
        if !replies.is_empty() && now < due {
            sleep_until(origin + due).await;
        }
        peer.send(&mut stream, &replies).await?;
        echo.iter_mut().filter(|_| !replies.is_empty()).for_each(|echo| echo.expect(&replies, origin.elapsed()));
        replies.clear();
        deadline = framer.deadline(now);
    }
}
