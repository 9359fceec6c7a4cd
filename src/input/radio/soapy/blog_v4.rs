//! The RTL-SDR Blog V4, which a librtlsdr from before 2023 tunes for the wrong crystal.

use std::fs;

use memchr::memmem;
use soapysdr::Args;

/// The dongle's USB product name. A library that supports it compares with this very text.
const PRODUCT: &str = "Blog V4";

/// Fails for a V4 if the librtlsdr in this process is known not to support it. The library has no
/// call that tells its version, so its file is searched. Only Linux says which file that is.
pub(super) fn check_library(radio: &Args) -> Result<(), String> {
    if radio.get("product") != Some(PRODUCT) {
        return Ok(());
    }
    let maps = fs::read_to_string("/proc/self/maps").unwrap_or_default();
    match old_library(&maps) {
        Some(path) => Err(format!(
            "it is an RTL-SDR Blog V4, and {path} is too old to tune it, so it would hear \
             nothing. Install librtlsdr 2.0 or later, as Debian 13 and Ubuntu 24.04 have it, or \
             the maker's own from https://www.rtl-sdr.com/V4/"
        )),
        None => Ok(()),
    }
}

fn old_library(maps: &str) -> Option<&str> {
    let mut paths = maps.lines().filter_map(|line| line.get(line.find('/')?..));
    let path = paths.find(|path| path.contains("/librtlsdr.so"))?;
    let library = fs::read(path).ok()?;
    let is_old = memmem::find(&library, PRODUCT.as_bytes()).is_none();
    is_old.then_some(path)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_library_is_old_unless_it_names_the_dongle() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("librtlsdr.so.0.6.0");
        let maps = format!("7f00-7f01 r--p 00 fe:01 17    {}\n", path.display());
        assert_eq!(old_library(&maps), None);
        fs::write(&path, "\0R828D\0").unwrap();
        assert_eq!(old_library(&maps), path.to_str());
        fs::write(&path, "\0RTLSDRBlog\0Blog V4\0").unwrap();
        assert_eq!(old_library(&maps), None);
    }
}
