//! JSON lines, for frames and for aircraft. `docs/json.md` lists the keys.

mod frame;
mod links;
mod object;
mod registers;
mod shared;
mod tracks;

pub(crate) use frame::{JsonEncoder, write_alone};
pub(crate) use tracks::TracksEncoder;
