//! Serves a master that sends RTU or ASCII frames, on a serial line or over TCP.

use std::io;
use std::time::Duration;

use futures_util::future::OptionFuture;
use tokio::io::AsyncReadExt;
use tokio::time::{Instant, sleep_until};

use super::Medium;
use super::disconnect::RESET;
use super::outgoing::Outgoing;
use super::peer::Peer;
use super::reply::{Dispatch, LateReply, Reply};
use crate::medium::{Stream, sleep_precisely_until};
use crate::modbus::mbap::Frame;
use crate::modbus::rtu::Echo;
use crate::modbus::{FrameEvent, SlaveFramer};

const READ_BYTES: usize = 1024;

struct Connection<'a> {
    peer: &'a Peer<'a>,
    framer: Box<dyn SlaveFramer + 'a>,
    /// Present if the adapter receives what it sends.
    echo: Option<Echo>,
    /// The times of the framer and the echo count from this moment.
    origin: Instant,
    replies: Outgoing,
    /// How long the unit that gave the last of them waits before it replies.
    reply_delay: Duration,
    /// Any further frame on the line cancels this, since the master has then given it up.
    pending: Option<PendingReply<'a>>,
    /// These framings have no transaction ids, so the capture file gets this count in their place.
    request_count: u16,
}

struct PendingReply<'a> {
    unit: u8,
    reply: LateReply<'a>,
}

/// Serves until the stream has ended and the last reply is sent.
pub async fn serve(stream: &mut impl Stream, peer: &Peer<'_>) -> io::Result<()> {
    let mut connection = Connection::new(peer);
    let mut received = Vec::with_capacity(READ_BYTES);
    // Set while the framer holds bytes, which it must look at again after a silence.
    let mut frame_deadline: Option<Duration> = None;
    let mut stream_is_open = true;
    while stream_is_open || frame_deadline.is_some() || connection.pending.is_some() {
        received.clear();
        let origin = connection.origin;
        let silence = frame_deadline.map(|deadline| sleep_until(origin + deadline));
        // A late reply waits for a quiet line.
        let late_reply = match &mut connection.pending {
            Some(pending) if frame_deadline.is_none() => Some(&mut pending.reply),
            _ => None,
        };
        tokio::select! {
            // Bytes come first, so that a late wake-up is not mistaken for silence.
            biased;
            bytes_read = stream.read_buf(&mut received), if stream_is_open => {
                if bytes_read? == 0 {
                    // A TCP master may have closed only its sending side.
                    if peer.listener.medium.is_serial() {
                        return Ok(());
                    }
                    stream_is_open = false;
                    peer.origin.note_closed();
                }
            }
            Some(()) = OptionFuture::from(silence) => {}
            Some(reply) = OptionFuture::from(late_reply) => connection.finish_pending(reply),
        }
        let now = origin.elapsed();
        connection.receive(&mut received, now).await?;
        connection.send_replies(stream, now).await?;
        frame_deadline = connection.framer.deadline(now);
    }
    Ok(())
}

impl<'a> Connection<'a> {
    fn new(peer: &'a Peer<'a>) -> Self {
        let echo = match &peer.listener.medium {
            Medium::Serial(line) if line.echo => Some(Echo::new(line.character_time())),
            _ => None,
        };
        Self {
            peer,
            framer: peer.serial_framer(),
            echo,
            origin: Instant::now(),
            replies: Outgoing::default(),
            reply_delay: Duration::ZERO,
            pending: None,
            request_count: 0,
        }
    }

    /// Handles every frame that is complete by `now`. `received` is empty if only time has passed.
    async fn receive(&mut self, received: &mut Vec<u8>, now: Duration) -> io::Result<()> {
        if let Some(echo) = &mut self.echo {
            echo.remove(received, now);
        }
        if !received.is_empty() {
            self.framer.push(received, now);
        }
        while let Some(event) = self.framer.next(now) {
            self.peer.report_other_bytes(&event);
            match event {
                FrameEvent::Request { unit, pdu } => self.answer(unit, &pdu).await?,
                FrameEvent::Other(_) => self.pending = None,
                FrameEvent::Garbled(_) => {}
            }
        }
        Ok(())
    }

    async fn answer(&mut self, unit: u8, pdu: &[u8]) -> io::Result<()> {
        let peer = self.peer;
        let began = Instant::now();
        self.request_count = self.request_count.wrapping_add(1);
        self.pending = None;
        let frame = Frame {
            transaction: self.request_count,
            protocol: 0,
            unit,
            pdu,
        };
        match peer.dispatch(&frame, began).await {
            Dispatch::Now(reply) => {
                self.queue_reply(unit, &reply);
                let latency = began.elapsed().as_secs_f64();
                peer.context.metrics.latency.observe(latency);
            }
            Dispatch::Later(reply) => self.pending = Some(PendingReply { unit, reply }),
            Dispatch::Reset if peer.listener.medium.is_tcp() => return Err(RESET.into()),
            // A serial line has no connection to reset.
            Dispatch::Reset | Dispatch::Silence => {}
        }
        Ok(())
    }

    fn finish_pending(&mut self, reply: Option<Reply>) {
        if let Some(pending) = self.pending.take()
            && let Some(reply) = reply
        {
            self.queue_reply(pending.unit, &reply);
        }
    }

    fn queue_reply(&mut self, unit: u8, reply: &Reply) {
        let framing = self.peer.listener.framing;
        self.replies
            .add_serial(&mut *self.framer, framing, unit, reply);
        self.reply_delay = self.peer.context.port.reply_delay(unit);
    }

    /// Sends what is queued, once the gap between frames and the unit's own delay have passed.
    async fn send_replies(&mut self, stream: &mut impl Stream, now: Duration) -> io::Result<()> {
        if self.replies.is_empty() {
            return Ok(());
        }
        let due = self.framer.quiet_at().max(now + self.reply_delay);
        if now < due {
            sleep_precisely_until(self.origin + due).await;
        }
        self.peer.send(stream, &self.replies).await?;
        if let Some(echo) = &mut self.echo {
            echo.expect_echo_of(self.replies.bytes(), self.origin.elapsed());
        }
        self.replies.clear();
        Ok(())
    }
}
