//! Captures saved by NumPy, MATLAB and SDRangel, and those that are not scaled or tuned as usual.

use super::signal::{self, capture, cf32, cu8, signed};
use super::{Folder, decodes, replay, times};
use crate::common::{Run, adsbrx, python};

#[test]
fn an_sdrangel_recording_gives_its_rate_and_date_at_either_depth() {
    let values = capture(3.3e6);
    let words = values.iter().map(|value| (value * 8_388_608.0) as i32);
    let deep: Vec<u8> = words.flat_map(i32::to_le_bytes).collect();
    let depths = [
        (16_u32, 1_000_000_000_u64, signed(&values, 2)),
        (24, 1_000_000_000_000, deep),
    ];
    let levels = depths.map(|(bits, date, data)| {
        let header = [
            &3_300_000_u32.to_le_bytes()[..],
            &1_090_000_000_u64.to_le_bytes(),
            &date.to_le_bytes(),
            &bits.to_le_bytes(),
            &[0; 4],
        ]
        .concat();
        let mut crc = flate2::Crc::new();
        crc.update(&header);
        let file = [header, crc.sum().to_le_bytes().into(), data].concat();
        let run = decodes(adsbrx().arg("-").run_with_input(file));
        let run = run.says("3.3 MS/s (from its SDRangel header)");
        assert_eq!(times(&run)[0].floor(), 1e9);
        run.json()[0]["rssi_dbfs"].as_f64().unwrap()
    });
    assert!((levels[0] - levels[1]).abs() < 0.2, "{levels:?}");
}

#[test]
fn floats_decode_at_any_scale_without_a_false_word_of_clipping() {
    let folder = Folder::new();
    for scale in [1e-8, 128.0, 2048.0, 32_768.0, 2e9] {
        let values: Vec<f32> = capture(2e6).iter().map(|value| value * scale).collect();
        let run = decodes(replay(&folder.write("a.bin", cf32(&values)), &[]));
        let run = run.says("not scaled to 1");
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert!(run.json()[0]["rssi_dbfs"].as_f64().unwrap() < 0.0);
    }
}

#[test]
fn a_large_dc_offset_hides_neither_the_format_nor_the_rate() {
    let folder = Folder::new();
    let values = [
        signal::noise(2e6, 0.3),
        capture(2e6),
        signal::noise(2e6, 0.05),
    ]
    .concat();
    // As cs8, these values are the codes of the digits 0 to 9.
    let values: Vec<f32> = values.iter().map(|value| value / 3.0 + 0.41).collect();
    for bytes in [cu8(&values), signed(&values, 1), cf32(&values)] {
        decodes(replay(&folder.write("a.bin", bytes), &[])).says("at 2 MS/s");
    }
}

#[test]
fn a_capture_that_is_tuned_off_centre_is_decoded_and_named() {
    let mut values = capture(8e6);
    for (n, pair) in values.as_chunks_mut().0.iter_mut().enumerate() {
        // A quarter of a turn for each sample puts the signal 2 MHz above the centre.
        (0..n % 4).for_each(|_| *pair = [-pair[1], pair[0]]);
    }
    let folder = Folder::new();
    let file = folder.write("a.cs16", signed(&values, 2));
    for flags in [&[][..], &["--rate", "8M"]] {
        decodes(replay(&file, flags)).says("--frequency 1088M");
    }
    let told = decodes(replay(&file, &["--frequency", "1088M"]));
    assert!(!told.stderr.contains("warning"), "{}", told.stderr);
}

#[test]
fn forms_that_are_not_read_are_named() {
    let forms: [(&[u8], &str); 5] = [
        (b"Obj\x01\x04\x16avro.schema", "Avro"),
        (b"MATLAB 7.3 MAT-file, Platform: GLNXA64", "save -v7"),
        (b"# Created by Octave 8.4.0\n# name: x\n", "save -v7"),
        (b"PK\x03\x04\x14\0[Content_Types].xml", "save it as CSV"),
        (b"\x93NUMPY\x01\0\xFF\0{'descr'", "NumPy header is cut off"),
    ];
    for (start, advice) in forms {
        let run = adsbrx().arg("-").run_with_input(start);
        run.exits_with(1).says(advice);
    }
}

#[test]
#[ignore = "needs NumPy and SciPy"]
fn arrays_that_numpy_and_scipy_saved_decode_or_are_refused_by_cause() {
    const SCRIPT: &str = r#"
import os, sys, numpy as np
from scipy.io import savemat
os.chdir(sys.argv[1])
x = np.fromfile("raw", np.complex64)
pairs = np.stack([x.real, x.imag], 1)
np.save("c64.npy", x)
np.save("big.npy", x.astype(">c16"))
np.save("pairs.npy", (pairs * 30000).astype(np.int16))
np.save("columns.npy", x.reshape(4, -1).T)
np.save("real.npy", abs(x))
np.save("planes.npy", np.ascontiguousarray(pairs.T))
np.savez("zipped.npz", x=x)
savemat("row.mat", {"note": "roof", "t": np.arange(1e5), "x": x})
counts = np.round(x.astype(complex).reshape(4, -1) * 2048)
savemat("columns.mat", {"buffers": counts.T, "Rs": 4e6}, do_compression=True)
savemat("rows.mat", {"buffers": counts})
savemat("pairs.mat", {"iq": pairs})
savemat("real.mat", {"x": abs(x)})
savemat("old.mat", {"x": x}, format="4")
open("cut.mat", "wb").write(open("row.mat", "rb").read()[:-999])
"#;
    let folder = Folder::new();
    folder.write("raw", cf32(&capture(4e6)));
    let script = python().args(["-c", SCRIPT]).arg(folder.path("")).run();
    script.success();
    let good = "c64.npy big.npy pairs.npy columns.npy row.mat columns.mat rows.mat pairs.mat";
    for name in good.split(' ') {
        decodes(replay(&folder.path(name), &[])).says("at 4 MS/s");
    }
    for (name, cause) in [
        ("real.npy", "real samples only"),
        ("planes.npy", "shape"),
        ("zipped.npz", "unzip it"),
        ("real.mat", "real samples only"),
        ("old.mat", "save -v7"),
        ("cut.mat", "cut off"),
    ] {
        replay(&folder.path(name), &[]).exits_with(1).says(cause);
    }
}
