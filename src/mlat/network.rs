//! The whole of multilateration: stations' frames in, events out.

use super::aircraft::{AircraftTable, is_airborne_position, is_from_aircraft};
use super::clocks::{EPOCH_S, Group};
use super::health::{Member, usable_ranges};
use super::locate::{Locator, Measurement};
use super::matcher::{Arrival, Matcher, Transmission};
use super::merge::{Merge, Released};
use super::pressure::Pressure;
use super::stamps::Stamp;
use super::sync::Synchroniser;
use super::{Counts, Fix, MAX_STATIONS, NetworkStatus, Rejection, StationConfig};
use crate::modes::{Frame, Message, Reception};
use crate::time::Timestamp;

/// Files start together within this time, so no fix is dated until it is over or all are tied.
const STARTING_S: f64 = 7.0;
/// How many frames of a file that has leapt ahead are sought among those of the others.
const PROBED_FRAMES: usize = 1024;

/// What a network has found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    /// A transmission, once, however many stations heard it.
    Frame {
        reception: Reception,
        /// Its sender, if that is an aircraft, and whether it is suspect.
        sender: Option<(u32, bool)>,
    },
    Fix(Fix),
    /// An aircraft's stated position has begun or ceased to contradict the timing.
    Suspicion {
        address: u32,
        suspect: bool,
    },
    /// Half a second has passed, to this time.
    Epoch(Timestamp),
}

/// It is handed frames and the wall time. With files alone, the wall time changes nothing.
pub(crate) struct Network {
    /// By their numbers. One that has left stays until another takes its number.
    stations: Vec<Member>,
    /// Aircraft that state their position are located too.
    locate_all: bool,
    merge: Merge,
    matcher: Matcher,
    sync: Synchroniser,
    aircraft: AircraftTable,
    pressure: Pressure,
    locator: Locator,
    counts: Counts,
    first_epoch: Option<Timestamp>,
    epoch: Option<Timestamp>,
    starting: bool,
}

impl Network {
    /// Files begin at `start`. There may be up to [`MAX_STATIONS`].
    pub(crate) fn new(
        stations: Vec<StationConfig>,
        locate_all: bool,
        start: Timestamp,
        now: Timestamp,
    ) -> Self {
        let mut network = Self {
            stations: Vec::new(),
            locate_all,
            merge: Merge::new(start),
            matcher: Matcher::default(),
            sync: Synchroniser::default(),
            aircraft: AircraftTable::default(),
            pressure: Pressure::default(),
            locator: Locator::default(),
            counts: Counts::default(),
            first_epoch: None,
            epoch: None,
            starting: stations.iter().any(|station| !station.live),
        };
        for (station, config) in stations.into_iter().enumerate() {
            network.install(station, Member::new(config, false), now);
        }
        network
    }

    /// Adds a station that has described itself, and gives its number. None if there is no room.
    pub(crate) fn join(&mut self, config: StationConfig, now: Timestamp) -> Option<usize> {
        let is_free = |&number: &usize| self.stations.get(number).is_none_or(|s| s.has_left);
        let station = (0..MAX_STATIONS).find(is_free)?;
        self.install(station, Member::new(config, true), now);
        Some(station)
    }

    /// Starts afresh on a station that has joined, and now describes itself otherwise.
    pub(crate) fn rejoin(&mut self, station: usize, config: StationConfig, now: Timestamp) {
        self.leave(station);
        self.install(station, Member::new(config, true), now);
    }

    fn install(&mut self, station: usize, member: Member, now: Timestamp) {
        self.merge.install(station, &member.config, now);
        self.sync.install(station, &member.config);
        super::put(&mut self.stations, station, member);
    }

    /// Takes a station out. The next one to join may get its number.
    pub(crate) fn leave(&mut self, station: usize) {
        self.merge.remove(station);
        self.sync.remove(station);
        self.stations[station].has_left = true;
    }

    /// A file that must be read, or ended, before [`Self::run`] can go on.
    pub(crate) fn wanted(&self) -> Option<usize> {
        self.merge.wanted()
    }

    /// Whether every file has ended, and all of its frames have had their turn.
    pub(crate) fn has_finished_files(&self) -> bool {
        self.merge.has_finished_files()
    }

    /// Whether a live station may be read. Its queue is bounded only if this is heeded.
    pub(crate) fn has_room(&self, station: usize) -> bool {
        self.merge.has_room(station)
    }

