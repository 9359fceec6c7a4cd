//! What particular consumers need: other editions, fewer items, and recordings with times.

use serde_json::json;

use super::log::{self, MIDNIGHT};
use super::read::{column, pick, records};
use crate::common::{Run, adsbrx};

const AT_THE_AIRPORT: &str = "-o cat021 --receiver 43.6,1.4";

#[test]
fn the_early_editions_have_their_own_codes() {
    let write = |edition| {
        records(
            &log::equipment(),
            &format!("{AT_THE_AIRPORT} --cat021-edition={edition}"),
        )
    };
    let reports = write("0.26");
    let paths =
        "edition I040/atp I040/arc I090/ac I090/pa I095/nucr I210/mds I200/ps I070/mode3a I155";
    assert_eq!(
        pick(&reports[0], paths),
        json!(["0.26", 1, 1, 2, 7, 2, 1, 1, "7700", {"bvr_fpm": 1025.0}])
    );
    assert_eq!(
        pick(
            reports.last().unwrap(),
            "I040/atp I040/arc I040/gbs I020/emitter_category I145"
        ),
        json!([3, 0, 1, 21, null])
    );
    assert_eq!(pick(&write("0.23")[0], "I070 I200/ps"), json!([null, 1]));

    let categories = records(&log::categories(), "-o cat021 --cat021-edition=0.23");
    assert_eq!(
        column(&categories[..8], "I020/emitter_category"),
        json!([null, 1, 3, 3, 3, 5, 6, 10])
    );
}

#[test]
fn edition_2_1_is_named_when_it_is_read_as_2_4() {
    let mut receiver = adsbrx();
    receiver
        .arg("-")
        .args(AT_THE_AIRPORT.split(' '))
        .args(["--cat021-edition", "2.1"]);
    let feed = receiver
        .run_with_input(log::equipment().text)
        .success()
        .says("edition 2.1")
        .stdout;
    let reader = adsbrx().args(["asterix", "-"]).run_with_input(feed);
    reader.success().says("try --cat021-edition 2.1");
}

#[test]
fn omitted_items_go_with_their_ages() {
    let arguments = format!("{AT_THE_AIRPORT} --asterix-omit I021/131,re --asterix-omit 145");
    assert_eq!(
        pick(
            &records(&log::equipment(), &arguments)[0],
            "I131 RE I145 I295/fl_s I295/gv_s"
        ),
        json!([null, null, null, null, 0.0])
    );
    let mut mandatory = adsbrx();
    mandatory.args(["-", "-o", "cat021", "--asterix-omit", "080"]);
    mandatory.run().exits_with(2).says("every record");
}

#[test]
fn recordings_are_read_back_with_their_times() {
    let bare = records(&log::services(), "-o cat021");
    for (framing, key, time) in [
        ("ioss", "time_of_day_s", 400.01),
        ("pcap", "time", MIDNIGHT + 400.01),
    ] {
        let recorded = records(
            &log::services(),
            &format!("-o cat021 --asterix-framing {framing}"),
        );
        assert_eq!(column(&recorded, "I131"), column(&bare, "I131"));
        assert!(
            (recorded[0][key].as_f64().unwrap() - time).abs() < 0.0101,
            "{}",
            recorded[0]
        );
    }
}

#[test]
fn two_categories_share_one_capture() {
    let both = records(
        &log::services(),
        "-o cat021 -o cat020 --asterix-framing pcap",
    );
    assert_eq!(column(&both[..2], "category"), json!([21, 20]));
}
