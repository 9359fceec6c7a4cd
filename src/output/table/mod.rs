//! Aircraft as a table: live on a terminal, or printed once at the end.

mod advice;
mod board;
mod closing;
mod columns;
mod live;
mod screen;
mod terminal;

pub(crate) use closing::FinalTable;
pub(crate) use live::LiveTable;