    /// Takes a frame with its Beast timestamp, read at the wall time `now`.
    pub(crate) fn push(&mut self, station: usize, frame: Frame, stamp: u64, now: Timestamp) {
        self.stations[station].frames += 1;
        self.merge.push(station, (frame, Stamp::Beast(stamp)), now);
    }

    /// Takes a frame that is timed at its start, in nanoseconds: of the day, for a GPS clock.
    pub(crate) fn push_timed(
        &mut self,
        station: usize,
        frame: Frame,
        nanos: Option<i64>,
        now: Timestamp,
    ) {
        self.stations[station].frames += 1;
        self.merge.push(station, (frame, Stamp::Start(nanos)), now);
    }

    /// No more frames will come from this station.
    pub(crate) fn end(&mut self, station: usize) {
        self.merge.end(station);
    }

    /// Works through the frames whose turn has come, up to the end of an epoch. False if none has.
    pub(crate) fn run(&mut self, now: Timestamp, events: &mut Vec<Event>) -> bool {
        let epoch = self.epoch;
        while let Some(released) = self.merge.pop(now) {
            self.take(&released, events);
            if self.epoch != epoch {
                return true;
            }
        }
        if self.merge.is_quiet(now) {
            self.flush(events);
        }
        false
    }

    /// Solves the transmissions that still wait for copies.
    pub(crate) fn flush(&mut self, events: &mut Vec<Event>) {
        while let Some(transmission) = self.matcher.pop() {
            self.close(&transmission, events);
        }
    }

    fn take(&mut self, released: &Released, events: &mut Vec<Event>) {
        let (station, stamped) = (released.station, &released.stamped);
        let Some(now) = self.merge.cursor() else {
            return;
        };
        while let Some(transmission) = self.matcher.pop_complete(now) {
            self.close(&transmission, events);
        }
        if self
            .epoch
            .is_none_or(|epoch| now.seconds_since(epoch).abs() >= EPOCH_S)
        {
            self.begin_epoch(now);
            events.push(Event::Epoch(now));
        }
        if stamped.restarted {
            self.sync.restart(station);
        }

        let clocks = &self.sync.clocks;
        let arrival = Arrival {
            station,
            local: stamped.local,
            time: clocks.group_time(station, stamped.local),
        };
        if is_airborne_position(&stamped.frame) {
            let decode = || {
                let message = Message::decode(&stamped.frame)
                    .ok()
                    .filter(is_from_aircraft)?;
                self.aircraft
                    .sender(&message, now)?
                    .stated(&message, now, &self.pressure)
            };
            self.sync
                .beacons
                .hear(stamped.frame, (arrival, clocks.lock(station)), now, decode);
        }
        let member = &mut self.stations[station];
        member.heard = Some(now);
        if member.config.live {
            let delay_s = stamped.received.seconds_since(arrival.time) - clocks.skew_s(station);
            member.least_delay_s = Some(member.least_delay_s.map_or(delay_s, |s| s.min(delay_s)));
        }
        if released.in_step {
            member.in_step = Some(now);
            let key = (stamped.frame, clocks.group(station));
            self.matcher.add(key, arrival, &self.sync.antennas, now);
        } else {
            member.late += 1;
        }
    }

    fn begin_epoch(&mut self, now: Timestamp) {
        self.epoch = Some(now);
        self.steer();
        self.sync.advance(now, self.starting);
        self.pressure.surveyed = self.sync.surveyor.height_share;
        let clocks = &self.sync.clocks;
        let all_tied = clocks.members(clocks.group(0)).count() == self.stations.len();
        let running_s = now.seconds_since(*self.first_epoch.get_or_insert(now));
        let has_gps_time = clocks.members(Group::Gps).next().is_some();
        self.starting &= !all_tied && !has_gps_time && running_s < STARTING_S;
        (0..self.stations.len()).for_each(|station| self.find_leap(station));
        self.merge
            .set_leads(|station| (self.sync.clocks.lead_s(station) * 1e9) as i64);
        self.aircraft.expire(now);
    }

