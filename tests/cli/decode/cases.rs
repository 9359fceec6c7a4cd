//! Inputs on which other decoders went wrong: `../shared/data/cases.jsonl`.

use serde_json::{Value, json};

use super::{assert_has, position};
use crate::common::{Finished, Run, adsbrx, json_lines, shared};

fn run(case: &Value, arguments: &[&str]) -> Finished {
    let mut command = adsbrx();
    command.args(arguments).arg("-");
    if let Some([lat, lon]) = case["receiver"].as_array().map(Vec::as_slice) {
        command.args(["--receiver", &format!("{lat},{lon}")]);
    }
    let frames = case["frames"].as_array().unwrap();
    let log: String = frames.iter().map(|frame| format!("{frame}\n")).collect();
    command.run_with_input(log).success()
}

/// What the line of each frame must hold, and what the track must hold at the end.
fn expected(name: &str) -> (Value, Value) {
    let nowhere = json!({"lat": null});
    let last = |before: usize, values: Value| {
        let lines = std::iter::repeat_n(&nowhere, before).chain([&values]);
        (lines.cloned().collect(), values)
    };
    let alone = |values: Value| (json!([values]), Value::Null);
    let taxiing = |lat: Value, lon: Value| json!({"on_ground": true, "lat": lat, "lon": lon, "ground_speed_kt": 17, "track_deg": 343.1});
    match name {
        "cpr_negative_zone_index" => last(
            1,
            json!({"icao": "7c0017", "lat": -35.8402, "lon": 150.28385, "altitude_ft": 4475}),
        ),
        "surface_south_west" => {
            let end = taxiing(json!(-23.43032), json!(-46.46737));
            (json!([{"on_ground": true}, end]), end)
        }
        "surface_without_reference" => last(1, taxiing(Value::Null, Value::Null)),
        "surface_across_greenwich" => {
            last(1, json!({"on_ground": true, "lat": 51.505, "lon": 0.055}))
        }
        "surface_across_equator" => last(
            1,
            json!({"on_ground": true, "lat": -0.129, "lon": -78.3575}),
        ),
        "local_reference_on_zone_edge" => alone(json!({"altitude_ft": 37025})),
        "valid_crc_wrong_position" | "airborne_and_surface_do_not_pair" => last(1, nowhere.clone()),
        "pair_straddles_nl_boundary" => last(2, json!({"lat": 10.472, "lon": 20.0})),
        "position_jump" => {
            let first = json!({"lat": 39.10414, "lon": 36.41866});
            (json!([nowhere, first, nowhere, nowhere]), first)
        }
        "type15_zero_fields" => {
            let place = json!({"lat": 57.2, "lon": -2.2, "altitude_ft": 3000});
            (
                json!([nowhere, place, {"lat": null, "altitude_ft": null}]),
                place,
            )
        }
        "negative_altitude" => alone(json!({"altitude_ft": -325})),
        "altitude_minus_1000" => alone(json!({"altitude_ft": -1000})),
        "airspeed_heading_north" => alone(
            json!({"heading_deg": 0, "ias_kt": 100, "geo_rate_fpm": 1024,
            "vertical_rate_fpm": 1024, "ground_speed_kt": null, "track_deg": null}),
        ),
        "reserved_opstatus" => {
            alone(json!({"tc": 31, "version": null, "nac_p": null, "sil": null}))
        }
        "df18_cf1_non_icao" => (
            json!([{}, {"callsign": "REF"}, {"lat": 43.65317}]),
            json!({"icao": "390dff", "address_type": "non_icao", "callsign": "REF", "category": "C2",
                "on_ground": true, "lat": 43.65317, "lon": 7.20139, "ground_speed_kt": null, "track_deg": null}),
        ),
        "valid_crc_altitude_jump" => (
            json!([{}, {"implausible": true}]),
            json!({"altitude_ft": 34000}),
        ),
        "valid_crc_velocity_jump" => (
            json!([{}, {"implausible": true}]),
            json!({"ground_speed_kt": 445, "track_deg": 272.1}),
        ),
        "df11_interrogator_code" => {
            let reply = json!({"icao": "471f85", "altitude_ft": 36025});
            (
                json!([{}, {}, {"frame": "5D471F858D6CF9", "interrogator_code": 1}, reply]),
                reply,
            )
        }
        "neighbour_address_callsign" => (
            json!([{}, {}, {}, {}, {"callsign": null}]),
            json!({"icao": "3c496a", "callsign": "TUI8EG", "altitude_ft": null}),
        ),
        "commb_50_or_60" => {
            let values =
                json!({"ground_speed_kt": 240, "track_deg": 239.1, "tas_kt": 228, "ias_kt": null});
            (json!([{}, {}, values]), values)
        }
        "beast_escape" => last(1, json!({"icao": "1a1a1a"})),
        _ => panic!("no expectation for the case {name}"),
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_every_case_gives_its_expected_result() {
    let cases = json_lines(&std::fs::read_to_string(shared("data/cases.jsonl")).unwrap());
    assert!(cases.len() >= 22);
    for case in &cases {
        let name = case["name"].as_str().unwrap();
        println!("{name}");
        let (of_frames, of_track) = expected(name);
        let (of_frames, lines) = (of_frames.as_array().unwrap(), run(case, &[]).json());
        assert_eq!(lines.len(), of_frames.len());
        for (line, values) in lines.iter().zip(of_frames) {
            assert_has(line, values.clone());
        }
        let tracks = run(case, &["-o", "tracks"]).json();
        match tracks.last() {
            Some(track) => assert_has(track, of_track),
            None => assert!(of_track.is_null()),
        }

        if name == "local_reference_on_zone_edge" {
            let alone = position(&run(case, &["decode"]).json()[0]).unwrap();
            assert!((alone.lat - 30.5054).abs() + (alone.lon - 33.44788).abs() < 2e-5);
        } else if name == "beast_escape" {
            let stream = run(case, &["-o", "beast"]).stdout;
            assert!(stream.ends_with(
                b"\x8D\x1A\x1A\x1A\x1A\x1A\x1A\x23\x15\x30\xE0\x82\x08\x20\x30\x2F\x26"
            ));
            assert_eq!(
                adsbrx()
                    .arg("-")
                    .run_with_input(stream)
                    .success()
                    .json()
                    .len(),
                2
            );
        }
    }
}
