//! The numbers that an HMI would show for a point if it made each of the usual mistakes.

use schemars::JsonSchema;
use serde::Serialize;
use strum::VariantArray;

use crate::audit::wording::{short, type_in_words};
use crate::gateway::{Span, Tag, UnitMap};
use crate::map::{Address, Format, WordOrder, percent_code, percent_of};

/// The highest code of a percentage, which an HMI may take for 100%.
const FULL_SCALE_CODE: f64 = 4095.0;

/// In the order of how likely each is, when several give the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "GuessKind")]
pub enum Kind {
    /// A fault serves NaN in place of the value.
    InjectedFault,
    /// The address has no point, and reads 0.
    NothingThere,
    /// It is this point's right value, so the HMI may be reading the wrong point.
    RightValue,
    WordOrder,
    /// The register's number is shown without its scale.
    UnscaledCode,
    Sign,
    /// A float is read as an integer.
    IntegerForFloat,
    OneRegisterOff,
    ByteOrder,
    /// An integer is read as a float.
    FloatForInteger,
    /// An integer is read with too few or too many registers.
    WrongLength,
    WrongScale,
}

pub struct Misreading {
    pub kind: Kind,
    /// What the screen would show.
    pub number: f64,
    /// Follows "if it is", such as "read as a signed 16-bit integer".
    pub how: String,
    pub cure: String,
    /// For a float in the wrong order, the order that it is read in.
    pub float_order: Option<WordOrder>,
}

/// A number that a unit holds now.
pub struct HeldNumber<'a> {
    map: UnitMap<'a>,
    pub tag: &'a Tag,
    first: Address,
    words: Vec<u16>,
    pub order: WordOrder,
    /// The format as an HMI is told it: the 353's own codes are plain words to it.
    plain_format: Format,
    /// Its right value, in engineering units.
    pub value: f64,
}

impl<'a> HeldNumber<'a> {
    /// Nothing for a bit or a text, or for a forwarded point that has not been seen.
    pub fn new(map: UnitMap<'a>, tag: &'a Tag) -> Option<Self> {
        if tag.table.holds_bits()
            || tag.bit.is_some()
            || matches!(tag.format, Format::Text | Format::Bool)
        {
            return None;
        }
        let first = tag.first_address();
        let words = map.words(Span {
            first,
            count: tag.format.words(0),
        })?;
        let order = tag.order.unwrap_or(WordOrder::HighFirst);
        let plain_format = tag.format.plain();
        let mut held = Self {
            map,
            tag,
            first,
            words,
            order,
            plain_format,
            value: 0.0,
        };
        let bits = order.join(&held.words);
        held.value = if tag.format.has_several_bands() {
            tag.format.number_of(bits)?
        } else {
            held.scaled(plain_format.number_of(bits)?)
        };
        Some(held)
    }

    fn scaled(&self, number: f64) -> f64 {
        number * self.tag.scale.unwrap_or(1.0) + self.tag.offset.unwrap_or(0.0)
    }

    /// What an HMI that has the right scale shows of `words`.
    fn shown_as(&self, format: Format, order: WordOrder, words: &[u16]) -> Option<f64> {
        Some(self.scaled(format.number_of(order.join(words))?))
    }

    pub fn misreadings(&self) -> Vec<Misreading> {
        let mut all = Vec::new();
        self.add_orders(&mut all);
        self.add_shifts(&mut all);
        self.add_types(&mut all);
        self.add_scales(&mut all);
        all
    }

    fn add_orders(&self, all: &mut Vec<Misreading>) {
        let is_long = self.plain_format.is_long();
        for &order in WordOrder::VARIANTS {
            let swaps_bytes = order.differs_in_bytes(self.order);
            // One word has only two orders.
            let is_distinct =
                is_long || matches!(order, WordOrder::HighFirst | WordOrder::HighFirstSwapped);
            if order == self.order || !is_distinct {
                continue;
            }
            let (how, cure) = if is_long {
                (
                    format!("read {}", order.in_words()),
                    format!("Set the HMI to {}.", self.order.in_words()),
                )
            } else {
                (
                    "read with its two bytes swapped".into(),
                    "Change the HMI's byte order.".into(),
                )
            };
            if let Some(number) = self.shown_as(self.plain_format, order, &self.words) {
                all.push(Misreading {
                    kind: if swaps_bytes {
                        Kind::ByteOrder
                    } else {
                        Kind::WordOrder
                    },
                    number,
                    how,
                    cure,
                    float_order: (self.plain_format == Format::F32).then_some(order),
                });
            }
        }
    }

