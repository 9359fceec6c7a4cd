use super::*;
use crate::geo::Position;
use crate::modes::{Address, encode};

/// 2024-06-13 08:58:39 UTC, a Thursday.
const BASE_MS: i64 = 1_718_269_119_000;

/// The log with an aircraft's next position report in place of each `@@`.
fn flown(log: &str) -> String {
    let report = |n: usize| {
        let place = Position {
            lat: 45.0 + 1e-3 * n as f64,
            lon: 0.0,
        };
        let me = encode::airborne_position(11, place, n % 2 == 1, 9000);
        encode::squitter(Address::icao(0x40_6752), false, me).to_string()
    };
    let parts = log.split("@@").enumerate();
    parts
        .map(|(n, part)| {
            if n == 0 {
                part.into()
            } else {
                report(n) + part
            }
        })
        .collect()
}

fn rows(times: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    flown(
        &times
            .into_iter()
            .map(|time| format!("{time},@@\n"))
            .collect::<String>(),
    )
}

fn told(log: &str, column: Option<&str>, format: Option<&str>) -> Outcome {
    let options = TimeOptions {
        columns: column.map(|it| it.parse().unwrap()),
        format: format.map(|it| it.parse().unwrap()),
        ..options()
    };
    read_in_pieces(Protocol::Avr, flown(log).as_bytes(), usize::MAX, options)
}

#[test]
fn a_date_is_found_in_every_form() {
    let with_fraction = r#"1718269119.25,@@
@@ 1718269119250
7,1718269119250000,@@
1718269119250000000|@@
1718269119,25;@@
1718269119,25 @@
"1718269119,25","@@"
*@@;1718269119.25
1718269119.25,*@@;
1718269119.25!ADS-B*@@;
1.71826911925e9,@@
"1,718,269,119.25",@@
1.718.269.119,25;@@
1718269119,250000,@@
1718269119 0.25 @@
sec,frame,nsec/1718269119,@@,250000000
<rx time="1718269119.25">@@<//rx>
rx: time=1718269119.25 rssi=-20, msg=@@
638538659192500000,@@
date,frame/45456.3740653935,@@
date,time,frame/45456,08:58:39.25,@@
2024-06-13T08:58:39.25Z,@@
[2024-06-13 10:58:39.250+02:00] *@@;
2024-06-13 08:58:39,250 - INFO - got @@
2024-06-13T03:28:39.25-0530 @@
2024-06-13 10:58:39.25 Europe//Paris @@
2024-06-13 10:58:39.25 +0200 CEST,@@
2024//06//13,08:58:39.250,@@
13.06.2024;08:58:39,250;@@
13//Jun//2024:08:58:39.25 +0000 @@
08:58:39.25,@@,13-Jun-24
20240613T085839.250Z @@
20240613085839250,@@
2024,6,13,8,58,39.25,@@
Zeit;Nachricht/13.6.24 8:58:39,25;@@
date,time,ms,hex/2024-06-13,08:58:39,250,@@
{"timestamp":1718269119.25,"frame":"@@"}
{"raw":"@@", "Time" : "2024-06-13T08:58:39.25Z"}
{'rxTime': {'secs': 1718269119, 'nanos': 250000000}, 'hex': '@@'}"#;
    let whole = r#"6//13//2024 8:58:39 AM,@@
"June 13, 2024 at 4:58:39 a.m. EDT",@@
2024-06-13 10:58:39 PM +1400 @@
2024-06-13 10:58:39 CEST @@
2024-06-13 08:58:39 -12 @@
Thu, 13 Jun 2024 10:58:39 +0200,@@
Thu Jun 13 10:58:39 CEST 2024 *@@;
Thu Jun 13 2024 10:58:39 GMT+0200 (CEST) @@
13th June 2024 08:58:39 @@
2024-06-13_08-58-39 @@
20240613 085839 @@
2024-06-13 08:58:39,17,@@"#;
    for (forms, fraction_ms) in [(with_fraction, 250), (whole, 0)] {
        for form in forms.lines() {
            // A single slash starts a new line.
            let lines: Vec<_> = form
                .split("//")
                .map(|part| part.replace('/', "\n"))
                .collect();
            let frames = text(flown(&lines.join("/")));
            assert_eq!(times_ms(&frames), [BASE_MS + fraction_ms], "{form}");
        }
    }
}

