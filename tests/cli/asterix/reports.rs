//! What `-o cat021` and `-o cat020` say, for logs made to measure.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::log::{self, CORNERS, Log, MIDNIGHT, altitude, df17, df18, me};
use super::read::{column, decoded, pick, records};
use crate::common::{Run, adsbrx, datagrams, udp_socket};

fn with_position(mut records: Vec<Value>) -> Vec<Value> {
    records.retain(|record| record.get("I041").is_some());
    records
}

#[test]
fn every_emitter_category_has_its_code() {
    let codes = column(
        &records(&log::categories(), "-o cat021"),
        "I020/emitter_category",
    );
    let sets = [
        [0, 1, 2, 3, 4, 5, 6, 10],
        [0, 11, 12, 16, 15, 0, 13, 14],
        [0, 20, 21, 22, 23, 24, 0, 0],
        [0; 8],
    ];
    assert_eq!(codes, json!(sets.concat()));
}

#[test]
fn positions_hold_in_every_hemisphere_below_sea_level_and_through_midnight() {
    let reports = records(&log::corners(), "-o cat021");
    assert_eq!(reports.len(), CORNERS.len());
    for (report, (lat, lon)) in reports.iter().zip(CORNERS) {
        let off = |name: &str, truth: f64| (report["I131"][name].as_f64().unwrap() - truth).abs();
        assert!(off("lat", lat) < 1e-4 && off("lon", lon) < 1e-4, "{report}");
        assert_eq!(report["I145"]["flight_level"], -9.75);
    }
    let times = "I073/time_of_day_s I074/fsi";
    assert_eq!(pick(&reports[1], times), json!([86_400.0 - 3.0 / 128.0, 0]));
    assert_eq!(pick(&reports[2], times), json!([0.0, 2]));
    assert_eq!(pick(&reports[3], times), json!([2.0 / 128.0, 0]));
}

#[test]
fn top_codes_set_the_range_exceeded_bits() {
    let reports = records(&log::extremes(), "-o cat021");
    let ground = pick(&reports[0], "I160/re I160/ta_deg I155/re I145/flight_level");
    assert_eq!(ground, json!([1, 315.0, 1, 1267.0]));
    assert_eq!(
        pick(&reports[1], "I151/re I151/tas_kt I157/re"),
        json!([1, 1022.0, 1])
    );
    assert_eq!(
        pick(&reports[2], "I160/re I140/geo_height_ft"),
        json!([0, -1500.0])
    );
}

#[test]
fn a_report_holds_the_whole_state() {
    let reports = records(
        &log::equipment(),
        "-o cat021 --sac 7 --sic 9 --receiver 43.6,1.4",
    );
    let (airliner, vehicle) = (&reports[0], reports.last().unwrap());
    for (report, paths, values) in [
        (
            airliner,
            "I010/sac I010/sic I040/arc I040/saa I040/sim I132",
            json!([7, 9, 0, 0, 0, null]),
        ),
        (
            airliner,
            "I210/vn I090/nucp_nic I090/nacp I090/sda I090/pic",
            json!([2, 8, 10, 2, 11]),
        ),
        (
            airliner,
            "I146/s I146/alt_ft I148 RE/bps/bps_hpa",
            json!([2, 32000.0, null, 1013.6]),
        ),
        (
            airliner,
            "RE/sh/sh_deg RE/nav/ap RE/nav/am I200/lnav",
            json!([270.0, 1, 1, 0]),
        ),
        (
            airliner,
            "I070/mode3a I200/ps I008/ra I008/not_tcas",
            json!(["7700", 1, 1, 0]),
        ),
        (
            airliner,
            "I260/typ I260/ara I260/tid",
            json!([28, 0x3000, 0xab_cdef << 2]),
        ),
        (
            vehicle,
            "I040/atp I040/gbs I145 I160",
            json!([3, 1, null, null]),
        ),
        (vehicle, "I271/b2_low I271/lw RE/gao", json!([1, 3, 0x85])),
        (
            vehicle,
            "RE/sgv/gss_kt RE/sgv/hgt_deg RE/sgv/htt",
            json!([15.0, 90.0, 0]),
        ),
    ] {
        assert_eq!(pick(report, paths), values, "{paths} of {report}");
    }
}

#[test]
fn cat020_claims_no_multilateration_and_ends_its_tracks() {
    let arguments = "-o cat020 --receiver 43.6,1.4 --cat020-edition";
    let reports = records(&log::equipment(), &format!("{arguments} 1.10"));
    let paths = "I020/ms I020/cf I202/vx_mps I202/vy_mps I090/fl I170/cdm I260/advisory I500";
    let values = json!([0, null, 155.75, -204.75, 300.0, 1, "30c00006af37bc", null]);
    assert_eq!(pick(&reports[0], paths), values);
    let ends = &reports[reports.len() - 2..];
    assert_eq!(column(ends, "I170/tre"), json!([1, 1]));
    assert_eq!(ends[0]["I161"], reports[0]["I161"]);

    let earlier = records(&log::equipment(), &format!("{arguments} 1.9"));
    assert_eq!(pick(&earlier[0], "I020/gbs I020/cf"), json!([0, null]));
}

