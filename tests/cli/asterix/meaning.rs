//! Whether a record means what it says: ages, emergencies, periods and shared addresses.

use serde_json::{Value, json};

use super::log::{Log, MIDNIGHT, altitude, df17, me};
use super::read::{column, pick, records};

const HERE: (f64, f64) = (44.0, 2.0);
/// An emergency of type 28, with the squawk 7700.
const MAYDAY: [(u32, u64); 4] = [(5, 28), (8, 1), (11, 1), (24, 0x0aaa)];

fn log_of(text: &str) -> Log {
    Log {
        time: 0.0,
        text: text.into(),
    }
}

/// The records of one of the small inputs, with its own arguments and `more`.
fn case_with(name: &str, more: &[&str]) -> Vec<Value> {
    let rows = include_str!("../faults/asterix.jsonl").lines();
    let mut rows = rows.map(|line| serde_json::from_str::<Value>(line).unwrap());
    let row = rows.find(|row| row["name"] == name).unwrap();
    let own = row["args"].as_array().unwrap()[1..]
        .iter()
        .filter_map(Value::as_str);
    let arguments: Vec<_> = own.chain(more.iter().copied()).collect();
    records(
        &log_of(row["stdin"].as_str().unwrap()),
        &arguments.join(" "),
    )
}

fn case(name: &str) -> Vec<Value> {
    case_with(name, &[])
}

/// The values of the last report whose position is this many seconds into a small input.
fn at(reports: &[Value], seconds: f64, paths: &str) -> Value {
    let is_then = |report: &&Value| report["I073"]["time_of_day_s"] == 32_400.0 + seconds;
    pick(reports.iter().rfind(is_then).unwrap(), paths)
}

#[test]
fn two_aircraft_on_one_address_are_two_marked_tracks() {
    let log = log_of(include_str!("../faults/duplicate_address.csv"));
    let reports = records(&log, "-o cat021 --receiver 45,5");
    let (first, second): (Vec<_>, Vec<_>) = reports.iter().partition(|r| r["I161"]["trnum"] == 1);
    for report in &first {
        assert_eq!(
            pick(
                report,
                "I170/callsign I070/mode3a I200/ps I145/flight_level"
            ),
            json!(["AAA111", "1111", 0, 100.0])
        );
    }
    for track in [first, second] {
        assert_eq!(
            pick(track.last().unwrap(), "I040/atp I080/address"),
            json!([1, "4d2023"])
        );
    }
    let reports = records(&log, "-o cat020 --report-period 10");
    assert_eq!(column(&reports, "I030"), json!([[16], null, [16], null]));
    let early = records(&log, "-o cat021 --report-period 10 --cat021-edition=0.26");
    assert_eq!(column(&early, "I040/atp"), json!([0, 0]));
}

#[test]
fn version_3_emergencies_are_mapped_and_kept_whole_in_edition_2_6() {
    let paths = "I200/ps I210/vn I210/vns I090/nicbaro RE/sta/ps3_val";
    assert_eq!(
        at(&case("v3_emergency_7"), 1.5, paths),
        json!([1, 3, 1, 0, null])
    );
    let newest = case_with("v3_emergency_7", &["--cat021-edition=2.6"]);
    assert_eq!(at(&newest, 1.5, paths), json!([1, 3, 0, 0, 7]));

    let mut log = Log::at(MIDNIGHT);
    for code in 0..8 {
        let from = df17(code as u32 + 1);
        log.send(from, me(&[(5, 31), (43, 3)]))
            .send(from, me(&[(5, 28), (8, 1), (11, code)]));
        log.fly(from, HERE, altitude(0));
    }
    assert_eq!(
        column(&records(&log, "-o cat021"), "I200/ps"),
        json!([0, 1, 4, 3, 4, 5, 1, 1])
    );
}

#[test]
fn an_emergency_is_reported_without_a_position() {
    for more in [&[][..], &["--report-period", "4"]] {
        let reports = case_with("emergency_without_position", more);
        assert_eq!(
            pick(
                reports.last().unwrap(),
                "I130 I131 I073 I070/mode3a I200/ps I161/trnum"
            ),
            json!([null, null, null, "7700", 1, 1])
        );
    }
}

#[test]
fn the_start_and_the_end_of_an_emergency_are_reported_though_each_is_heard_once() {
    let mut log = Log::at(MIDNIGHT);
    log.fly(df17(1), HERE, altitude(0))
        .send(df17(1), me(&MAYDAY));
    log.time += 10.0;
    log.send(df17(1), me(&[(5, 28), (8, 1), (24, 0x0800)]));
    let reports = records(&log, "-o cat021");
    assert_eq!(column(&reports, "I200/ps"), json!([0, 1, 0]));
    assert_eq!(
        pick(&reports[1], "I077/time_of_day_s I295/ts_s"),
        json!([2.25, 2.2])
    );
    let reports = records(&log, "-o cat020");
    assert_eq!(
        column(&reports, "I070/mode3a"),
        json!([null, "7700", "1000", null])
    );
    assert_eq!(pick(&reports[1], "I041 I170/cst"), json!([null, 1]));
}

