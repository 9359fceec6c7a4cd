//! Aircraft as a table: live on a terminal, or printed once at the end.
//!
//! Both kinds take their `columns` from one list, and `layout` chooses those that fit the width.
//! `final_table` is plain text. `live` hands a `state` to a thread of its own, where `screen` draws
//! it on the `terminal`, with `advice` if nothing is heard. `fit` shortens text between words.
//! Both list the Mode A/C `contacts` below the aircraft.

mod advice;
mod columns;
mod contacts;
mod final_table;
mod fit;
mod layout;
mod live;
mod screen;
mod state;
mod terminal;

pub(crate) use final_table::FinalTable;
pub(crate) use live::LiveTable;
