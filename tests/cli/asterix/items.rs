//! Every item of every edition, against libasterix in both directions.

use std::path::Path;

use adsbrx::asterix::{Edition, Record, Value};
use serde_json::Value as Json;

use super::{log, script, temporary};
use crate::common::{Run, adsbrx, shared};

/// The lines of `adsbrx asterix`, once libasterix has agreed with every value in them.
fn read_as_libasterix_does(file: &Path, [cat020, cat021]: [&str; 2]) -> Vec<Json> {
    let mut reader = adsbrx();
    reader.args([
        "asterix",
        "--cat020-edition",
        cat020,
        "--cat021-edition",
        cat021,
    ]);
    let printed = reader.arg(file).run().success();
    let checked = script("same_reading.py")
        .arg(file)
        .args([cat020, cat021])
        .run_with_input(&printed.stdout)
        .success();
    let lines = printed.json();
    assert_eq!(checked.text().trim().parse(), Ok(lines.len()));
    lines
}

fn value(json: &Json) -> Value {
    match json {
        Json::Number(number) => match number.as_u64() {
            Some(code) => Value::Code(code),
            None => Value::Number(number.as_f64().unwrap()),
        },
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(elements) => Value::List(elements.iter().map(value).collect()),
        _ => Value::Group(members(json).collect()),
    }
}

fn members(json: &Json) -> impl Iterator<Item = (&'static str, Value)> {
    let object = json.as_object().unwrap().iter();
    object.map(|(name, member)| (&*name.clone().leak(), value(member)))
}

fn agrees_in_both_directions(edition: Edition, name: &str, items: usize) {
    let theirs = script("make_samples.py").arg(name).run().success().stdout;
    let cat020 = if name == "20/1.9" { "1.9" } else { "1.10" };
    let cat021 = name.strip_prefix("21/").unwrap_or("2.4");
    let lines = read_as_libasterix_does(temporary(&theirs).path(), [cat020, cat021]);

    let (mut ours, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
    for line in &lines {
        let mut record = Record::new(edition);
        for (name, value) in members(line).filter(|(name, _)| name.starts_with(char::is_uppercase))
        {
            seen.insert(name);
            record.set(name, value);
        }
        let start = ours.len();
        record.encode(&mut ours).unwrap();
        assert_eq!(
            Some(&ours[start..]),
            theirs.get(start..ours.len()),
            "{line}"
        );
    }
    assert_eq!((ours.len(), seen.len()), (theirs.len(), items));
}

#[test]
#[ignore = "needs libasterix"]
fn every_item_of_cat021() {
    agrees_in_both_directions(Edition::Cat021V2_4, "21/2.4", 44);
    agrees_in_both_directions(Edition::Cat021V2_1, "21/2.1", 44);
    agrees_in_both_directions(Edition::Cat021V2_6, "21/2.6", 44);
}

#[test]
#[ignore = "needs libasterix"]
fn every_item_of_the_early_cat021() {
    agrees_in_both_directions(Edition::Cat021V0_23, "21/0.23", 28);
    agrees_in_both_directions(Edition::Cat021V0_26, "21/0.26", 30);
}

#[test]
#[ignore = "needs libasterix"]
fn our_reports_in_each_edition_of_cat021() {
    let logs = [log::corners(), log::extremes(), log::equipment()].map(|log| log.text);
    for edition in ["0.23", "0.26", "2.1", "2.6"] {
        let mut receiver = adsbrx();
        receiver.args(["-", "-o", "cat021", "--cat021-edition", edition]);
        receiver.args(["--receiver", "43.6,1.4", "--max-range", "20000"]);
        let feed = temporary(&receiver.run_with_input(logs.concat()).success().stdout);
        assert_eq!(
            read_as_libasterix_does(feed.path(), ["1.10", edition]).len(),
            5 + 3 + 3
        );
    }
}

#[test]
#[ignore = "needs libasterix"]
fn every_item_of_cat020() {
    agrees_in_both_directions(Edition::Cat020V1_9, "20/1.9", 28);
    agrees_in_both_directions(Edition::Cat020V1_10, "20/1.10", 28);
}

#[test]
#[ignore = "needs libasterix"]
fn every_item_of_the_service_messages() {
    agrees_in_both_directions(Edition::Cat019V1_3, "19/1.3", 12);
    agrees_in_both_directions(Edition::Cat023V1_3, "23/1.3", 11);
}

#[test]
#[ignore = "needs ../shared and libasterix"]
fn shared_real_recordings_decode_as_libasterix_decodes_them() {
    for (name, records) in [
        ("cat019ed1.3.bin", 1),
        ("cat020ed1.5.bin", 1),
        ("cat021ed2.1.bin", 1),
        ("cat21_re.ast", 2),
    ] {
        let cat021 = if name.contains("2.1") { "2.1" } else { "2.4" };
        let file = shared(&format!("data/asterix/{name}"));
        assert_eq!(
            read_as_libasterix_does(&file, ["1.10", cat021]).len(),
            records
        );
    }
}
