//! Serves a master that sends Modbus TCP frames, which have an MBAP header.

use std::{io, iter};

use futures_util::future::BoxFuture;
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt};
use tokio::io::AsyncReadExt;
use tokio::time::{Instant, sleep_until};

use super::disconnect::{PROTOCOL_VIOLATION, RESET, stalled};
use super::outgoing::Outgoing;
use super::peer::Peer;
use super::reply::{Dispatch, Reply};
use crate::medium::Stream;
use crate::modbus::Framing;
use crate::modbus::mbap::{self, Frame, MODBUS_PROTOCOL};

const READ_BYTES: usize = 4096;

/// Nothing more is read while this many replies are still to come.
const MAX_LATE_REPLIES: usize = 256;

/// Each ends in a reply with the header of its request, or in silence.
type LateReplies<'a> = FuturesUnordered<BoxFuture<'a, Option<(Frame<'static>, Reply)>>>;

/// Serves until the stream has ended and the last reply is sent. All requests that one read brings
/// are answered in one write, apart from those whose reply is late.
pub async fn serve(stream: &mut impl Stream, peer: &Peer<'_>) -> io::Result<()> {
    let stall_timeout = peer.listener.stall_timeout;
    let mut received = Vec::with_capacity(READ_BYTES);
    let mut replies = Outgoing::default();
    let mut late_replies = LateReplies::new();
    // Set while `received` holds the start of a frame.
    let mut frame_deadline: Option<Instant> = None;
    let mut stream_is_open = true;

    while stream_is_open || !late_replies.is_empty() {
        let bytes_read = if frame_deadline.is_none() && late_replies.is_empty() {
            // This is the usual case, and is kept free of timers.
            stream.read_buf(&mut received).await?
        } else {
            let may_read = stream_is_open && late_replies.len() < MAX_LATE_REPLIES;
            let may_stall = may_read && frame_deadline.is_some();
            tokio::select! {
                biased;
                Some(first) = late_replies.next() => {
                    // Those that are ready together, as after a shared read, go in one write.
                    let others = iter::from_fn(|| late_replies.next().now_or_never().flatten());
                    for (header, reply) in iter::once(first).chain(others).flatten() {
                        replies.add_mbap(&header, &reply);
                    }
                    peer.send(stream, &replies).await?;
                    replies.clear();
                    continue;
                }
                bytes_read = stream.read_buf(&mut received), if may_read => bytes_read?,
                () = sleep_until(frame_deadline.unwrap_or_else(Instant::now)), if may_stall => {
                    return Err(stalled("a frame stayed unfinished", stall_timeout));
                }
            }
        };
        if bytes_read == 0 {
            stream_is_open = false;
            peer.origin.note_closed();
        }

        let began = Instant::now();
        let mut unread = &received[..];
        let answered =
            answer_frames(peer, began, &mut unread, &mut replies, &mut late_replies).await;
        let bytes_taken = received.len() - unread.len();
        if replies.is_empty() && late_replies.is_empty() {
            peer.audit.note_stray_bytes(Framing::Tcp, &received);
        }
        received.drain(..bytes_taken);
        if !replies.is_empty() {
            let latency = began.elapsed().as_secs_f64();
            peer.context.metrics.latency.observe(latency);
        }
        // The requests before a bad frame still get their replies.
        peer.send(stream, &replies).await?;
        replies.clear();
        answered?;

        // A frame's time runs from its first byte, however slowly the rest trickles in.
        if received.is_empty() {
            frame_deadline = None;
        } else if bytes_taken > 0 || frame_deadline.is_none() {
            frame_deadline = Some(Instant::now() + stall_timeout);
        }
    }
    Ok(())
}

/// Takes every whole frame off `unread`. A reply that is ready is appended to `replies`, and a late
/// one is added to `late_replies`. An error ends the connection.
async fn answer_frames<'a>(
    peer: &'a Peer<'_>,
    received_at: Instant,
    unread: &mut &[u8],
    replies: &mut Outgoing,
    late_replies: &mut LateReplies<'a>,
) -> io::Result<()> {
    loop {
        let frame = match mbap::take(unread) {
            Ok(Some(frame)) => frame,
            Ok(None) => return Ok(()),
            Err(error) => {
                peer.context.port.count_bus_error();
                return Err(io::Error::new(PROTOCOL_VIOLATION, error));
            }
        };
        if frame.protocol != MODBUS_PROTOCOL {
            tracing::debug!(peer = peer.name, frame.protocol, "dropped a frame");
            continue;
        }
        match peer.dispatch(&frame, received_at).await {
            Dispatch::Now(reply) => replies.add_mbap(&frame, &reply),
            Dispatch::Later(reply) => {
                let header = Frame { pdu: &[], ..frame };
                late_replies.push(Box::pin(async move { Some((header, reply.await?)) }));
            }
            Dispatch::Silence => {}
            Dispatch::Reset => return Err(RESET.into()),
        }
    }
}