#[test]
fn a_small_number_is_a_time_only_where_it_must_be() {
    for form in [
        "2.5,@@",
        "@@,2.5",
        "2.5,-20,@@",
        "n,t,hex\n7,2.5,@@",
        "time_ms,hex\n2500,@@",
        "2500ms @@",
        "00:00:02.5 @@",
        "00:02.5,@@",
        r#"{"t":2.5,"hex":"@@"}"#,
    ] {
        assert_eq!(times_ms(&text(flown(form))), [2500], "{form}");
    }
    for form in [
        "7,17,@@",
        ",frame\n7,@@",
        "rssi,msg\n2.5,@@",
        "17,@@,2.5",
        "406752,@@",
        "192.168.100.200,@@",
    ] {
        assert!(text(flown(form))[0].time_estimated, "{form}");
    }
    for log in [
        rows(0..9),
        rows([17; 9]),
        rows([3.5, 9.1, 2.2, 8.0, 1.5, 7.7]),
    ] {
        assert!(
            text(&log)
                .iter()
                .all(|it| it.time_estimated && !it.time_doubtful),
            "{log}"
        );
    }
}

#[test]
fn the_steps_between_position_reports_show_the_unit() {
    let half_seconds =
        |start: f64, unit_s: f64| rows((0..6).map(|n| start + f64::from(n) * 0.5 / unit_s));
    for (start, unit_s, first_ms) in [
        (45_456.25, 86_400.0, 1_718_258_400_000),
        (45_456.25, 1.0, 45_456_250),
        (739_416.25, 86_400.0, 1_718_258_400_000),
        (0.25, 86_400.0, 21_600_000),
        (7000.0, 1e-3, 7000),
    ] {
        let times = times_ms(&text(half_seconds(start, unit_s)));
        assert_eq!((times[0], times[5] - times[0]), (first_ms, 2500), "{start}");
    }
}

