//! One master, on a TCP connection or a serial line, or at a UDP address.

use std::sync::atomic::AtomicU64;

use super::Listener;
use super::context::ListenerContext;
use crate::audit::MasterAudit;
use crate::forward::Origin;
use crate::modbus::{Framing, SlaveFramer, ascii, rtu};
use crate::monitor::Conversation;

/// A master, whatever its framing. Most of its methods are in `dispatch`, `report` and `send`.
pub struct Peer<'a> {
    pub context: &'a ListenerContext,
    /// The listener's settings as they were when the master connected.
    pub listener: &'a Listener,
    /// What the log calls it: its address, with any certificate's subject, or the port's path.
    pub name: &'a str,
    /// The master as the lines to real devices know it.
    pub origin: Origin,
    /// False if its certificate has no role that may write.
    pub may_write: bool,
    /// The [activity number](ListenerContext::next_activity_number) of its last reply.
    pub last_activity: &'a AtomicU64,
    /// Its connection as the capture file shows it.
    pub conversation: &'a Conversation,
    /// What the audit keeps of it, and of all other connections from its address.
    pub audit: &'a MasterAudit,
}

impl Peer<'_> {
    /// Makes the framer of a listener that has RTU or ASCII framing.
    pub fn serial_framer(&self) -> Box<dyn SlaveFramer + '_> {
        let timing = self.listener.timing();
        let serves_unit = |unit| self.context.port.serves(unit);
        match self.listener.framing {
            Framing::Ascii => Box::new(ascii::Framer::new(timing, serves_unit)),
            Framing::Rtu | Framing::Tcp => Box::new(rtu::Framer::new(timing, serves_unit)),
        }
    }
}
