//! Finds the name that someone most likely meant.

use std::cmp::Reverse;
use std::fmt::{self, Display};

/// A name may have one slip for each of this many characters, and always one.
const CHARACTERS_PER_SLIP: usize = 3;

/// With more slips than this, even a long name is another name.
const MAX_SLIPS: usize = 3;

/// The end of a message about an unknown name. It is empty if no name is near.
#[derive(Clone, Debug, Default)]
pub struct Suggestion(pub Option<String>);

impl Suggestion {
    /// Suggests the candidate that is nearest to `name`.
    pub fn nearest<T: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = T>) -> Self {
        let near = nearest_first(name, candidates);
        Self(near.first().map(|nearest| nearest.as_ref().into()))
    }
}

impl Display for Suggestion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(name) => write!(f, "; did you mean `{name}`?"),
            None => Ok(()),
        }
    }
}

/// Gives the candidates that `name` could be a slip for, the likeliest first. A slip is a wrong,
/// missing or extra character, or two that are swapped. Letter case does not count.
pub fn nearest_first<T: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = T>) -> Vec<T> {
    let name = name.to_ascii_uppercase();
    let allowed_slips = (name.len() / CHARACTERS_PER_SLIP).clamp(1, MAX_SLIPS);
    let mut near = Vec::new();
    for candidate in candidates {
        // This spares the comparison, whose time grows with the product of the two lengths.
        if candidate.as_ref().len().abs_diff(name.len()) > allowed_slips {
            continue;
        }
        let other = candidate.as_ref().to_ascii_uppercase();
        let slips = strsim::osa_distance(&name, &other);
        // Two names that have nothing in common are not near, however short they are.
        if slips <= allowed_slips && slips < name.len().max(other.len()) {
            // People seldom get the start of a name wrong.
            let pairs = name.bytes().zip(other.bytes());
            let same_start = pairs.take_while(|(left, right)| left == right).count();
            near.push(((slips, Reverse(same_start)), candidate));
        }
    }
    // The names break ties, so the order of the candidates does not matter.
    near.sort_by(|(rank, name), (other_rank, other)| {
        (rank, name.as_ref()).cmp(&(other_rank, other.as_ref()))
    });
    near.into_iter().map(|(_, candidate)| candidate).collect()
}

#[cfg(test)]
mod tests {
    use super::nearest_first;

    #[test]
    fn fewer_slips_come_first_and_then_the_longer_common_start() {
        let tags = ["FC2053", "LC2054", "TC2054", "BOILER", "tc2053"];
        assert_eq!(
            nearest_first("TC2053", tags),
            ["tc2053", "TC2054", "FC2053", "LC2054"]
        );
    }

    #[test]
    fn a_name_with_nothing_in_common_is_not_near() {
        assert!(nearest_first("X", ["A", "E"]).is_empty());
        assert!(nearest_first("", ["A", "E"]).is_empty());
    }
}
