//! The parts of flags that name a host or a path.

use std::ffi::{OsStr, OsString};
use std::net::IpAddr;

use crate::net::LOOPBACK;

/// The address of `flag`, which opens several ports.
pub(super) fn listening_host(
    flag: &'static str,
) -> impl Fn(&str) -> Result<String, String> + Clone + Send + Sync {
    move |text| match text.trim_matches(['[', ']']) {
        host if host == "localhost" || host.parse::<IpAddr>().is_ok() => Ok(host.into()),
        _ => Err(format!(
            "give an IP address without a port, such as 0.0.0.0 (for other ports, use -o or -i \
             with listen://:PORT); if this is the input, put it before {flag}"
        )),
    }
}

/// Such a flag may be given twice. An address that is named counts for more than the default.
pub(super) fn chosen_host(hosts: &[String]) -> Option<&str> {
    let named = hosts.iter().rfind(|host| *host != LOOPBACK);
    named.or(hosts.first()).map(String::as_str)
}

/// What stands before the first `=`, and what follows it. That may be a path in any encoding.
pub(super) fn split_at_equals(text: &OsStr) -> (String, Option<OsString>) {
    use clap_lex::OsStrExt;
    let (name, rest) = text.split_once("=").unzip();
    (
        name.unwrap_or(text).to_string_lossy().into(),
        rest.map(Into::into),
    )
}
