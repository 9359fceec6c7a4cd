//! JSON lines, for frames and for aircraft. `docs/json.md` lists the keys.
//!
//! | module | job |
//! |---|---|
//! | `frame`, `links` | the `json` output: Mode S frames, and UAT and Mode A/C |
//! | `tracks` | the `tracks` output |
//! | `shared`, `registers` | the keys that both have, and those of Comm-B registers |
//! | `object`, `digits` | write a flat object, and its numbers, into a buffer |

mod digits;
mod frame;
mod links;
mod object;
mod registers;
mod shared;
mod tracks;

pub(crate) use frame::{JsonEncoder, write_alone};
pub(crate) use tracks::TracksEncoder;
