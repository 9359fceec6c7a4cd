//! ASTERIX as an output format: target reports, with service messages between them.
//!
//! The records come from `crate::asterix`. `status` says when a service message is due.

mod status;

use self::status::StatusMessages;
use super::{Context, Encoder, Event, Records, Snapshot};
use crate::asterix::{Edition, Framing, Record, Recorder, Reporter, Station};
use crate::time::Timestamp;

/// Where the station's status goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ServiceMessages {
    /// To network destinations only.
    #[default]
    Auto,
    On,
    Off,
}

/// What the flags ask of the ASTERIX outputs.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) station: Station,
    pub(crate) cat020_edition: Edition,
    pub(crate) cat021_edition: Edition,
    /// For files and pipes. The network always gets bare blocks.
    pub(crate) framing: Framing,
    pub(crate) service_messages: ServiceMessages,
}

/// The `cat021` or the `cat020` format. Each record is a data block of its own.
pub(crate) struct AsterixEncoder {
    reporter: Reporter,
    /// A network's CAT020 is its own fixes, and not the positions that aircraft state.
    fixes_only: bool,
    status: Option<StatusMessages>,
    recorder: Recorder,
    /// Empty once it has been written.
    file_header: Vec<u8>,
    /// The stream's time.
    now: Timestamp,
    /// Room for one block.
    block: Vec<u8>,
}

impl AsterixEncoder {
    /// CAT021, for a destination that is on the `network` or is not.
    pub(crate) fn cat021(settings: &Settings, context: &Context, network: bool) -> Self {
        Self::new(
            [settings.cat021_edition, Edition::Cat023V1_3],
            settings,
            context,
            network,
        )
    }

    /// CAT020, for a destination that is on the `network` or is not.
    pub(crate) fn cat020(settings: &Settings, context: &Context, network: bool) -> Self {
        Self::new(
            [settings.cat020_edition, Edition::Cat019V1_3],
            settings,
            context,
            network,
        )
    }

    fn new(
        [reports, service]: [Edition; 2],
        settings: &Settings,
        context: &Context,
        network: bool,
    ) -> Self {
        let station = Station {
            simulated: context.simulated,
            site: context.receiver,
            max_range_m: context.receiver.and(context.max_range_m),
            ..settings.station.clone()
        };
        let sends_status = match settings.service_messages {
            ServiceMessages::Auto => network,
            choice => choice == ServiceMessages::On,
        };
        // A record does not name its edition, so whoever sets up the consumer must be told.
        let beside = if sends_status {
            format!(" with {service}")
        } else {
            String::new()
        };
        log::info!(
            "writing {reports}{beside}, as SAC {} SIC {}",
            station.sac,
            station.sic
        );
        let reporter = Reporter::new(reports, station);
        if network && settings.framing != Framing::Raw {
            log::warn!(
                "--asterix-framing is for files and pipes; the network gets bare data blocks"
            );
        }
        let recorder = Recorder::new(if network {
            Framing::Raw
        } else {
            settings.framing
        });
        Self {
            file_header: recorder.file_header(),
            recorder,
            now: Timestamp::default(),
            block: Vec::new(),
            fixes_only: context.multilateration && !reporter.is_cat021(),
            reporter,
            status: sends_status.then(StatusMessages::default),
        }
    }

    fn report(&mut self, records: impl IntoIterator<Item = Record>, out: &mut Records) {
        for record in records {
            self.write(&record, out);
            if let Some(status) = &mut self.status {
                status.count_report();
            }
        }
    }

    fn send_status(&mut self, snapshot: Snapshot<'_>, out: &mut Records) {
        // Without a position of its own, a network's reference point is its first station.
        let network = snapshot.health.network.as_ref();
        if let Some(first) = network.and_then(|network| network.stations.first()) {
            self.reporter.default_site(first.site);
        }
        let Some((condition, interval)) = self.status.as_mut().and_then(|s| s.due(snapshot)) else {
            return;
        };
        let station = self.reporter.station();
        let records = match self.reporter.is_cat021() {
            true => station.cat023(&condition, interval).into(),
            false => vec![station.cat019(&condition, interval)],
        };
        records.iter().for_each(|record| self.write(record, out));
    }

    fn write(&mut self, record: &Record, out: &mut Records) {
        self.block.clear();
        match record.encode(&mut self.block) {
            Ok(()) => out.push(|bytes| self.recorder.write(&self.block, self.now, bytes)),
            // A fault of ours in one report must not stop a station.
            Err(error) => {
                debug_assert!(false, "{error} in {record:?}");
                log::warn!("left out a record of {}: {error}", record.edition());
            }
        }
    }
}

impl Encoder for AsterixEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        // Of two categories that share a file, the first to hear of an event writes its header.
        let file_header = std::mem::take(&mut self.file_header);
        if out.bytes().is_empty() {
            out.push(|bytes| bytes.extend(file_header));
        }
        match event {
            Event::Frame(reception, update) => {
                self.now = reception.time;
                let report = match self.fixes_only {
                    true => self.reporter.hear(update.aircraft, self.now),
                    false => self.reporter.update(reception, update),
                };
                self.report(report, out);
            }
            Event::Uat(reception, update) => {
                self.now = reception.time;
                let report = match self.fixes_only {
                    true => self.reporter.hear(update.aircraft, self.now),
                    false => self.reporter.update_uat(reception, update),
                };
                self.report(report, out);
            }
            Event::Fix(fix, aircraft) => {
                self.now = self.now.max(fix.time);
                let report = self.reporter.fix(fix, aircraft);
                self.report(report, out);
            }
            Event::Expired(now, aircraft) => {
                self.now = now;
                let last = self.reporter.close(aircraft, now);
                self.report(last, out);
            }
            Event::Tick(snapshot) => {
                self.now = snapshot.now;
                self.send_status(snapshot, out);
                let reports = self.reporter.tick(snapshot.now, snapshot.tracker);
                self.report(reports, out);
            }
            Event::End(snapshot) => {
                self.now = snapshot.now;
                let last = self.reporter.finish(snapshot.now, snapshot.tracker);
                self.report(last, out);
                self.send_status(snapshot, out);
            }
            Event::Packet(..) | Event::ModeAc(..) | Event::Samples(_) => {}
        }
    }
}
