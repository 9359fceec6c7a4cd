use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::geo::Position;
use crate::modes::{Address, MLAT_RESULT_CLOCK, encode};

const LONG: &str = "8D4840D6202CC371C32CE0576098";
const SHORT: &str = "5D4840D6F8740F";
const REPLY: &str = "20001838CA3804";
const START_S: f64 = 1000.0;

fn read_in_pieces(
    protocol: Protocol,
    bytes: &[u8],
    piece: usize,
) -> (Vec<Reception>, Option<String>) {
    let mut reader = Reader::new(protocol, Timestamp::from_unix_seconds(START_S));
    let mut frames = Vec::new();
    bytes
        .chunks(piece)
        .for_each(|piece| reader.push(piece, &mut frames));
    reader.finish(&mut frames);
    let frames = frames.iter().filter_map(Packet::mode_s).copied();
    (frames.collect(), reader.problems())
}

fn read(protocol: Protocol, bytes: impl AsRef<[u8]>) -> (Vec<Reception>, Option<String>) {
    read_in_pieces(protocol, bytes.as_ref(), usize::MAX)
}

/// The frames of a text that has nothing wrong with it.
#[track_caller]
fn text(text: impl AsRef<[u8]>) -> Vec<Reception> {
    let (frames, problems) = read(Protocol::Avr, text);
    assert_eq!(problems, None);
    frames
}

fn hex(frames: &[Reception]) -> Vec<String> {
    frames
        .iter()
        .map(|reception| reception.frame.to_string())
        .collect()
}

/// Milliseconds from the start.
fn offsets_ms(frames: &[Reception]) -> Vec<i64> {
    frames
        .iter()
        .map(|frame| ((frame.time.unix_seconds() - START_S) * 1e3).round() as i64)
        .collect()
}

fn beast(clock: u64, level: u8, frame: &str) -> Vec<u8> {
    let frame: Frame = frame.parse().unwrap();
    let body = [&clock.to_be_bytes()[2..], &[level], frame.bytes()].concat();
    let escaped = body
        .into_iter()
        .flat_map(|byte| vec![byte; 1 + usize::from(byte == 0x1A)]);
    [0x1A, if frame.is_long() { b'3' } else { b'2' }]
        .into_iter()
        .chain(escaped)
        .collect()
}

fn clocked(clocks: impl IntoIterator<Item = u64>) -> Vec<Reception> {
    let records = clocks.into_iter().flat_map(|clock| beast(clock, 0, SHORT));
    read(Protocol::Beast, records.collect::<Vec<_>>()).0
}

#[test]
fn a_frame_is_found_in_every_form() {
    let forms = [
        "F",
        "*F;",
        "@0000002570B2F;",
        "<0000002570B27FF;",
        "%0000002570B2F;",
        ":F;",
        "0xF",
        "  \"F\" ",
        "'F',",
        "4840D6;F;",
        "1379574427.9127481!ADS-B*F;",
        r#"{"hex": "F", "df": 17}"#,
        "20240101120000,F",
        "\x1B[1;32mF\x1B[0m",
        "{\n*F;",
        "0.12345678901234\tF",
    ];
    for (form, frame) in forms
        .into_iter()
        .flat_map(|form| [(form, LONG), (form, SHORT)])
    {
        let (before, after) = form.rsplit_once('F').unwrap();
        let line = format!("{before}{frame}{after}");
        assert_eq!(hex(&text(&line)), [frame], "{line}");
        assert_eq!(hex(&text(line.to_lowercase())), [frame], "{line}");
    }
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let plain = format!("time,frame\n\n1.5,{LONG}\n# été\n2,{SHORT}");
    let expected = text(&plain);
    assert_eq!(offsets_ms(&expected), [1500, 2000]);
    for line_end in ["\n", "\r\n", "\r"] {
        let marked = format!("\u{FEFF}{}", plain.replace('\n', line_end));
        let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
        for bytes in [
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            marked.clone().into_bytes(),
        ] {
            assert_eq!(
                read_in_pieces(Protocol::Avr, &bytes, 1),
                (expected.clone(), None)
            );
        }
    }
}

