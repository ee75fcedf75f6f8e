//! What a station asks of other stations: its Ethernet peers' values (3.1.5), and the time (3.1.4).

use core::net::Ipv4Addr;
use std::time::Duration;

use jiff::civil::DateTime;

use super::board::{Board, Wire};
use super::peer_range::PeerRange;
use super::settings::Settings;
use super::terminal::PeerTerminal;
use crate::device::BuildContext;
use crate::device::code::IpSetting;
use crate::setting::{Place, SettingResult, one_of, short_number};
use crate::sim::{Signal, SignalName, Signals, Tick};

// The factory settings.
const IP_ADDRESS: Ipv4Addr = Ipv4Addr::new(192, 168, 0, 2);
const IP_GATEWAY: Ipv4Addr = Ipv4Addr::new(192, 168, 0, 1);
const IP_MASK: Ipv4Addr = Ipv4Addr::new(255, 255, 255, 0);
const PEER_RATE_S: f64 = 0.5;

/// The choices of P2P RATE (7.2.1).
const PEER_RATES_S: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0];

const MAX_STATION_ADDRESS: u8 = 64;

/// A station's clock is sent as the milliseconds from this moment to its epoch.
const CLOCK_ORIGIN: DateTime = jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0);

pub struct Network {
    ip_address: Ipv4Addr,
    ip_gateway: Ipv4Addr,
    ip_mask: Ipv4Addr,
    /// The time from one request to an Ethernet peer to the next.
    peer_period: Duration,
    peer_inputs: Vec<PeerInput>,
    peer_ranges: Vec<PeerRange>,
    /// The clock of the station that this one takes its time from.
    master_clock: Option<Signal>,
}

struct PeerInput {
    signal: Signal,
    terminal: Wire,
}

impl Network {
    pub fn new(
        settings: &Settings,
        terminals: Vec<PeerTerminal>,
        peer_ranges: Vec<PeerRange>,
        context: &mut BuildContext<'_>,
    ) -> SettingResult<Self> {
        let place = context.place;
        let ip_address = context.identity.ip_address.unwrap_or(IP_ADDRESS);
        let mut subscribe = |name, place: Place| {
            let inputs = &mut context.inputs;
            inputs.wiring.add(name, None, inputs.unit, place).signal
        };

        let mut peer_inputs = Vec::new();
        for terminal in terminals {
            peer_inputs.push(PeerInput {
                signal: subscribe(SignalName::Peer(terminal.request), terminal.place),
                terminal: terminal.wire,
            });
        }

        // A source address of 0 leaves the clock to run by itself.
        let clock_place = place.key("clock_source");
        let station = clock_place.check_range(settings.clock_source, 0..=MAX_STATION_ADDRESS)?;
        let master_clock =
            (station != 0).then(|| subscribe(SignalName::Clock { station }, clock_place));

        let rate_s = settings.peer_rate_s.unwrap_or(PEER_RATE_S);
        if !PEER_RATES_S.contains(&rate_s) {
            let message = format!(
                "expected {}, found {}",
                one_of(PEER_RATES_S),
                short_number(rate_s)
            );
            return Err(place.key("peer_rate_s").invalid(message));
        }

        Ok(Self {
            ip_address,
            ip_gateway: settings.ip_gateway.unwrap_or(IP_GATEWAY),
            ip_mask: settings.ip_mask.unwrap_or(IP_MASK),
            peer_period: Duration::from_secs_f64(rate_s),
            peer_inputs,
            peer_ranges,
            master_clock,
        })
    }

    /// Gives the first (0) or the second (1) word of a setting.
    pub fn ip_word(&self, setting: IpSetting, word: u8) -> u16 {
        let [first, second, third, fourth] = match setting {
            IpSetting::Address => self.ip_address.octets(),
            IpSetting::Gateway => self.ip_gateway.octets(),
            IpSetting::Mask => self.ip_mask.octets(),
        };
        u16::from_be_bytes(if word == 0 {
            [first, second]
        } else {
            [third, fourth]
        })
    }

    /// Gives whether the peers are asked in this scan, which is the first one of each period.
    pub fn polls_peers(&self, tick: Tick) -> bool {
        if self.peer_inputs.is_empty() {
            return false;
        }
        let into_period = tick.now.as_nanos() % self.peer_period.as_nanos();
        tick.starting || into_period < tick.elapsed.as_nanos()
    }

    pub fn sample_peers(&self, signals: &Signals, board: &mut Board) {
        for input in &self.peer_inputs {
            board.set(input.terminal, signals.get(input.signal));
        }
        for range in &self.peer_ranges {
            range.receive(board);
        }
    }

    pub fn has_master_clock(&self) -> bool {
        self.master_clock.is_some()
    }

    /// Gives the epoch of the master station's clock, if there is one and it answers.
    pub fn master_epoch(&self, signals: &Signals) -> Option<DateTime> {
        let milliseconds = signals.get(self.master_clock?);
        let since_origin = jiff::SignedDuration::from_millis(milliseconds as i64);
        (!milliseconds.is_nan()).then(|| CLOCK_ORIGIN.saturating_add(since_origin))
    }
}

/// Gives the number that [`Network::master_epoch`] reads.
pub fn epoch_signal(epoch: DateTime) -> f64 {
    epoch.duration_since(CLOCK_ORIGIN).as_millis() as f64
}