    fn add_shifts(&self, all: &mut Vec<Misreading>) {
        for (distance, direction) in [(1, "high"), (-1, "low")] {
            let Some(words) = self.words_from(distance, self.words.len()) else {
                continue;
            };
            let how = format!("read from an address that is one too {direction}");
            let cure = format!(
                "It is {} on the wire: check whether the HMI counts from 0 or from 1",
                self.first.offset
            );
            let number = self.shown_as(self.plain_format, self.order, &words);
            add(all, Kind::OneRegisterOff, number, &how, &format!("{cure}."));
            // People often swap the words to make a shifted float look better.
            if self.plain_format.is_long() {
                let other = self.order.with_words_swapped();
                let number = self.shown_as(self.plain_format, other, &words);
                let how = format!("{how}, and {}", other.in_words());
                let cure = format!("{cure}, and set it to {}.", self.order.in_words());
                add(all, Kind::OneRegisterOff, number, &how, &cure);
            }
        }
    }

    fn add_types(&self, all: &mut Vec<Misreading>) {
        let format = self.plain_format;
        let cure = format!("Make the tag {}.", type_in_words(format));
        let is_float = matches!(format, Format::F32 | Format::F64);
        for other in [
            Format::U16,
            Format::I16,
            Format::U32,
            Format::I32,
            Format::F32,
        ] {
            let kind = match other {
                _ if other == format => continue,
                Format::F32 if is_float => Kind::WrongLength,
                Format::F32 => Kind::FloatForInteger,
                _ if is_float => Kind::IntegerForFloat,
                _ if other.words(0) != self.words.len() => Kind::WrongLength,
                _ if matches!(format, Format::Bcd | Format::Bcd32) => Kind::UnscaledCode,
                _ => Kind::Sign,
            };
            let how = format!("read as {}", type_in_words(other));
            let Some(words) = self.words_from(0, other.words(0)) else {
                continue;
            };
            add(
                all,
                kind,
                self.shown_as(other, self.order, &words),
                &how,
                &cure,
            );
            if kind == Kind::Sign {
                // An HMI that has the wrong type may well lack the scale too.
                let number = other.number_of(self.order.join(&words));
                let is_new = number != format.number_of(self.order.join(&words));
                add(
                    all,
                    kind,
                    number.filter(|_| is_new),
                    &format!("{how}, without its scale"),
                    &cure,
                );
            } else if other.is_long() {
                let swapped = self.order.with_words_swapped();
                let how = format!("{how}, {}", swapped.in_words());
                add(
                    all,
                    kind,
                    self.shown_as(other, swapped, &words),
                    &how,
                    &cure,
                );
            } else if let Some(second) = self.words.get(1..2) {
                let how = format!("{how} from its second register");
                add(
                    all,
                    kind,
                    self.shown_as(other, self.order, second),
                    &how,
                    &cure,
                );
            }
        }
    }

    fn add_scales(&self, all: &mut Vec<Misreading>) {
        let Some(scaling) = self.tag.scaling_in_words() else {
            return;
        };
        let bits = self.order.join(&self.words);
        let raw = self.plain_format.number_of(bits);
        let cure = format!("Scale the tag: {scaling}.");
        add(
            all,
            Kind::UnscaledCode,
            raw,
            "shown without its scale",
            &cure,
        );
        if self.tag.format == Format::Percent {
            let code = bits as u16;
            let percent = f64::from(code) / FULL_SCALE_CODE * 100.0;
            let how = "scaled as if 0 to 4095 were its range";
            let [low, high] = [0.0, 100.0].map(|end| self.scaled(percent_code(end).into()));
            add(
                all,
                Kind::WrongScale,
                Some(low + (high - low) * percent / 100.0),
                how,
                &cure,
            );
            add(
                all,
                Kind::WrongScale,
                Some(percent),
                &format!("{how}, in percent"),
                &cure,
            );
            add(
                all,
                Kind::WrongScale,
                Some(percent_of(code)),
                "shown in percent of its range",
                &cure,
            );
        } else if !self.tag.format.is_coded() {
            for factor in [0.01, 0.1, 10.0, 100.0] {
                let how = format!("scaled by {} times as much as it should be", short(factor));
                add(
                    all,
                    Kind::WrongScale,
                    Some(self.value * factor),
                    &how,
                    &cure,
                );
            }
        }
    }

    /// Gives `count` registers from `distance` after its first.
    fn words_from(&self, distance: isize, count: usize) -> Option<Vec<u16>> {
        let first = self.first.shifted(distance)?;
        self.map.words(Span { first, count })
    }
}

fn add(all: &mut Vec<Misreading>, kind: Kind, number: Option<f64>, how: &str, cure: &str) {
    all.extend(number.map(|number| Misreading {
        kind,
        number,
        how: how.into(),
        cure: cure.into(),
        float_order: None,
    }));
}
