//! Beast streams and text logs to packets. Bytes go in as they come, in pieces of any size.
//!
//! | module | job |
//! |---|---|
//! | `live` | [`Reader`], for a feed: each packet comes out at once, to be dated by its arrival |
//! | `log` | [`LogReader`], for a log: each packet gets the time that the log gives it |
//! | `text` | bytes to lines, and the frames on each line |
//! | `layout` | which column of a text log holds the time, and how it is written |
//! | `timeline` | logged times and receivers' clocks to one time that runs forward |
//! | `entry` | a packet on its way between these |

mod entry;
mod layout;
mod live;
mod log;
#[cfg(test)]
mod tests;
mod text;
mod timeline;

#[cfg(feature = "mqtt")]
pub(super) use entry::from_record as packet_of;
pub(crate) use layout::{TimeColumns, TimeFormat, TimeOptions};
pub(crate) use live::Reader;
pub(crate) use log::LogReader;
