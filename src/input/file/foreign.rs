//! Kinds of file that people take for captures or logs, and what to do about each.

const OTHER_MAT: &str = "this is a MAT file of a version that adsbrx does not read; load it in \
    MATLAB or Octave, and save it again with `save -v7`";
const SPREADSHEET: &str = "this is a spreadsheet; save it as CSV, and name that file";

/// By their first bytes.
const SIGNATURES: [(&[u8], &str); 16] = [
    (b"\xFD7zXZ\0", "this is xz; try `xz -dc FILE | adsbrx -`"),
    (
        b"BZh91AY&SY",
        "this is bzip2; try `bzip2 -dc FILE | adsbrx -`",
    ),
    (
        b"\x04\x22\x4D\x18",
        "this is LZ4; try `lz4 -dc FILE | adsbrx -`",
    ),
    (
        b"PK\x03\x04",
        "this is a zip archive; unpack it, and name the file inside",
    ),
    (
        b"7z\xBC\xAF\x27\x1C",
        "this is a 7z archive; unpack it, and name the file inside",
    ),
    (
        b"Rar!\x1A\x07",
        "this is a RAR archive; unpack it, and name the file inside",
    ),
    (
        b"version https://git-lfs",
        "this stands in for a file in Git LFS; run `git lfs pull`",
    ),
    (
        b"Obj\x01",
        "this is an Avro file, as OpenSky publishes; try `avro-tools tojson FILE | adsbrx -`",
    ),
    (
        b"PAR1\x15",
        "this is a Parquet file; export its times and frames as CSV, and name that file",
    ),
    (
        b"ARROW1\0",
        "this is an Arrow or Feather file; export its times and frames as CSV, and name that file",
    ),
    (
        b"SQLite format 3\0",
        "this is an SQLite database; if it holds frames, export them with `sqlite3 -csv -header`",
    ),
    (
        b"\x89HDF\r\n",
        "this is an HDF5 file; save its samples with numpy.save, and name the .npy file",
    ),
    (b"\xD0\xCF\x11\xE0\xA1\xB1", SPREADSHEET),
    (b"MATLAB 7.3 MAT-file", OTHER_MAT),
    (b"# Created by Octave", OTHER_MAT),
    (b"Octave-1-", OTHER_MAT),
];

/// Zip archives that are known by the name of a member.
const ZIP_MEMBERS: [(&[u8], &str); 4] = [
    (b"[Content_Types].xml", SPREADSHEET),
    (b"xl/workbook", SPREADSHEET),
    (b"opendocument.spreadsheet", SPREADSHEET),
    (
        b".npy",
        "this is a NumPy .npz archive; unzip it, and name the .npy file inside",
    ),
];

/// What a file that starts with `head` is, and what to do, if it is of such a kind.
pub(super) fn advice(head: &[u8]) -> Option<&'static str> {
    let is_zip = head.starts_with(b"PK\x03\x04");
    let holds = |name| is_zip && memchr::memmem::find(head, name).is_some();
    let member = ZIP_MEMBERS.iter().find(|(name, _)| holds(name));
    let signed = || SIGNATURES.iter().find(|(magic, _)| head.starts_with(magic));
    let advice = member.or_else(signed).map(|&(_, advice)| advice);
    advice.or_else(|| is_mat_level_4(head).then_some(OTHER_MAT))
}

/// Level 4 has no signature: five small numbers and the first variable's name.
fn is_mat_level_4(head: &[u8]) -> bool {
    let word = |index: usize| Some(u32::from_le_bytes(*head.get(4 * index..)?.first_chunk()?));
    let name = word(4).and_then(|length| head.get(20..)?.get(..length as usize));
    let is_name = |name: &[u8]| name.iter().all(|&c| c.is_ascii_alphanumeric() || c == b'_');
    matches!(word(0), Some(0 | 10 | 20 | 30 | 40 | 50))
        && matches!(
            [word(1), word(2), word(3)],
            [Some(1..), Some(1..), Some(0 | 1)]
        )
        && matches!(name, Some([b'A'..=b'z', rest @ .., 0]) if is_name(rest))
}
