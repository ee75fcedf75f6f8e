//! What is wrong with one tag.

use std::fmt::{self, Display};

#[derive(Clone, Copy, PartialEq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Aspect {
    Unit,
    Address,
    Type,
    Order,
    Scale,
    Access,
}

pub struct Fault {
    aspect: Aspect,
    /// What the plant has, and the cure.
    message: String,
}

impl Fault {
    pub fn new(aspect: Aspect, message: String) -> Self {
        Self { aspect, message }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "wrong {}: {}", self.aspect, self.message)
    }
}
