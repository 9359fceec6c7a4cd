//! SigMF archives: tar files that hold the metadata and the data, in either order.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};

use crate::input::Monitor;
use crate::input::bytes::ByteStream;
use crate::input::iq::Header;
use crate::input::iq::sigmf::{self, Metadata, SigmfError};

const TAR_BLOCK_BYTES: u64 = 512;
/// A member's long name and extended attributes are held in memory.
const MAX_MEMBER_HEADER_BYTES: u64 = 1 << 20;

/// Why an archive cannot be used.
#[derive(Debug, thiserror::Error)]
pub(super) enum ArchiveError {
    #[error("the archive holds no .sigmf-data file; unpack it, and name the capture inside")]
    NoData,
    #[error(
        "this is not a sound SigMF archive, with headers within the limit of 1 MiB; copy it \
         again, or name a .sigmf-meta file"
    )]
    Damaged(#[from] io::Error),
    #[error(transparent)]
    Metadata(#[from] SigmfError),
}

struct Member {
    path: PathBuf,
    length: u64,
}

impl Member {
    /// Reads a header, and leaves `reader` at the member's content.
    fn next(reader: &mut impl Read) -> io::Result<Option<Self>> {
        let mut archive = tar::Archive::new(reader.take(MAX_MEMBER_HEADER_BYTES));
        let Some(entry) = archive.entries()?.next().transpose()? else {
            return Ok(None);
        };
        let (path, length) = (entry.path()?.into_owned(), entry.size());
        Ok(Some(Self { path, length }))
    }

    /// macOS adds a `._NAME` file of attributes beside each file.
    fn has_extension(&self, extension: &str) -> bool {
        let name = self.path.file_name().unwrap_or_default();
        self.path.extension() == Some(extension.as_ref())
            && !name.as_encoded_bytes().starts_with(b"._")
    }

    fn padded_length(&self) -> u64 {
        let padded = self.length.checked_next_multiple_of(TAR_BLOCK_BYTES);
        padded.unwrap_or(u64::MAX)
    }
}

/// The header and the samples of the first recording. In a pipe, metadata that follows the
/// samples comes too late, and the header is empty.
pub(super) fn open(
    path: &Path,
    mut bytes: ByteStream,
) -> Result<(Header, ByteStream), ArchiveError> {
    let mut last_metadata = None;
    let data = loop {
        let member = Member::next(&mut bytes)?.ok_or(ArchiveError::NoData)?;
        if member.has_extension(sigmf::DATA_EXTENSION) {
            break member;
        }
        let mut content = (&mut bytes).take(member.padded_length());
        if member.has_extension(sigmf::META_EXTENSION) {
            let metadata = Metadata::read((&mut content).take(member.length))?;
            last_metadata = Some((member.path, metadata));
        }
        io::copy(&mut content, &mut io::sink())?;
    };
    let wanted = data.path.with_extension(sigmf::META_EXTENSION);
    let metadata = match last_metadata {
        Some((path, metadata)) if path == wanted => Some(metadata),
        _ if bytes.piped => None,
        _ => look_further(path, bytes.compressed, &wanted)?,
    };
    let header = metadata.map(|metadata| metadata.header()).transpose()?;
    let samples = bytes.through(|bytes| Whole(bytes.take(data.length)));
    Ok((header.unwrap_or_default(), samples))
}

/// Opens the archive a second time. If it is cut off before the metadata, the samples are still good.
fn look_further(
    path: &Path,
    compressed: bool,
    wanted: &Path,
) -> Result<Option<Metadata>, ArchiveError> {
    if compressed {
        let bytes = ByteStream::open(path, &Monitor::default()).map_err(io::Error::other)?;
        find_metadata(bytes, wanted, |bytes, length| {
            io::copy(&mut bytes.take(length), &mut io::sink()).map(drop)
        })
    } else {
        find_metadata(File::open(path)?, wanted, |file, length| {
            file.seek_relative(length.try_into().map_err(io::Error::other)?)
        })
    }
}

fn find_metadata<R: Read>(
    mut reader: R,
    wanted: &Path,
    skip: impl Fn(&mut R, u64) -> io::Result<()>,
) -> Result<Option<Metadata>, ArchiveError> {
    while let Ok(Some(member)) = Member::next(&mut reader) {
        if member.path == wanted {
            return Ok(Some(Metadata::read(reader.take(member.length))?));
        }
        if skip(&mut reader, member.padded_length()).is_err() {
            break;
        }
    }
    Ok(None)
}

/// A member's content, which fails if it ends early.
struct Whole(io::Take<ByteStream>);

impl Read for Whole {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match (self.0.read(buffer)?, self.0.limit()) {
            (0, missing @ 1..) => Err(io::Error::new(
                ErrorKind::UnexpectedEof,
                format!("the archive lacks {missing} bytes of its samples"),
            )),
            (length, _) => Ok(length),
        }
    }
}