#[test]
fn every_period_reports_its_aircraft() {
    let paths = "I073/time_of_day_s I077/time_of_day_s I145/flight_level I295/fl_s";
    for (name, values) in [
        (
            "long_period_drops_aircraft",
            json!([32_409.0, 32_430.0, 100.0, 21.0]),
        ),
        ("last_period_lost", json!([32_402.5, 32_402.5, 100.0, 0.0])),
    ] {
        let reports: Vec<_> = case(name)
            .iter()
            .map(|report| pick(report, paths))
            .collect();
        assert_eq!(reports, [values]);
    }
    // The first aircraft has expired long before the period ends.
    let mut log = Log::at(MIDNIGHT + 1.0);
    log.fly(df17(1), HERE, altitude(0)).time += 130.0;
    log.fly(df17(2), HERE, altitude(0));
    let reports = records(&log, "-o cat021 --report-period 120");
    assert_eq!(
        column(&reports, "I080/address"),
        json!(["000001", "000002"])
    );
}

#[test]
fn an_item_is_as_old_as_its_oldest_part() {
    let (reports, paths) = (case("stale_geo_height"), "I140/geo_height_ft I295/gh_s");
    assert_eq!(at(&reports, 14.0, paths), json!([10_500.0, 13.9]));
    assert_eq!(at(&reports, 16.0, paths), json!([null, null]));

    let (reports, paths) = (
        case("stale_nic_supplement"),
        "I090/nucp_nic I090/pic I295/qi_s",
    );
    assert_eq!(at(&reports, 24.0, paths), json!([9, 12, 23.9]));
    assert_eq!(at(&reports, 32.0, paths), json!([8, 11, 0.0]));

    let (reports, paths) = (case("stale_emergency"), "I200/ps I070/mode3a I295/ts_s");
    assert_eq!(at(&reports, 96.0, paths), json!([1, "7700", 25.5]));
    assert_eq!(at(&reports, 104.0, paths), json!([0, null, 0.0]));

    // An operational status, a target state with its modes, then a velocity, 4 s apart.
    let mut log = Log::at(MIDNIGHT);
    for fields in [
        &[(5, 31), (43, 2)][..],
        &[(5, 29), (7, 1), (20, 500), (47, 1), (54, 1)],
        &[(5, 19), (8, 1), (24, 2), (35, 2)],
    ] {
        log.send(df17(1), me(fields)).time += 4.0;
    }
    log.fly(df17(1), HERE, altitude(0));
    assert_eq!(
        pick(
            &records(&log, "-o cat021")[0],
            "I295/qi_s I295/aos_s I295/ts_s I295/trd_s I295/gv_s"
        ),
        json!([12.0, 12.0, 8.0, 8.0, 4.0])
    );
}

#[test]
fn cat020_marks_a_held_flight_level_and_then_leaves_it_out() {
    let reports = case("cat020_held_flight_level");
    let level = |index: usize| pick(&reports[index], "I090/fl I090/v");
    assert_eq!(
        json!([2, 3, 16].map(level)),
        json!([[100.0, 0], [100.0, 1], [null, null]])
    );
}

#[test]
fn quality_indicators_agree_with_the_stated_version() {
    let paths = "I210/vn I090/nucp_nic I090/nacp I090/sil I090/nicbaro I090/sils";
    let reports = case("version_0_with_version_2_quality");
    assert_eq!(at(&reports, 1.5, paths), json!([0, 7, 0, 0, 0, 0]));
}

#[test]
fn a_vehicle_keeps_its_address_type() {
    assert_eq!(column(&case("atp_flips"), "I040/atp"), json!(vec![3; 7]));
}

#[test]
fn a_height_difference_that_overflows_is_sent_as_greater_than() {
    let reports = case("geo_height_greater_than");
    assert_eq!(
        at(&reports, 1.5, "I140/geo_height_ft"),
        json!([f64::from(0x7FFF) * 6.25])
    );
    let early = case_with("geo_height_greater_than", &["--cat021-edition=0.23"]);
    assert_eq!(
        pick(&early[0], "I140 I145/flight_level"),
        json!([null, 350.0])
    );
}

#[test]
fn an_airspeed_has_its_time() {
    let time = at(&case("airspeed_without_time"), 1.5, "I075/time_of_day_s");
    assert_eq!(time, json!([32_400.0 + 13.0 / 128.0]));
}

#[test]
fn version_1_tells_of_its_single_antenna_in_the_position() {
    assert_eq!(at(&case("v1_single_antenna"), 1.5, "I008/sa"), json!([1]));
}
