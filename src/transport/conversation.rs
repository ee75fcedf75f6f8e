//! Carries frames between a byte stream and the gateway. Each ends when its stream does.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::{Instant, sleep_until, timeout_at};
use tokio_modbus::server::Service;
use tokio_modbus::{ExceptionCode, Response};

use crate::gateway::Port;
use crate::modbus::rtu::{Event, Framer, Timing};
use crate::modbus::{Call, Hex, encode_reply, mbap};

const READ_BYTES: usize = 4096;

/// The one request path. Returns what writes the reply, unless the answer is silence.
async fn respond(port: &Port, peer: &str, unit: u8, pdu: &[u8]) -> Option<impl FnOnce(&mut Vec<u8>) + use<>> {
    tracing::debug!(peer, unit, pdu = %Hex(pdu), "request");
    let call = Call::decode(unit, pdu);
    let function = call.function;
    let reply: Result<Response, ExceptionCode> = port.call(call).await.transpose()?.map_err(|rejection| {
        let exception = u8::from(rejection.code);
        tracing::warn!(peer, unit, function, "refused with exception {exception:02X}: {}", rejection.reason);
        rejection.code
    });
    Some(move |out: &mut Vec<u8>| encode_reply(out, function, &reply))
}

async fn send(stream: &mut (impl AsyncWrite + Unpin), peer: &str, replies: &mut Vec<u8>) -> io::Result<()> {
    if !replies.is_empty() {
        tracing::debug!(peer, frames = %Hex(replies), "reply");
        stream.write_all(replies).await?;
        replies.clear();
    }
    Ok(())
}

/// All requests that one read brings are answered in one write.
pub async fn in_mbap(mut stream: impl AsyncRead + AsyncWrite + Unpin, port: &Port, peer: &str) -> io::Result<()> {
    let (mut received, mut replies) = (Vec::with_capacity(READ_BYTES), Vec::new());
    while stream.read_buf(&mut received).await? != 0 {
        let mut rest = &received[..];
        let in_step = loop {
            match mbap::take(&mut rest) {
                Ok(Some(frame)) if frame.protocol != 0 => tracing::debug!(peer, frame.protocol, "dropped a frame"),
                Ok(Some(frame)) => {
                    if let Some(reply) = respond(port, peer, frame.unit, frame.pdu).await {
                        mbap::wrap(&mut replies, &frame, reply);
                    }
                }
                Ok(None) => break Ok(()),
                Err(error) => break Err(io::Error::new(io::ErrorKind::InvalidData, error)),
            }
        };
        received.drain(..received.len() - rest.len());
        send(&mut stream, peer, &mut replies).await?;
        in_step.inspect_err(|_| port.garbled())?;
    }
    Ok(())
}

pub async fn in_rtu(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    port: &Port,
    peer: &str,
    timing: Timing,
) -> io::Result<()> {
    let mut framer = Framer::new(timing, port.unit_ids());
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
        match read.transpose()? {
            Some(0) => return Ok(()),
            Some(_) => framer.push(&received, now),
            None => {}
        }
        let mut delay = Duration::ZERO;
        while let Some(event) = framer.next(now) {
            match event {
                Event::Request { unit, pdu } => {
                    if let Some(reply) = respond(port, peer, unit, &pdu).await {
                        framer.wrap(&mut replies, unit, reply);
                        delay = port.delay(unit);
                    }
                }
                Event::Other(frame) => {
                    tracing::debug!(peer, frame = %Hex(&frame), "not for us");
                    port.overheard();
                }
                Event::Garbled(bytes) => {
                    tracing::debug!(peer, bytes = %Hex(&bytes), "no frame");
                    port.garbled();
                }
            }
        }
        let due = framer.quiet_at().max(now + delay);
        if !replies.is_empty() && now < due {
            sleep_until(origin + due).await;
        }
        send(&mut stream, peer, &mut replies).await?;
        deadline = framer.deadline(now);
    }
}