#[test]
fn a_date_is_found_in_every_form() {
    let forms = [
        "1717664319.25,F",
        "F 1717664319250",
        "7,1717664319250000,F",
        "1717664319250000000|F",
        "1717664319,25;F",
        "\"1717664319,25\",\"F\"",
        "*F;1717664319.25",
        "1717664319.25,*F;",
        "1.71766431925e9,F",
        "\"1,717,664,319.25\",F",
        "1.717.664.319,25;F",
        "1\u{A0}717\u{A0}664\u{A0}319\u{A0}250;F",
        "2024-06-06T08:58:39.25Z,F",
        "[2024-06-06 10:58:39.250+02:00] *F;",
        "2024/06/06,08:58:39.250,F",
        "2024-06-06T03:28:39.25-0530 F",
        r#"{"timestamp":1717664319.25,"frame":"F"}"#,
        r#"{"raw":"F", "Time" : "2024-06-06T08:58:39.25Z"}"#,
    ];
    for form in forms {
        let frames = text(form.replace('F', LONG));
        assert_eq!(
            frames[0].time.unix_nanos(),
            1_717_664_319_250_000_000,
            "{form}"
        );
    }
}

#[test]
fn a_small_number_is_a_time_only_where_it_must_be() {
    let times = [
        "2.5,F",
        "F,2.5",
        "2.5,-20,F",
        "n,t,hex\n7,2.5,F",
        "00:00:02.5 F",
        r#"{"t":2.5,"hex":"F"}"#,
    ];
    for form in times {
        assert_eq!(offsets_ms(&text(form.replace('F', LONG))), [2500], "{form}");
    }
    for form in ["7,17,F", ",frame\n7,F", "rssi,msg\n2.5,F", "17,F,2.5"] {
        assert!(text(form.replace('F', LONG))[0].time_estimated, "{form}");
    }
    assert!(text("406752,8D40675258BDF05CDBFB59DA7D6F")[0].time_estimated);
}

#[test]
fn a_time_that_is_due_and_cannot_be_read_is_reported() {
    for log in ["1.5,F\nn/a,F\n,F", "time,frame\nnoon,F\nlater,F"] {
        let (frames, problems) = read(Protocol::Avr, log.replace('F', LONG));
        assert!(frames.last().unwrap().time_estimated, "{log}");
        let expected = "kept 2 lines with no readable time, starting at line 2";
        assert_eq!(problems.as_deref(), Some(expected), "{log}");
    }
    assert!(text(format!("192.168.100.200,{LONG}"))[0].time_estimated);
}

