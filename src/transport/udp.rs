//! UDP listeners. Each datagram holds whole requests, and each reply is a datagram of its own.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, AtomicU64, Ordering};
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::net::UdpSocket;
use tokio::sync::{Notify, watch};
use tokio::time::{Instant, sleep};

use super::Listener;
use super::context::ListenerContext;
use super::outgoing::{Outgoing, Piece};
use super::peer::Peer;
use super::reply::{Dispatch, LateReply};
use crate::audit::MasterAudit;
use crate::forward::Origin;
use crate::modbus::mbap::{self, Frame, MODBUS_PROTOCOL};
use crate::modbus::{FrameEvent, Hex};
use crate::monitor::Conversation;

/// Longer than a frame of any framing.
const DATAGRAM_BYTES: usize = 2048;

/// While this many replies are still to come, no more requests are read.
const MAX_LATE_REPLIES: usize = 4096;

/// Beyond this many, all masters are forgotten. That only restarts their numbers in the capture.
const MAX_MASTERS: usize = 1024;

/// What is kept of one source address.
struct Master {
    address: SocketAddr,
    name: String,
    origin: Origin,
    conversation: Conversation,
    audit: Arc<MasterAudit>,
    /// The serial framings have no transaction ids, so the capture gets this count in their place.
    request_count: AtomicU16,
    /// Tells of each such request. The master has then given up any earlier one.
    asked_again: Notify,
}

impl Master {
    fn new(address: SocketAddr, context: &ListenerContext) -> Self {
        let name = address.to_string();
        Self {
            address,
            origin: Origin::new(&name),
            name,
            conversation: Conversation::new(Some(address)),
            audit: context.audit_of(address),
            request_count: AtomicU16::new(0),
            asked_again: Notify::new(),
        }
    }
}

/// Serves until the future is dropped. A reload sends new settings through `settings`.
pub async fn serve(
    socket: UdpSocket,
    context: Arc<ListenerContext>,
    settings: watch::Receiver<Arc<Listener>>,
) {
    let mut buffer = vec![0; DATAGRAM_BYTES];
    let mut masters: HashMap<SocketAddr, Arc<Master>> = HashMap::new();
    let mut under_way = FuturesUnordered::new();
    loop {
        let received = tokio::select! {
            // Each request is started before the next is read, which keeps them in order.
            biased;
            Some(()) = under_way.next() => continue,
            received = socket.recv_from(&mut buffer), if under_way.len() < MAX_LATE_REPLIES => received,
        };
        // Windows reports here that an earlier reply found its master's port closed.
        let Ok((length, address)) = received else {
            continue;
        };
        let listener = settings.borrow().clone();
        if !listener.allows(address) {
            let message = format!("dropped a datagram: {} is not in `allow`", address.ip());
            context.warn(&address.to_string(), &message);
            continue;
        }
        if masters.len() > MAX_MASTERS {
            masters.clear();
        }
        let master = masters
            .entry(address)
            .or_insert_with(|| Master::new(address, &context).into());
        let datagram = buffer[..length].to_vec();
        under_way.push(serve_datagram(
            &socket,
            &context,
            listener,
            master.clone(),
            datagram,
        ));
    }
}

async fn serve_datagram(
    socket: &UdpSocket,
    context: &ListenerContext,
    listener: Arc<Listener>,
    master: Arc<Master>,
    datagram: Vec<u8>,
) {
    let exchange = Exchange {
        socket,
        master: &master,
        peer: Peer {
            context,
            listener: &listener,
            name: &master.name,
            origin: master.origin.clone(),
            may_write: true,
            // Nobody reads this, since there is no connection to close for being idle.
            last_activity: &AtomicU64::new(0),
            conversation: &master.conversation,
            audit: &master.audit,
        },
    };
    if listener.framing.is_serial() {
        exchange.serve_serial_frames(&datagram).await;
    } else {
        exchange.serve_mbap_frames(&datagram).await;
    }
}

/// One datagram's way to its replies.
struct Exchange<'a> {
    socket: &'a UdpSocket,
    master: &'a Master,
    peer: Peer<'a>,
}

impl Exchange<'_> {
    async fn serve_mbap_frames(&self, mut unread: &[u8]) {
        // All are started before any reply is waited for, so that no later datagram passes them.
        let mut replies = FuturesUnordered::new();
        while let Ok(Some(frame)) = mbap::take(&mut unread) {
            if frame.protocol == MODBUS_PROTOCOL {
                let reply = self.start(&frame).await;
                replies.push(async move { (frame, reply.await) });
            }
        }
        if !unread.is_empty() {
            self.peer.context.port.count_bus_error();
            let message = "dropped a datagram that does not end with a whole Modbus TCP frame";
            self.peer.context.warn(self.peer.name, message);
        }
        while let Some((frame, reply)) = replies.next().await {
            if let Some(reply) = reply {
                let mut outgoing = Outgoing::default();
                outgoing.add_mbap(&frame, &reply);
                self.send(&outgoing).await;
            }
        }
    }

    async fn serve_serial_frames(&self, datagram: &[u8]) {
        let mut framer = self.peer.serial_framer();
        framer.push(datagram, Duration::ZERO);
        // Nothing can follow the end of a datagram, which is as good as an endless silence.
        while let Some(event) = framer.next(Duration::MAX) {
            let FrameEvent::Request { unit, pdu } = event else {
                self.peer.report_other_bytes(&event);
                continue;
            };
            let frame = Frame {
                transaction: self.master.request_count.fetch_add(1, Ordering::Relaxed),
                protocol: MODBUS_PROTOCOL,
                unit,
                pdu: &pdu,
            };
            self.master.asked_again.notify_waiters();
            let given_up = self.master.asked_again.notified();
            let late_reply = self.start(&frame).await;
            let reply = tokio::select! {
                biased;
                () = given_up => return,
                reply = late_reply => reply,
            };
            if let Some(reply) = reply {
                let mut outgoing = Outgoing::default();
                outgoing.add_serial(&mut *framer, self.peer.listener.framing, unit, &reply);
                self.send(&outgoing).await;
            }
        }
    }

    /// Has the request served or queued, and gives its reply to wait for.
    async fn start(&self, frame: &Frame<'_>) -> LateReply<'_> {
        let began = Instant::now();
        let reply = match self.peer.dispatch(frame, began).await {
            Dispatch::Now(reply) => {
                let latency = began.elapsed().as_secs_f64();
                self.peer.context.metrics.latency.observe(latency);
                Some(reply)
            }
            Dispatch::Later(reply) => return reply,
            // There is no connection to reset.
            Dispatch::Silence | Dispatch::Reset => None,
        };
        Box::pin(std::future::ready(reply))
    }

    async fn send(&self, reply: &Outgoing) {
        let peer = self.peer.name;
        for Piece { bytes, pause_after } in reply.pieces() {
            tracing::debug!(peer, frames = %Hex(bytes), "reply");
            if let Err(error) = self.socket.send_to(bytes, self.master.address).await {
                tracing::debug!(peer, "cannot send a reply: {error}");
            }
            if let Some(pause) = pause_after {
                sleep(pause).await;
            }
        }
    }
}
