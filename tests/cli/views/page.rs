//! The page in headless Chromium. The checks are in page.py and choices.py.

use crate::common::{ADSBRX, Run, project, python, testbed};

#[track_caller]
fn check(args: &[&str]) {
    check_in("page.py", args);
}

#[track_caller]
fn check_in(script: &str, args: &[&str]) {
    let script = project("tests/cli/views").join(script);
    python().arg(script).arg(ADSBRX).args(args).run().success();
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn filters_units_and_columns_act_on_the_page_and_outlast_a_reload() {
    check_in("choices.py", &["choices"]);
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn an_old_position_or_rate_is_not_shown_as_current() {
    check_in("choices.py", &["ageing"]);
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn a_replay_is_listed_and_drawn_flat_and_in_3d_as_the_json_has_it() {
    check(&["replay"]);
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn live_trails_grow_then_fade_and_go() {
    check(&["live"]);
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn a_phone_can_show_and_steer_500_aircraft() {
    check(&["phone"]);
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn the_receiver_tab_plots_a_capture() {
    check(&["receiver"]);
}

#[test]
#[ignore = "needs Chromium and playwright"]
fn tiles_come_from_the_named_server_and_lie_in_their_places() {
    check(&["tiles"]);
}

#[test]
#[ignore = "needs Chromium, playwright and numpy"]
fn a_network_shows_its_fixes_suspects_and_stations() {
    check(&["network", testbed("sky/network.py").to_str().unwrap()]);
}