#[test]
fn the_column_that_behaves_like_a_time_is_taken_and_named() {
    let row = |n: i32| {
        format!(
            "1408237098,{},@@,{}\n",
            900 - n * n % 7,
            1.7e9 + f64::from(n) / 2.0
        )
    };
    let log = format!(
        "serial,timestamp,hex,x\n{}",
        (0..20).map(row).collect::<String>()
    );
    let outcome = read(Protocol::Avr, flown(&log));
    assert!(
        outcome
            .opening
            .contains(r#"column 4 ("x"), read as Unix seconds"#),
        "{outcome:?}"
    );
    assert_eq!(times_ms(&outcome.frames())[19], 1_700_000_009_500);
}

#[test]
fn what_a_date_leaves_open_is_said() {
    let first_ms = |log: String, warning| times_ms(&read(Protocol::Avr, log).warns(warning))[0];
    let day_ms = 86_400_000;
    assert_eq!(
        first_ms(rows(["12/06/2024 08:58:39"]), "--time-format mdy"),
        BASE_MS - day_ms
    );
    assert_eq!(
        first_ms(rows(["6/12/2024 8:58:39 AM"]), "--time-format dmy"),
        BASE_MS - day_ms
    );
    assert_eq!(
        first_ms(rows(["2024-06-13 08:58:39 IST"]), "zone IST"),
        BASE_MS
    );
    assert_eq!(
        first_ms(rows(["Jun 13 08:58:39"]), "no year, so 2024"),
        BASE_MS
    );
    for log in [
        rows(["06/11/2024 23:59:59", "06/12/2024 00:00:01"]),
        rows(["23:59:59", "00:00:01"]),
    ] {
        let times = times_ms(&text(log));
        assert_eq!(times[1] - times[0], 2000);
    }
    read(Protocol::Avr, rows(["13 juin 2024 08:58:39"])).warns("date beside its time");
    read(Protocol::Avr, rows(["24-06-13 08:58:39"])).warns("two digits");
    let new_year = read(Protocol::Avr, rows(["Dec 31 23:59:59", "Jan  1 00:00:01"]));
    assert_eq!(
        times_ms(&new_year.warns("no year")),
        [1_735_689_599_000, 1_735_689_601_000]
    );
}

#[test]
fn times_that_cannot_be_used_are_reported_and_doubted() {
    for (log, warning) in [
        (
            "1.5,@@\nn/a,@@\n,@@",
            "kept 2 lines with no readable time, starting at line 2",
        ),
        (
            "time,frame\nnoon,@@\nlater,@@",
            "column 1 (\"time\") (as in \"noon\") seems",
        ),
        ("@@ 0.01 120000000000\n@@ 0.01 120060000000", "word 3"),
        ("J165T085839,@@\nJ165T085939,@@", "seems to hold times"),
        ("@@\n08:58:39\n@@\n08:59:39", "stand apart"),
        (
            r#"{"time":{"0":1,"1":61},"frame":{"0":"@@","1":"@@"}}"#,
            "stand apart",
        ),
        ("2024-06-13,@@\n2024-06-13,@@", "seems to hold times"),
        ("6/13/2024 8:58,@@\n6/13/2024 8:58,@@", "too coarse"),
        ("1.71827E+09,@@\n1.71827E+09,@@", "too coarse"),
    ] {
        let frames = read(Protocol::Avr, flown(log)).warns(warning);
        assert!(frames.last().unwrap().time_doubtful, "{log}");
    }
}

#[test]
fn the_flags_settle_what_cannot_be_told() {
    for (log, column, format, expected_ms) in [
        ("a,b,hex\n1.5,2.5,@@", Some("B"), None, 2500),
        ("1.5,2500,@@", Some("2"), Some("ms"), 2500),
        (
            "06/12/2024 08:58:39,@@",
            None,
            Some("mdy"),
            BASE_MS - 86_400_000,
        ),
        (
            "2024#165 08h58m39;@@",
            None,
            Some("%Y#%j %Hh%Mm%S"),
            BASE_MS,
        ),
        ("x,hex,y\n250,@@,2", Some("y,x"), None, 2250),
        ("2.5,@@", Some("none"), None, 0),
    ] {
        let outcome = told(log, column, format);
        assert_eq!(
            (times_ms(&outcome.frames()), &*outcome.warnings),
            (vec![expected_ms], ""),
            "{log}"
        );
    }
    let samples = told("sample,hex\n24000000,@@\n25200000,@@", None, Some("2.4MHz"));
    assert_eq!(times_ms(&samples.frames()), [0, 500]);
    told("a,hex\n1.5,@@", Some("b"), None).warns(r#"its columns are "a", "hex""#);
    told("a,hex\n1.5,@@", None, Some("%H:%M")).warns("no time can be read");
}

#[test]
fn a_time_may_stand_on_the_line_above_its_frame() {
    for record in ["T\n*@@;\n", "- time: T\n  frame: @@\n"] {
        let records = (0..1500).map(|n| record.replace('T', &(1_700_000_000 + n).to_string()));
        let times = times_ms(&text(flown(&records.collect::<String>())));
        assert!(
            times
                .into_iter()
                .eq((0..1500).map(|n| 1_700_000_000_000 + 1000 * n))
        );
    }
}

#[test]
fn logs_that_were_joined_each_keep_their_own_layout() {
    let log = flown("time,hex\n1.5,@@\ntime,hex\n2.5,@@\nhex;time_ms\n@@;3500\n");
    assert_eq!(times_ms(&text(log)), [1500, 2500, 3500]);
}

#[test]
fn a_wrong_time_is_ignored_and_a_silence_is_kept() {
    for (times, expected) in [
        ([10, 11, 3612, 13, 14], [10, 11, 11, 13, 14]),
        ([910, 911, 12, 913, 914], [910, 911, 911, 913, 914]),
        ([3610, 11, 12, 13, 14], [11, 11, 12, 13, 14]),
        ([10, 3611, 3612, 13, 14], [10, 10, 10, 13, 14]),
    ] {
        let frames = read(Protocol::Avr, format!("t,hex\n{}", rows(times))).warns("ignored");
        assert_eq!(times_ms(&frames), expected.map(|it| it * 1000));
    }
    assert_eq!(times_ms(&text(rows([10, 11, 3612, 3613])))[3], 3_613_000);
}

#[test]
fn a_log_that_runs_backwards_is_turned_round_or_named() {
    let backwards = rows((0..5000).rev().map(|n| 1.7e9 + f64::from(n)));
    let times = times_ms(&read(Protocol::Avr, backwards).warns("read from its end"));
    assert!(times.len() == 5000 && times.is_sorted());
    let by_aircraft = rows([0, 9, 18, 27, 1, 10, 19, 28].map(|n| 1_700_000_000 + n));
    read(Protocol::Avr, by_aircraft).warns("runs backwards in 1 place");
}

#[test]
fn without_times_an_aircrafts_positions_are_half_a_second_apart() {
    let position = |address| {
        let me = encode::airborne_position(
            11,
            Position {
                lat: 45.0,
                lon: 0.0,
            },
            false,
            9000,
        );
        format!("{}\n", encode::squitter(Address::icao(address), false, me))
    };
    let frames = text([1, 2, 1, 2, 2].map(position).concat() + SHORT);
    assert_eq!(times_ms(&frames), [0, 1, 500, 501, 1000, 1001]);
    assert!(frames.iter().all(|frame| frame.time_estimated));
}
