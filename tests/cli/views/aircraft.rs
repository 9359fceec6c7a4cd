//! Countries, registrations and `--db-file`, and the suggestions for a mistaken input.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{ADSBRX, Run, adsbrx, json_lines, project, python};

const LOG: &str = "*8D4840D6202CC371C32CE0576098;\n*8D4840D6202CC371C32CE0576098;\n";

#[test]
fn a_database_reaches_the_tracks_aircraft_json_and_the_table() {
    let folder = TempDir::new().unwrap();
    let mut packed = GzEncoder::new(Vec::new(), Default::default());
    writeln!(
        packed,
        "4840D6;PH-XYZ;F70;10;FOKKER 70;1997;\"Made-up\" Air;"
    )
    .unwrap();
    fs::write(folder.path().join("db.csv.gz"), packed.finish().unwrap()).unwrap();
    let mut command = adsbrx();
    command.current_dir(&folder).env_remove("COLUMNS");
    command.args(["-", "--db-file", "db.csv.gz", "--write-json", "."]);
    command.args(["-o", "table", "-o", "tracks=tracks"]);
    let table = command.run_with_input(LOG).success().text();
    let read = |name| json_lines(&fs::read_to_string(folder.path().join(name)).unwrap()).remove(0);
    let pick = |line: &Value, keys: [&str; 4]| json!(keys.map(|key| &line[key]));

    let texts = ["PH-XYZ", "F70", "\"Made-up\" Air", "Netherlands"];
    let keys = ["registration", "type", "operator", "country"];
    assert_eq!(pick(&read("tracks"), keys), json!(texts));
    let listed = &read("aircraft.json")["aircraft"][0];
    assert_eq!(pick(listed, ["r", "t", "ownOp", "country"]), json!(texts));
    assert_eq!(listed["dbFlags"], 1);
    assert!(texts.iter().all(|text| table.contains(text)), "{table}");
}

#[test]
fn a_file_that_is_no_database_is_refused_and_none_is_overwritten() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("log"), LOG).unwrap();
    fs::write(folder.path().join("db"), "4840D6;PH-XYZ\n").unwrap();
    let run = |args: &[&str]| adsbrx().current_dir(&folder).arg("log").args(args).run();
    run(&["--db-file", "log"]).exits_with(1).says("line 1");
    run(&["--db-file", "absent"]).exits_with(1).says("absent");
    assert_ne!(run(&["--db-file", "db", "-o", "json=db"]).code, Some(0));
    assert_eq!(
        fs::read(folder.path().join("db")).unwrap(),
        b"4840D6;PH-XYZ\n"
    );
}

#[test]
#[ignore = "needs rs1090"]
fn countries_and_registrations_agree_with_rs1090() {
    let script = project("tests/cli/views/registrations.py");
    python().arg(script).arg(ADSBRX).run().success();
}

#[test]
fn a_mistaken_input_gets_a_suggestion() {
    let frame = "8D4840D6202CC371C32CE0576098";
    for (typed, meant) in [
        ("rtlsdr", "--device rtlsdr"),
        ("demo", "--demo"),
        ("localhost:30005", "beast://localhost:30005"),
        (frame, &format!("decode {frame}")),
    ] {
        let run = adsbrx().arg(typed).run().exits_with(1);
        run.says(&format!("did you mean `adsbrx {meant}`?"));
    }
}

#[test]
fn a_driver_is_named_as_it_should_be_written() {
    let run = adsbrx()
        .args(["--device", "rtl-sdr", "--print-config"])
        .run();
    run.success().says("`adsbrx --device rtlsdr`");
}

#[test]
fn escape_codes_in_a_name_are_spelt_out() {
    for args in [
        &["a\x1b[2Jb"][..],
        &["-", "--rate", "a\x1b[2Jb"],
        &["--a\x1b[2Jb"],
    ] {
        let run = adsbrx().args(args).env("CLICOLOR_FORCE", "1").run();
        assert!(!run.says(r"a\u{1b}[2Jb").stderr.contains("\x1b[2J"));
    }
}
