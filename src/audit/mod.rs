//! Tells users what is wrong with their HMI, from what it asks and from what it shows.
//!
//! Each master has a [`MasterAudit`], which counts its distinct requests (`poll`). A read is judged
//! when it is first seen, so that polling costs one look-up; a write is judged every time. The
//! judges (`addresses`, `cuts`, `limits`, `writes` and others) each give a
//! [`Finding`](finding::Finding), and `report` puts it all together for the API. `explain` works
//! backwards from a wrong number on a screen.

mod addresses;
mod cuts;
mod explain;
mod finding;
mod framing;
mod limits;
mod line_load;
mod master;
mod masters;
mod poll;
mod report;
mod types;
mod units;
mod word_order;
mod wording;
mod writes;

pub use addresses::describe_emptiness;
pub use explain::{Guess, ShownNumber, explain};
pub use finding::Kind as FindingKind;
pub use master::{MasterAudit, ServedRequest};
pub use masters::Audit;
pub use report::{AuditQuery, AuditReport};
pub use wording::{name_and_address, short, type_in_words};