#[test]
fn tisb_never_passes_for_adsb() {
    let reports = records(&log::services(), "-o cat021");
    assert_eq!(
        column(&reports, "I080/address"),
        json!(["800000", "800001", "800006"])
    );
    assert_eq!(column(&reports, "I040/atp"), json!([0, 3, 0]));
    assert_eq!(column(&reports, "I210/ltt"), json!([2, 2, 0]));
    let all = with_position(records(&log::services(), "-o cat020"));
    assert_eq!(column(&all, "I020/cf"), json!([0, 1, 2, 2, 2]));

    let mut mixed = Log::at(MIDNIGHT);
    mixed
        .identify(df18(2, 1), 4, 3)
        .fly(df17(1), (40.0, -75.0), altitude(0));
    assert_eq!(
        pick(&records(&mixed, "-o cat021")[0], "I170 I020"),
        json!([null, null])
    );
}

#[test]
fn the_descriptor_tells_which_checks_are_done() {
    let mut log = Log::at(MIDNIGHT);
    for _ in 0..4 {
        log.fly(df17(1), (44.0, 2.0), altitude(0));
    }
    let ends = |arguments| {
        let reports = records(&log, arguments);
        json!([&reports[0], reports.last().unwrap()].map(|report| pick(report, "I040/rc I040/cl")))
    };
    assert_eq!(
        ends("-o cat021 --receiver 43.6,1.4"),
        json!([[1, 0], [0, 0]])
    );
    assert_eq!(ends("-o cat021"), json!([[0, 2], [0, 0]]));
}

#[test]
fn stale_values_are_left_out() {
    let mut log = Log::at(MIDNIGHT);
    log.send(df17(1), me(&[(5, 19), (8, 1), (24, 2), (35, 2)]));
    for seconds in [10.0, 20.0] {
        log.time = MIDNIGHT + seconds;
        log.fly(df17(1), (44.0, 2.0), altitude(0));
    }
    let reports = records(&log, "-o cat021");
    assert_eq!(
        pick(&reports[0], "I295/gv_s I075/time_of_day_s"),
        json!([10.0, 0.0])
    );
    assert_eq!(
        pick(&reports[1], "I295/gv_s I075 I160"),
        json!([null, null, null])
    );
}

#[test]
fn a_track_number_is_never_shared() {
    // One after the other, the numbers come round again. All at once, they run out.
    for (gap_s, unnumbered) in [(0.5, 0), (0.0, 105)] {
        let log = log::procession(4200, gap_s);
        let (mut owners, mut without) = (HashMap::new(), 0);
        for report in records(&log, "-o cat020") {
            let address = report["I220"]["address"].clone();
            match (report["I161"]["trn"].as_u64(), report["I170"]["tre"] == 1) {
                (Some(number), false) => assert_eq!(owners.insert(number, address), None),
                (Some(number), true) => assert_eq!(owners.remove(&number), Some(address)),
                (None, is_last) => without += usize::from(!is_last),
            }
        }
        assert_eq!((owners.len(), without), (0, unnumbered));
    }
}

#[test]
fn periodic_reports_carry_their_period_and_the_newest_position() {
    let mut log = Log::at(0.0);
    for second in 0..13 {
        log.time = MIDNIGHT + 0.5 + f64::from(second);
        log.fly(df17(1), (44.0, 2.0), altitude(0));
    }
    let reports = records(&log, "-o cat021 --report-period 4");
    assert_eq!(
        column(&reports, "I077/time_of_day_s"),
        json!([4.0, 8.0, 12.0, 12.5 + 1.0 / 128.0])
    );
    let paths = "I016/report_period_s I071/time_of_day_s I295/fl_s";
    assert_eq!(
        pick(&reports[0], paths),
        json!([4.0, 3.5 + 1.0 / 128.0, 0.5])
    );
    assert_eq!(records(&log, "-o cat021")[0].get("I016"), None);
}

#[test]
fn service_messages_go_to_the_network_unless_switched() {
    let mut log = Log::at(MIDNIGHT + 0.1);
    log.identify(df17(1), 4, 3).time += 5.0;
    log.identify(df17(1), 4, 3);
    let over_udp = |format: &str, switch: &str| {
        let (socket, address) = udp_socket();
        records(&log, &format!("-o {format}=udp://{address}{switch}"));
        decoded(&datagrams(&socket).concat(), "")
    };
    let status = over_udp("cat021", "");
    assert_eq!(
        column(&status, "I000/report_type"),
        json!([1, 2, 3].repeat(3))
    );
    assert_eq!(
        pick(&status[0], "category I100/nogo I100/rn I100/tsv"),
        json!([23, 0, 1, 0])
    );
    assert_eq!(status[3]["I100"]["rn"], 0);
    assert_eq!(
        column(&over_udp("cat020", ""), "category"),
        json!([19, 19, 19])
    );
    assert!(over_udp("cat021", " --service-messages off").is_empty());
    assert!(records(&log, "-o cat021").is_empty());
    assert_eq!(records(&log, "-o cat020 --service-messages on").len(), 3);
}

#[test]
fn the_demo_is_marked_as_simulated_and_a_calibration_gives_the_amplitude() {
    let arguments = "--demo --duration 2 --effort fast -o cat021 -o cat020 --full-scale-dbm -40";
    let run = adsbrx().args(arguments.split(' ')).run().success();
    let all = decoded(&run.says("CAT021 edition 2.4").stdout, "");
    let (adsb, other): (Vec<_>, Vec<_>) = all.iter().partition(|line| line["category"] == 21);
    assert!(!adsb.is_empty() && !other.is_empty());
    assert!(other.iter().all(|report| report["I020"]["sim"] == 1));
    for report in adsb {
        let dbm = report["I132"]["amplitude_dbm"].as_f64().unwrap();
        assert!(
            report["I040"]["sim"] == 1 && (-100.0..=-37.0).contains(&dbm),
            "{report}"
        );
    }
}
