//! The alarms and status events that a loop can have (UM353-1, 9.1).

/// One alarm or status event of a loop. It holds the number of the event's bit in the loop's sets
/// of events, which are saved in state files, so the numbers must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event(u8);

/// Alarms take the lowest bits. An analog indicator has eight.
const MAX_ALARMS: u8 = 8;
const FIRST_USER_STATUS: u8 = 12;
const FIRST_TUNE_WARNING: u8 = 15;
const FIRST_TUNE_ERROR: u8 = 18;
const LAST_TUNE_ERROR: u8 = 20;

/// The code and the description of each event, in the order of their bits.
const NAMES: [(&str, &str); Event::PHASE_FAILED.0 as usize + 1] = [
    ("A1", "Alarm 1"),
    ("A2", "Alarm 2"),
    ("A3", "Alarm 3"),
    ("A4", "Alarm 4"),
    ("A5", "Alarm 5"),
    ("A6", "Alarm 6"),
    ("A7", "Alarm 7"),
    ("A8", "Alarm 8"),
    ("SS", "Standby"),
    ("EM", "Emergency manual"),
    ("HL", "Setpoint at high limit"),
    ("LL", "Setpoint at low limit"),
    ("U1S", "User status 1"),
    ("U2S", "User status 2"),
    ("OR", "Override"),
    ("NW1", "Autotune warning 1"),
    ("NW2", "Autotune warning 2"),
    ("NW3", "Autotune warning 3"),
    ("NE1", "Autotune error 1"),
    ("NE2", "Autotune error 2"),
    ("NE3", "Autotune error 3"),
    ("EMERG", "Emergency override"),
    ("INTRLK", "Interlocked"),
    ("FAILED", "Phase failed"),
];

impl Event {
    pub const STANDBY: Self = Self(8);
    pub const EMERGENCY_MANUAL: Self = Self(9);
    pub const HIGH_LIMIT: Self = Self(10);
    pub const LOW_LIMIT: Self = Self(11);
    pub const OVERRIDE: Self = Self(14);
    pub const EMERGENCY_OVERRIDE: Self = Self(21);
    pub const INTERLOCK: Self = Self(22);
    pub const PHASE_FAILED: Self = Self(23);
    /// The events of a PCOM block.
    pub const PHASE: [Self; 3] = [
        Self::EMERGENCY_OVERRIDE,
        Self::INTERLOCK,
        Self::PHASE_FAILED,
    ];

    /// The event of alarm 0 to 7.
    pub const fn alarm(alarm: u8) -> Self {
        Self(alarm)
    }

    /// User status 0 or 1, which the manual calls U1 and U2.
    pub const fn user(status: u8) -> Self {
        Self(FIRST_USER_STATUS + status)
    }

    /// Autotune warning W1 to W3 (Table 9.2).
    pub const fn tune_warning(number: u8) -> Self {
        Self(FIRST_TUNE_WARNING + number - 1)
    }

    /// Autotune error E1 to E3 (Table 9.1).
    pub const fn tune_error(number: u8) -> Self {
        Self(FIRST_TUNE_ERROR + number - 1)
    }

    pub fn is_autotune(self) -> bool {
        (FIRST_TUNE_WARNING..=LAST_TUNE_ERROR).contains(&self.0)
    }

    pub fn is_alarm(self) -> bool {
        self.0 < MAX_ALARMS
    }

    /// Gives which of alarms 0 to 7 this is the event of.
    pub fn alarm_position(self) -> Option<u8> {
        self.is_alarm().then_some(self.0)
    }

    pub fn is_user_status(self) -> bool {
        self == Self::user(0) || self == Self::user(1)
    }

    /// What a controller loop calls the event. That serves for a loop whose map has no coil for it.
    pub fn code_and_description(self) -> (&'static str, &'static str) {
        NAMES[usize::from(self.0)]
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..=Self::PHASE_FAILED.0).map(Self)
    }

    /// The event's bit in a set of events.
    pub(super) const fn mask(self) -> u32 {
        1 << self.0
    }
}
