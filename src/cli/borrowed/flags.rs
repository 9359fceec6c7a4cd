//! Every flag of readsb and dump1090-fa, and what it means here.
//!
//! The names are from `help.h` of readsb 3.14, and from `dump1090.c` and `sdr_*.c` of
//! dump1090-fa 10. A name that ends in `=` takes a value. The two programs agree on what a name
//! takes, so one table serves both.

/// What becomes of a flag.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// It is this key of ours.
    Key(&'static str),
    /// It is this key of the radio or the capture.
    SourceKey(&'static str),
    /// Its ports take this format.
    InputPorts(&'static str),
    /// Its ports serve this format.
    OutputPorts(&'static str),
    /// It is read together with others, or needs converting.
    Converted,
    /// It tunes something that adsbrx does in its own way.
    Tuning,
    /// It asks for this, which adsbrx does not have.
    Lacking(&'static str),
}

use Meaning::*;

const TABLE: &[(Meaning, &str)] = &[
    (Key("write-json"), "write-json="),
    (Key("forward-mlat"), "forward-mlat"),
    (Key("mode-ac"), "modeac"),
    (Key("stats"), "stats-every="),
    (Key("duration"), "auto-exit="),
    (Key("reduce-interval"), "net-beast-reduce-interval="),
    (SourceKey("frequency"), "freq="),
    (SourceKey("rate"), "samplerate="),
    (SourceKey("ppm"), "ppm="),
    (SourceKey("bias-tee"), "enable-biastee enable-antenna-power"),
    (SourceKey("antenna"), "antenna= soapy-antenna="),
    (SourceKey("input-format"), "iformat="),
    (SourceKey("realtime"), "throttle"),
    (InputPorts("avr"), "net-ri-port="),
    (InputPorts("beast"), "net-bi-port="),
    (InputPorts("uat"), "net-uat-in-port="),
    (OutputPorts("raw"), "net-ro-port="),
    (OutputPorts("sbs"), "net-sbs-port="),
    (OutputPorts("beast"), "net-bo-port="),
    (OutputPorts("beast-reduce"), "net-beast-reduce-out-port="),
    (OutputPorts("cat021"), "net-asterix-out-port="),
    (OutputPorts("uat"), "net-uat-replay-port="),
    (
        Converted,
        "device-type= device= device-index= soapy-device= pluto-uri= pluto-network= \
         limesdr-serial= ifile= gain= adaptive-range adaptive-burst enable-agc lna-gain= \
         vga-gain= hackrf-vgagain= enable-amp hackrf-enable-ampgain gain-element= \
         soapy-gain-element= lat= lon= max-range= json-location-accuracy= net net-only \
         net-bind-address= net-connector= uuid-file= quiet raw mlat interactive no-interactive \
         fix no-fix db-file= dump-beast= write-prom= print-config help usage version",
    ),
    (
        Tuning,
        "aggressive fix-2bit no-fix-df enable-df24 preamble-threshold= dcfilter oversample \
         phase-enhance measure-noise wisdom= sdr-buffer-size= decode-threads= debug= devel= \
         receiver-focus= cpr-focus= leg-focus= trace-focus= stats stats-range json-stats-every= \
         write-json-every= range-outline-hours= json-reliable= position-persistence= \
         jaero-timeout= interactive-ttl= interactive-show-distance interactive-distance-units= \
         no-modeac-auto net-beast net-heartbeat= net-buffer= net-ro-size= net-ro-rate= \
         net-ro-interval= net-ro-interval-beast-reduce= net-connector-delay= net-vrs-interval= \
         net-json-port-interval= net-json-port-include-noposition api-shutdown-delay= \
         write-state-every= write-state-only-on-exit json-trace-interval= json-trace-hist-only= \
         heatmap-dir= write-json-binCraft-only= write-binCraft-old db-file-lt ac-hash-bits= \
         adaptive-burst-alpha= adaptive-burst-change-delay= adaptive-burst-loud-rate= \
         adaptive-burst-loud-runlength= adaptive-burst-quiet-rate= \
         adaptive-burst-quiet-runlength= adaptive-duty-cycle= adaptive-max-gain= \
         adaptive-min-gain= adaptive-range-alpha= adaptive-range-change-delay= \
         adaptive-range-percentile= adaptive-range-rescan-delay= adaptive-range-scan-delay= \
         adaptive-range-target= bandwidth= soapy-bandwidth= soapy-enable-agc bladerf-bandwidth= \
         bladerf-decimation= bladerf-fpga= limesdr-bw= limesdr-lpfbw= limesdr-oversample= \
         limesdr-verbosity= limesdr-gain= direct=",
    ),
    (
        Lacking("traces and history for tar1090"),
        "write-globe-history= write-json-globe-index full-trace-dir=",
    ),
    (Lacking("a heat map"), "heatmap="),
    (Lacking("state that is kept over a restart"), "write-state="),
    (Lacking("aircraft.json.gz"), "write-json-gzip"),
    (
        Lacking("readsb's query API"),
        "net-api-port= tar1090-use-api",
    ),
    (
        Lacking("readsb's JSON port (`-o tracks` has other keys)"),
        "net-json-port=",
    ),
    (
        Lacking("dump1090's web server (`--web` serves a map)"),
        "net-http-port=",
    ),
    (
        Lacking("BaseStation input"),
        "net-sbs-in-port= net-sbs-jaero-in-port=",
    ),
    (Lacking("output of Jaero's data"), "net-sbs-jaero-port="),
    (Lacking("ASTERIX input"), "net-asterix-in-port="),
    (Lacking("Virtual Radar Server's JSON"), "net-vrs-port="),
    (Lacking("Stratux's JSON"), "net-stratux-port="),
    (
        Lacking("thinned BaseStation or ASTERIX output"),
        "net-sbs-reduce net-asterix-reduce",
    ),
    (
        Lacking("options for the reduced feed"),
        "net-beast-reduce-filter-dist= net-beast-reduce-filter-alt= net-beast-reduce-optimize-for-mlat",
    ),
    (
        Lacking("uncorrected bits for every client (a Beast client can ask with V)"),
        "net-verbatim",
    ),
    (
        Lacking("a switch for results on the BaseStation port, which always has them"),
        "forward-mlat-sbs",
    ),
    (
        Lacking("Mode A/C on a client's request (--modeac turns it on)"),
        "modeac-auto",
    ),
    (
        Lacking("an aggregator's receiver IDs"),
        "net-receiver-id net-ingest net-garbage= write-receiver-id-json",
    ),
    (Lacking("output of damaged frames"), "no-crc-check"),
    (
        Lacking("GNSS altitudes on the BaseStation port"),
        "gnss hae",
    ),
    (
        Lacking("filters and units for standard output"),
        "metric show-only= filter-DF= onlyaddr interactive-callsign-filter= snip=",
    ),
    (
        Lacking("a choice of the radio's channel"),
        "channel= limesdr-channel=",
    ),
    (
        Lacking("receivers on a serial port"),
        "beast-serial= beast-baudrate= beast-df1117-on beast-mlat-off beast-crc-off \
         beast-df045-on beast-fec-off beast-modeac",
    ),
];

#[derive(Clone, Copy)]
pub(super) struct Flag {
    pub(super) name: &'static str,
    pub(super) takes_value: bool,
    pub(super) meaning: Meaning,
}

pub(super) fn all() -> impl Iterator<Item = Flag> {
    TABLE.iter().flat_map(|&(meaning, names)| {
        names.split(' ').map(move |name| Flag {
            name: name.trim_end_matches('='),
            takes_value: name.ends_with('='),
            meaning,
        })
    })
}

/// The flag of this name. As in readsb, the start of a name will do if only one begins so.
pub(super) fn named(name: &str) -> Option<Flag> {
    all().find(|flag| flag.name == name).or_else(|| {
        let mut begun = all().filter(|flag| flag.name.starts_with(name));
        begun.next().filter(|_| begun.next().is_none())
    })
}
