//! No output may overwrite an input or another output.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::usage;

/// As many as Linux follows.
const MAX_SYMLINKS: usize = 40;

/// Refuses an output that is an input or another output, under any name. `-` is a standard stream.
pub(crate) fn check_distinct(inputs: &[PathBuf], outputs: &[PathBuf]) -> anyhow::Result<()> {
    let read: Vec<_> = inputs
        .iter()
        .filter_map(|path| identify(path, Handle::stdin))
        .collect();
    let mut written = Vec::new();
    for path in outputs {
        let Some(identity) = identify(path, Handle::stdout) else {
            continue;
        };
        let name = match path.to_str() {
            Some("-") => "standard output".into(),
            _ => path.to_string_lossy(),
        };
        if read.contains(&identity) {
            return Err(usage(format!(
                "{name} is the input, and writing would overwrite it: name another file"
            )));
        }
        if written.contains(&identity) {
            return Err(usage(format!(
                "two outputs would overwrite each other in {name}: give each a file of its own"
            )));
        }
        written.push(identity);
    }
    Ok(())
}

#[derive(PartialEq)]
enum Identity {
    Existing(Handle),
    /// The full path of a file that is yet to be made.
    Planned(PathBuf),
}

/// None for pipes and for devices such as /dev/null, which keep nothing that could be lost.
fn identify(path: &Path, standard_stream: fn() -> std::io::Result<Handle>) -> Option<Identity> {
    let handle = if path == Path::new("-") {
        standard_stream().ok()?
    } else {
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => Handle::from_path(path).ok()?,
            Ok(_) => return None,
            Err(_) => return planned(path).map(Identity::Planned),
        }
    };
    let is_file = handle.as_file().metadata().ok()?.is_file();
    is_file.then_some(Identity::Existing(handle))
}

fn planned(path: &Path) -> Option<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let path = std::iter::successors(std::path::absolute(path).ok(), follow)
        .take(MAX_SYMLINKS)
        .last()?;
    match path.parent()?.canonicalize() {
        Ok(folder) => Some(folder.join(path.file_name()?)),
        Err(_) => Some(path),
    }
}