    /// Keeps a live group's time at the wall time of its promptest station, despite its drift.
    fn steer(&mut self) {
        for (group, members) in self.sync.clocks.groups() {
            let delays_s = (members.iter()).filter_map(|&m| self.stations[m].least_delay_s.take());
            if let Some(delay_s) = delays_s.reduce(f64::min) {
                // Time starts from the arrival of the first frame, which a batch may have held up.
                // It is set right at once while that can upset no track.
                match delay_s < 0.0 && (members.len() == 1 || self.counts.solved == 0) {
                    true => self.sync.clocks.shift(group, delay_s),
                    false => self.sync.clocks.steer(group, delay_s),
                }
            }
        }
    }

    /// Brings back a file whose clock has leapt ahead, which looks like a gap in it.
    fn find_leap(&mut self, station: usize) {
        let clocks = &self.sync.clocks;
        if self.stations[station].config.live {
            return;
        }
        let early = self
            .merge
            .far_ahead(station)
            .take(PROBED_FRAMES)
            .find_map(|stamped| {
                let heard = self.sync.beacons.first_heard(&stamped.frame)?;
                Some(stamped.local.seconds_since(heard) + clocks.lead_s(station))
            });
        if let Some(early_s) = early.filter(|&early_s| early_s > STARTING_S) {
            self.sync.restart(station);
            self.sync
                .clocks
                .shift(self.sync.clocks.group(station), -early_s);
        }
    }

    fn close(&mut self, transmission: &Transmission, events: &mut Vec<Event>) {
        let Ok(message) = Message::decode(&transmission.frame) else {
            return;
        };
        let (first, heard_by) = (transmission.arrivals[0], transmission.arrivals.len());
        let now = first
            .time
            .plus_seconds(self.sync.clocks.skew_s(first.station));
        let mut reception = Reception::new(transmission.frame, now);
        if !is_from_aircraft(&message) {
            let sender = None;
            return events.push(Event::Frame { reception, sender });
        }
        let Some(aircraft) = self.aircraft.sender(&message, now) else {
            return self.counts.reject(Rejection::UnknownAddress);
        };
        let address = message.address.value();
        if aircraft.passes_on(transmission.group, heard_by, now) {
            reception.address_known = heard_by > 1;
            let sender = Some((address, aircraft.suspect));
            events.push(Event::Frame { reception, sender });
        }
        if heard_by > 1 {
            aircraft.hear(&message, now, &mut self.pressure);
            for arrival in &transmission.arrivals {
                self.stations[arrival.station].matched += 1;
            }
        }

        if message.cpr().is_some()
            && let Some(stated) = self.sync.beacons.stated(&transmission.frame)
            && let Some((_, ranges)) = self.sync.ranges(transmission)
            && aircraft.weigh(self.sync.compare(&ranges, &stated, now))
        {
            let suspect = aircraft.suspect;
            if suspect {
                self.sync.distrust(address);
            }
            events.push(Event::Suspicion { address, suspect });
        }
        if aircraft.states_its_position(now) && !self.locate_all {
            return;
        }

        let outcome = usable_ranges(&self.sync, &self.stations, transmission, self.starting)
            .and_then(|(zero, ranges)| {
                let (altitude_ft, altitude) =
                    aircraft.altitude(now).ok_or(Rejection::NoAltitude)?;
                let measurement = Measurement {
                    address,
                    ranges: &ranges,
                    zero,
                    altitude_ft,
                    altitude,
                    excess: self.pressure.excess(altitude.metres, now),
                    contested: transmission.contested,
                };
                self.locator
                    .locate(&mut aircraft.tracks, &measurement, &mut self.sync.antennas)
            });
        match outcome {
            Ok(fix) => {
                self.counts.solved += 1;
                self.counts.fixes += u64::from(fix.is_some());
                events.extend(fix.map(Event::Fix));
            }
            Err(rejection) => self.counts.reject(rejection),
        }
    }

    /// The state of things `idle_s` after the last frame was worked through.
    pub(crate) fn status(&self, idle_s: f64) -> NetworkStatus {
        let now = self.merge.cursor().unwrap_or_default().plus_seconds(idle_s);
        let present = self
            .stations
            .iter()
            .enumerate()
            .filter(|(_, s)| !s.has_left);
        let status = |(number, member): (usize, &Member)| {
            member.status(number, &self.sync, self.merge.bad_stamps(number), now)
        };
        NetworkStatus {
            stations: present.map(status).collect(),
        }
    }

    pub(crate) fn counts(&self) -> &Counts {
        &self.counts
    }
}
