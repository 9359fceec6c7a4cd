//! The value of `--tiles`.

use crate::station::Tiles;

pub(super) fn parse(text: &str) -> Result<Tiles, &'static str> {
    // Templates written for Leaflet spread requests over subdomains, and one of those will do.
    let template = text.trim().replace("{s}", "a").replace("{r}", "");
    let (scheme, rest) = template
        .split_once("://")
        .filter(|(scheme, _)| matches!(*scheme, "http" | "https"))
        .ok_or("the URL must start with http:// or https://")?;
    let (host, path) = rest.split_once('/').unwrap_or((rest, ""));
    if !["{z}", "{x}", "{y}"].iter().all(|key| path.contains(key)) {
        return Err("the URL needs {z}, {x} and {y}, as in https://HOST/{z}/{x}/{y}.png");
    }
    let plain = |c: char| c.is_ascii_alphanumeric() || "-._:[]".contains(c);
    if host.is_empty() || !host.chars().all(plain) {
        return Err("the URL needs a plain host name, with no user or password");
    }
    let origin = format!("{scheme}://{host}");
    Ok(Tiles { template, origin })
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_leaflet_template_has_one_origin() {
        let tiles = parse("https://{s}.tiles.example:8443/{z}/{x}/{y}{r}.png").unwrap();
        assert_eq!(tiles.origin, "https://a.tiles.example:8443");
        assert_eq!(
            tiles.template,
            "https://a.tiles.example:8443/{z}/{x}/{y}.png"
        );
    }

    #[test]
    fn what_is_not_a_template_is_refused() {
        for text in [
            "tiles.example/{z}/{x}/{y}.png",
            "https://tiles.example/map.png",
            "https:///{z}/{x}/{y}.png",
            "https://tiles.example; other/{z}/{x}/{y}.png",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
