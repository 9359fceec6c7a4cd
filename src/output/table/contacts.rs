//! The Mode A/C contacts, which have no address and so no row of their own.

use super::fit::{GAP, shortened};
use crate::track::Contact;

const HEADING: &str = "Mode A/C, with no position:";

/// At most `most` lines, or none if there is no contact. An ellipsis stands for those left out.
pub(super) fn lines(contacts: &[Contact], width: usize, most: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), HEADING.to_owned());
    for contact in contacts {
        let item = format!("{GAP}{contact}");
        if line.len() + item.len() > width && lines.len() + 1 < most {
            lines.push(std::mem::take(&mut line));
        }
        line += &item;
    }
    lines.extend((!contacts.is_empty()).then_some(line));
    lines.iter().map(|line| shortened(line, width)).collect()
}
