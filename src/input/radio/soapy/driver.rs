//! Small things that every call to a driver needs.

/// Radios with several receivers are used on their first.
pub(super) const CHANNEL: usize = 0;

/// The driver's own spelling of the name that the user gave.
pub(super) fn choose<'a>(what: &str, wanted: &str, names: &'a [String]) -> Result<&'a str, String> {
    let name = names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
    name.map(String::as_str)
        .ok_or_else(|| format!("it has no {what} {wanted}; it has {}", names.join(", ")))
}

pub(super) fn refused(what: &str) -> impl FnOnce(soapysdr::Error) -> String {
    move |error| format!("its driver refuses the {what}: {}", error.message)
}
