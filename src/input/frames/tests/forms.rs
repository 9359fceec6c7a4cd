use super::*;
use crate::input::frames::Reader;
use crate::input::frames::text::lines::MAX_LINE_BYTES;
use crate::modes::Address;

#[test]
fn a_frame_is_found_in_every_form() {
    let forms = [
        "F",
        "*F;",
        "@0000002570B2F;",
        "<0000002570B27FF;",
        "%0000002570B2F;",
        ":F;",
        "#MDS*F;(1,-80,3,0000000000001234)",
        "b'F'",
        "1539371430.25,1a330000519c8b7406F",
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
        let before = if frame == SHORT {
            before.replace("1a33", "1a32")
        } else {
            before.into()
        };
        let line = format!("{before}{frame}{after}");
        assert_eq!(hex(&text(&line)), [frame], "{line}");
        assert_eq!(hex(&text(line.to_lowercase())), [frame], "{line}");
    }
}

#[test]
fn a_line_may_hold_several_frames() {
    let array = format!(r#"[{{"t":1,"hex":"{LONG}"}},{{"t":3,"hex":"{SHORT}"}}]"#);
    assert_eq!(times_ms(&text(&array)), [1000, 3000]);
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
fn a_frame_may_be_written_in_pieces() {
    let bits = format!("{:0112b}", u128::from_str_radix(LONG, 16).unwrap());
    let apart = |digits: &str, width, gap| {
        let pieces: Vec<_> = (0..digits.len())
            .step_by(width)
            .map(|at| &digits[at..at + width])
            .collect();
        pieces.join(gap)
    };
    for line in [
        apart(LONG, 2, " "),
        apart(LONG, 2, ":"),
        apart(LONG, 4, " "),
        format!("{{0x{}}}", apart(LONG, 2, ", 0x")),
        format!("b'\\x{}'", apart(LONG, 2, "\\x")),
        format!("10:01:22 {} 45", apart(LONG, 2, " ")),
        apart(&format!("1A330000001A8B7406{LONG}"), 2, " "),
        format!("1A330000001A1A8B7406{LONG}"),
        "8D 4840D6 202CC371C32CE0 576098".into(),
        apart(&bits, 1, ","),
        bits,
    ] {
        assert_eq!(hex(&text(&line)), [LONG], "{line}");
    }
    assert_eq!(
        hex(&text(format!("10:01:22 {}", apart(REPLY, 2, " ")))),
        [REPLY]
    );
    for line in [
        "10 20 30 40 50 60 70",
        "20191221095823 started",
        "MB: 202CC371C32CE0",
    ] {
        assert!(read(Protocol::Avr, line).warns("holds no frame").is_empty());
    }
}

#[test]
fn encodings_line_ends_titles_and_empty_rows_make_no_difference() {
    let plain = format!("time,frame\n\n1.5,{LONG}\n# été\n2,{SHORT}");
    let expected = read(Protocol::Avr, &plain);
    assert_eq!(times_ms(&expected.frames()), [1500, 2000]);
    for line_end in ["\n", "\r\n", "\r", "\n,\n"] {
        let marked = format!("\u{FEFF}sep=,\nMy roof, June\n{plain}").replace('\n', line_end);
        let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
        for bytes in [
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            marked.clone().into_bytes(),
        ] {
            assert_eq!(
                read_in_pieces(Protocol::Avr, &bytes, 1, options()),
                expected
            );
        }
    }
}

#[test]
fn a_json_array_of_any_length_keeps_its_times() {
    let object =
        |n| serde_json::json!({"msg": {"hex": LONG, "by": [{"id": 1}, {"id": 2}]}, "t": n});
    let objects: serde_json::Value = (0..1500).map(object).collect();
    let pairs: serde_json::Value = (0..1500)
        .map(|n| serde_json::json!([f64::from(n), LONG]))
        .collect();
    let wrapped = serde_json::json!({"station": "roof", "frames": objects});
    let expected: Vec<_> = (0..1500).map(|n| 1000 * n).collect();
    for (index, log) in [
        format!("{objects}"),
        format!("{objects:#}"),
        format!("{pairs}"),
        format!("{wrapped}"),
        format!("{wrapped:#}"),
    ]
    .iter()
    .enumerate()
    {
        assert!(log.len() > 3 * MAX_LINE_BYTES);
        assert!(times_ms(&text(log)) == expected, "form {index}");
    }
}

#[test]
fn dump1090s_description_of_a_frame_gives_its_time_and_no_other_frame() {
    let described = |time| {
        format!(
            "*{LONG};\nCRC: 000000\nTime: {time}us\nDF:17 AA:4840D6 CA:5 ME:202CC371C32CE0\n  Ident: KLM1023\n\n"
        )
    };
    let log: String = (0..1200)
        .map(|n| described(3e6 + 1500.0 * f64::from(n)))
        .collect();
    let frames = text(log);
    assert_eq!((frames.len(), times_ms(&frames)[1198]), (1200, 1797));
}

#[test]
fn mode_ac_and_uat_come_out_of_logs_and_feeds() {
    let uat = "-007e6987d2d74238c1453855f89980c7524f;t=1700000000.125;";
    let log = format!("!fecfix=1;\n{uat}\n*7700;\n*0000;\n");
    let mut fed = Vec::new();
    Reader::new(Protocol::Avr, Timestamp::default()).push(log.as_bytes(), &mut fed);
    let logged = read(Protocol::Avr, log);
    assert_eq!(
        (&*logged.warnings, logged.packets[0].time().unix_seconds()),
        ("", 1_700_000_000.125)
    );
    for packets in [fed, logged.packets] {
        assert!(
            matches!(packets[..], [Packet::Uat(_), Packet::ModeAc(reply)] if reply.code == 0x7700)
        );
    }
}

#[test]
fn unreadable_lines_are_counted() {
    let huge = "8".repeat(MAX_LINE_BYTES + 1);
    let log = format!(
        "{LONG}\r\n\r\n*{};\r\n{huge}\r\n*{};\r\nnot a frame\r\n{SHORT}",
        &LONG[..20],
        &LONG[..14]
    );
    let counted = "4 lines with no readable frame, starting at line 3; 1 over the limit";
    assert_eq!(hex(&read(Protocol::Avr, log).warns(counted)), [LONG, SHORT]);
}

#[test]
fn a_spreadsheet_s_error_is_a_bad_time_and_no_comment() {
    let log = |start| format!("time,frame\n1.5,{LONG}\n{start},{SHORT}\n");
    for error in ["#N/A", "#NV", "#VALUE!", "#¡REF!", "#NAME?", "########"] {
        let frames = read(Protocol::Avr, log(error)).warns("no readable time");
        assert_eq!(hex(&frames), [LONG, SHORT], "{error}");
    }
    for comment in ["#2.5", "# 2.5", "#", "## 2.5", "# WHY?", "#Never"] {
        assert_eq!(hex(&text(log(comment))), [LONG], "{comment}");
    }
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
    let frames = read(Protocol::Beast, &stream).warns("cut-off");
    assert_eq!(hex(&frames), ["8D1A1A1A231530E0820820302F26", SHORT]);
    assert_eq!(
        (frames[0].clock, frames[1].signal.rssi_dbfs),
        (Some(0x1A1A_001A_001A), Some(0.0))
    );
}
