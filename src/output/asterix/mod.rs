//! ASTERIX as an output format: target reports, with service messages between them.

mod status;

use self::status::StatusMessages;
use super::{Context, Encoder, Event, Records, Snapshot};
use crate::asterix::{Edition, Record, Reporter, Station};

/// Where the station's status goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ServiceMessages {
    /// To network destinations only
    #[default]
    Auto,
    /// To files and pipes too
    On,
    /// Nowhere
    Off,
}

/// What the flags ask of the ASTERIX outputs.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) station: Station,
    pub(crate) cat020_edition: Edition,
    pub(crate) service_messages: ServiceMessages,
}

/// The `cat021` or the `cat020` format. Each record is a data block of its own.
pub(crate) struct AsterixEncoder {
    reporter: Reporter,
    /// A network's CAT020 is its own fixes, and not the positions that aircraft state.
    fixes_only: bool,
    status: Option<StatusMessages>,
}

impl AsterixEncoder {
    /// CAT021, for a destination that is on the `network` or is not.
    pub(crate) fn cat021(settings: &Settings, context: &Context, network: bool) -> Self {
        Self::new(
            [Edition::Cat021V2_4, Edition::Cat023V1_3],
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
            ..settings.station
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
        Self {
            fixes_only: context.multilateration && !reporter.is_cat021(),
            reporter,
            status: sends_status.then(StatusMessages::default),
        }
    }

    fn report(&mut self, records: impl IntoIterator<Item = Record>, out: &mut Records) {
        for record in records {
            write(&record, out);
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
        if self.reporter.is_cat021() {
            station
                .cat023(&condition, interval)
                .iter()
                .for_each(|record| write(record, out));
        } else {
            write(&station.cat019(&condition, interval), out);
        }
    }
}

impl Encoder for AsterixEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        match event {
            Event::Frame(reception, update) if !self.fixes_only => {
                let report = self.reporter.update(reception, update);
                self.report(report, out);
            }
            Event::Fix(fix, aircraft) => {
                let report = self.reporter.fix(fix, aircraft);
                self.report(report, out);
            }
            Event::Expired(now, aircraft) => {
                let last = self.reporter.end_track(aircraft.id(), now);
                self.report(last, out);
            }
            Event::Tick(snapshot) => {
                self.send_status(snapshot, out);
                let reports = self.reporter.periodic(snapshot.now, snapshot.tracker);
                self.report(reports, out);
            }
            Event::End(snapshot) => {
                let last = self.reporter.finish(snapshot.now);
                self.report(last, out);
                self.send_status(snapshot, out);
            }
            Event::Frame(..) | Event::Samples(_) => {}
        }
    }
}

fn write(record: &Record, out: &mut Records) {
    out.push(|bytes| {
        // A fault of ours in one report must not stop a station.
        if let Err(error) = record.encode(bytes) {
            debug_assert!(false, "{error} in {record:?}");
            log::warn!("left out a record of {}: {error}", record.edition());
        }
    });
}
