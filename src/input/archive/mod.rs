//! Reading the archive that `--archive` keeps. `docs/archive.md` gives its format.
//!
//! `format` names its files and reads their chunks, and `replay` joins those of a span of time.

pub(crate) mod format;
mod replay;

pub(super) use replay::Replay;
