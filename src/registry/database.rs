//! tar1090's database of aircraft, `aircraft.csv`.
//!
//! A row holds the address, registration, type, flags, description, year and operator. The
//! original has semicolons between them, and a backslash before a semicolon that is text. A copy
//! that went through a spreadsheet may have commas or tabs, quotes, and a header instead.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Airframe;
use crate::text::{plural, printable};

/// The whole of tar1090's file is about 35 MB.
const MAX_FILE_BYTES: u64 = 200_000_000;
/// Its longest row has a few hundred bytes.
const MAX_ROW_BYTES: u64 = 4096;
const SEPARATORS: [char; 4] = [';', ',', '\t', '|'];
/// ICAO's designators have up to four characters, and the file has one of five.
const MAX_TYPE_CHARACTERS: usize = 5;
const LAYOUT: &str = "address;registration;type;flags;description;year;operator";

/// The rows are kept as one text, since a string for each cell would take five times the memory.
#[derive(Default)]
pub(crate) struct Database {
    /// A line for each row, with tabs between the cells that follow the address.
    text: String,
    /// Each address with the place of its row in `text`, sorted.
    index: Vec<(u32, u32)>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum DatabaseError {
    #[error(transparent)]
    Read(#[from] io::Error),
    #[error("it is larger than {} MB", MAX_FILE_BYTES / 1_000_000)]
    TooLarge,
    #[error("it lists no aircraft; tar1090's aircraft.csv.gz has rows of {LAYOUT}")]
    Empty,
    #[error("line {0} is not a row of {LAYOUT}, as in tar1090's aircraft.csv.gz")]
    Foreign(u64),
}

impl Database {
    /// Reads the uncompressed file. It also gives a warning if some rows had to be left out.
    pub(crate) fn read(file: impl Read) -> Result<(Self, Option<String>), DatabaseError> {
        let mut decoder = DecodeReaderBytesBuilder::new();
        let file = decoder.strip_bom(true).bom_override(true).build(file);
        let mut file = BufReader::new(file).take(MAX_FILE_BYTES);
        let (mut database, mut line) = (Self::default(), Vec::new());
        let (mut skipped, mut first_skipped) = (0, None);
        for number in 1.. {
            if !read_line(&mut file, &mut line)? {
                break;
            }
            if line.len() as u64 > MAX_ROW_BYTES {
                return Err(DatabaseError::Foreign(number));
            }
            // Text that is not UTF-8 was saved by a Windows program.
            let windows = |_| encoding_rs::WINDOWS_1252.decode(&line).0;
            let row = str::from_utf8(&line).map_or_else(windows, Into::into);
            if row.contains(char::is_alphanumeric) && database.add(&row).is_none() {
                first_skipped.get_or_insert(number);
                skipped += 1;
            }
        }
        if file.limit() == 0 {
            return Err(DatabaseError::TooLarge);
        }
        let warning = match first_skipped {
            Some(line) if database.index.is_empty() || skipped > 10 + database.len() => {
                return Err(DatabaseError::Foreign(line));
            }
            None if database.index.is_empty() => return Err(DatabaseError::Empty),
            // That is the header.
            Some(1) if skipped == 1 => None,
            first => first.map(|line| {
                let lines = plural(skipped, "line");
                format!("left out {lines} not of the form {LAYOUT}, the first at line {line}")
            }),
        };
        database.index.sort_unstable();
        database.text.shrink_to_fit();
        Ok((database, warning))
    }

    /// None if the row is not one of this database.
    fn add(&mut self, row: &str) -> Option<()> {
        let separator = row.chars().find(|c| SEPARATORS.contains(c))?;
        let cells = split(row, separator);
        let cell = |index: usize| cells.get(index).map_or("", |cell| cell.trim());
        let is_address = cell(0).len() <= 6 && cell(0).bytes().all(|b| b.is_ascii_hexdigit());
        let is_type = cell(2).chars().count() <= MAX_TYPE_CHARACTERS;
        let is_flags = cell(3).bytes().all(|digit| matches!(digit, b'0' | b'1'));
        (is_address && is_type && is_flags).then_some(())?;
        let address = u32::from_str_radix(cell(0), 16).ok()?;
        self.index.push((address, self.text.len() as u32));
        for index in 1..=6 {
            self.text.push_str(&printable(cell(index)));
            self.text.push(if index < 6 { '\t' } else { '\n' });
        }
        Some(())
    }

    pub(crate) fn len(&self) -> u64 {
        self.index.len() as u64
    }

    /// Of two rows for one address the later counts, so users can append their corrections.
    pub(super) fn find(&self, address: u32) -> Option<Airframe> {
        let end = self.index.partition_point(|entry| entry.0 <= address);
        let (_, start) = self.index[..end].last().filter(|last| last.0 == address)?;
        let mut cells = self.text[*start as usize..].lines().next()?.split('\t');
        let mut next = || cells.next().filter(|cell| !cell.is_empty());
        // The first character is the lowest bit.
        let bits = |flags: &str| flags.bytes().rfold(0, |bits, digit| bits << 1 | digit & 1);
        Some(Airframe {
            country: None,
            registration: next().map(String::from),
            type_code: next().map(String::from),
            flags: next().map_or(0, bits),
            description: next().map(String::from),
            year: next().map(String::from),
            operator: next().map(String::from),
        })
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Database of {}", plural(self.len(), "row"))
    }
}

/// Reads up to LF, CRLF or CR, or until the line is too long. False at the end of the file.
fn read_line(file: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    while line.len() as u64 <= MAX_ROW_BYTES {
        let bytes = file.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', bytes);
        let length = end.unwrap_or(bytes.len());
        line.extend_from_slice(&bytes[..length]);
        match bytes.get(length).copied() {
            None if length == 0 => return Ok(!line.is_empty()),
            None => file.consume(length),
            Some(ending) => {
                file.consume(length + 1);
                if ending == b'\r' && file.fill_buf()?.starts_with(b"\n") {
                    file.consume(1);
                }
                break;
            }
        }
    }
    Ok(true)
}

/// The cells of a row. In the original a quote is plain text, so it counts only around a cell.
fn split(row: &str, separator: char) -> Vec<String> {
    let (mut cells, mut rest) = (Vec::new(), Some(row));
    while let Some(text) = rest {
        let (cell, after) = quoted(text, separator).unwrap_or_else(|| escaped(text, separator));
        cells.push(cell);
        rest = after.strip_prefix(separator);
    }
    cells
}

/// A first cell in quotes, inside which a quote is doubled, and the text after it.
fn quoted(text: &str, separator: char) -> Option<(String, &str)> {
    let (mut cell, mut rest) = (
        String::new(),
        text.trim_start_matches(' ').strip_prefix('"')?,
    );
    loop {
        let (part, after) = rest.split_once('"')?;
        cell.push_str(part);
        let Some(more) = after.strip_prefix('"') else {
            let after = after.trim_start_matches(' ');
            return (after.is_empty() || after.starts_with(separator)).then_some((cell, after));
        };
        cell.push('"');
        rest = more;
    }
}

/// A first cell in which a backslash makes the next character plain, and the text after it.
fn escaped(text: &str, separator: char) -> (String, &str) {
    let (mut cell, mut characters) = (String::new(), text.char_indices());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => cell.extend(characters.next().map(|(_, plain)| plain)),
            _ if character == separator => return (cell, &text[at..]),
            _ => cell.push(character),
        }
    }
    (cell, "")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: impl AsRef<[u8]>) -> Result<(Database, Option<String>), DatabaseError> {
        Database::read(bytes.as_ref())
    }

    #[test]
    fn a_row_is_read_as_tar1090_and_as_spreadsheets_write_it() {
        let expected = Airframe {
            country: None,
            registration: Some("Z-ABC".into()),
            type_code: Some("B738".into()),
            description: Some("BOEING 737-800".into()),
            year: Some("2004".into()),
            operator: Some("\"Aéro\"; Co".into()),
            flags: 9,
        };
        let original = "004002;Z-ABC;B738;1001;BOEING 737-800;2004;\"Aéro\"\\; Co;\n";
        let commas =
            "\u{feff}icao,reg\r\n4002,Z-ABC,B738,1001,BOEING 737-800,2004,\"\"\"Aéro\"\"; Co\"";
        let utf16 = commas.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let windows = encoding_rs::WINDOWS_1252.encode(original).0.into_owned();
        for file in [original.into(), commas.into(), utf16, windows] {
            let (database, warning) = read(file).unwrap();
            assert_eq!(database.find(0x4002).as_ref(), Some(&expected));
            assert_eq!((database.find(0x4003), warning), (None, None));
        }
    }

    #[test]
    fn a_later_row_counts_and_a_bad_one_is_named() {
        let (database, warning) = read("ABCDEF;OLD\r\n4E+12;X\r\nabcdef;N\x1bEW\r\n").unwrap();
        let registration = database.find(0xAB_CDEF).unwrap().registration;
        assert_eq!(registration.unwrap(), r"N\u{1b}EW");
        assert!(warning.unwrap().ends_with("the first at line 2"));
    }

    #[test]
    fn other_files_are_refused() {
        let opensky = "icao24,registration,manufacturericao\naa3487,N757F,RAYTHEON\n";
        for file in [opensky, "{\"a\": 1}", &"x".repeat(100_000)] {
            assert!(matches!(read(file), Err(DatabaseError::Foreign(1))));
        }
        assert!(matches!(read("\n"), Err(DatabaseError::Empty)));
    }
}