#[test]
fn a_line_may_hold_several_frames() {
    let array = format!(r#"[{{"t":1,"hex":"{LONG}"}},{{"t":3,"hex":"{SHORT}"}}]"#);
    assert_eq!(offsets_ms(&text(&array)), [1000, 3000]);
    let parsed: serde_json::Value = serde_json::from_str(&array).unwrap();
    assert_eq!(text(format!("{parsed:#}")), text(&array));
    for line in [
        array,
        format!("*{LONG};*0000;*{SHORT};"),
        format!("{LONG} {SHORT}"),
    ] {
        assert_eq!(hex(&text(line)), [LONG, SHORT]);
    }
    assert_eq!(hex(&text(format!("{LONG},{}", &LONG[8..22]))), [LONG]);
    assert_eq!(text(format!("*{SHORT};").repeat(5000)).len(), 5000);
}

#[test]
fn a_column_vouches_only_for_the_address_that_the_parity_gives() {
    let address = Address::icao(REPLY.parse::<Frame>().unwrap().remainder());
    let frames = text(format!("1,{address},{REPLY}\n2,ABCDEF,{REPLY}\n{REPLY}"));
    assert!(
        frames
            .iter()
            .map(|frame| frame.address_known)
            .eq([true, false, false])
    );
}

#[test]
fn unreadable_lines_are_counted() {
    let huge = "8".repeat(text::MAX_LINE_BYTES + 1);
    let log = format!(
        "{LONG}\r\n\r\n*{};\r\n{huge}\r\n*{};\r\nnot a frame\r\n{SHORT}",
        &LONG[..20],
        &LONG[..14]
    );
    let (frames, problems) = read(Protocol::Avr, log);
    assert_eq!(hex(&frames), [LONG, SHORT]);
    let problems = problems.unwrap();
    assert!(
        ["4 lines", "line 3", "1 over the limit"]
            .iter()
            .all(|part| problems.contains(part)),
        "{problems}"
    );
}

#[test]
fn a_spreadsheet_s_error_is_a_bad_time_and_no_comment() {
    let log = |start| format!("time,frame\n1.5,{LONG}\n{start},{SHORT}\n");
    for error in ["#N/A", "#NV", "#VALUE!", "#¡REF!", "#NAME?", "########"] {
        let (frames, problems) = read(Protocol::Avr, log(error));
        assert_eq!(hex(&frames), [LONG, SHORT], "{error}");
        assert!(problems.unwrap().contains("time"), "{error}");
    }
    for comment in ["#2.5", "# 2.5", "#", "## 2.5", "# WHY?", "#Never"] {
        assert_eq!(hex(&text(log(comment))), [LONG], "{comment}");
    }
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
    assert_eq!(offsets_ms(&frames), [0, 1, 500, 501, 1000, 1001]);
    assert!(frames.iter().all(|frame| frame.time_estimated));
}

#[test]
fn beast_survives_escapes_other_types_and_cuts() {
    let escaped = beast(0x1A1A_001A_001A, 0x1A, "8D1A1A1A231530E0820820302F26");
    let stream = [
        &escaped[5..],
        &escaped,
        b"\x1A1\0\0\0\0\0\0\0\0\0",
        b"\x1A4status\x1A\x1A3 and more of it to come",
        &beast(1, 255, LONG)[..12],
        &beast(2, 255, SHORT),
        &beast(3, 255, LONG)[..12],
    ]
    .concat();
    let (frames, problems) = read(Protocol::Beast, &stream);
    assert_eq!(hex(&frames), ["8D1A1A1A231530E0820820302F26", SHORT]);
    assert_eq!(
        (frames[0].clock, frames[1].signal.rssi_dbfs),
        (Some(0x1A1A_001A_001A), Some(0.0))
    );
    assert!(problems.unwrap().contains("cut-off"));
}

#[test]
fn a_clock_gives_times_across_restarts_and_marks() {
    let second = 12_000_000;
    let frames = clocked([
        500 * second,
        502 * second,
        MLAT_RESULT_CLOCK,
        0,
        503 * second,
        1,
        1 + second,
    ]);
    assert_eq!(offsets_ms(&frames), [0, 2000, 2000, 2000, 3000, 3000, 4000]);
    assert_eq!(offsets_ms(&clocked([0, second])), [0, 1000]);
    assert_eq!(offsets_ms(&clocked([0, 0, 0, 900 * second])), [0, 1, 2, 2]);
    assert_eq!(
        clocked([768 + 1200])[0].time,
        Timestamp::from_unix_seconds(START_S + 100e-6)
    );
}

#[test]
fn a_gps_clock_is_told_from_a_counter() {
    let gps = clocked((0..400).map(|n| ((40_000 + n / 100) << 30) | (n % 100 * 10_000_000)));
    assert_eq!(offsets_ms(&gps)[399], 3990);
    let counter = clocked((0..400).map(|n| (40_000 << 30) + n * 12_000_000));
    assert_eq!(offsets_ms(&counter)[399], 399_000);
}

/// Bytes that are likely to reach deep into either parser.
fn nearly_a_log() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        LONG,
        SHORT,
        "*",
        "@0000002570B2",
        "<",
        ";",
        ",",
        "\"",
        "{",
        "}",
        "\"t\":",
        "time",
        "\n",
        "\r",
        " ",
        ".",
        "-",
        "+",
        ":",
        "2024-06-06T",
        "9999-12-31 ",
        "99:59:59",
        "99999999999999999999",
        "1e308",
        "4",
        "\x1A",
        "\x1A2",
        "\x1A3",
    ];
    let piece = prop_oneof![
        4 => prop::sample::select(pieces.to_vec()).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..24),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5_000,
        rng_seed: RngSeed::Fixed(1090),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_read_the_same_in_any_pieces(bytes in nearly_a_log(), piece in 1..30_usize) {
        for protocol in [Protocol::Beast, Protocol::Avr] {
            prop_assert_eq!(read_in_pieces(protocol, &bytes, piece), read(protocol, &bytes));
        }
    }

    #[test]
    fn no_rubbish_hides_the_frames_that_follow(rubbish in nearly_a_log()) {
        let as_text = [&rubbish[..], b"\n", LONG.as_bytes()].concat();
        prop_assert_eq!(hex(&read(Protocol::Avr, as_text).0).pop().unwrap(), LONG);
        // Rubbish that ends in a lone 1A takes one record with it.
        let as_beast = [rubbish, beast(1, 1, SHORT), beast(2, 1, LONG)].concat();
        prop_assert_eq!(hex(&read(Protocol::Beast, as_beast).0).pop().unwrap(), LONG);
    }
}
