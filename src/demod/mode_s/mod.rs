//! The filtered signal to Mode S frames.
//!
//! One transmission goes through these steps:
//!
//! 1. [`detect`] finds where it may start, and [`carrier`] finds its frequency and phase.
//! 2. [`burst`] models it, [`chips`] reads it into [`soft`] bits, and [`refine`] improves the model.
//!    If that is not enough, [`echo`] takes out a near echo.
//! 3. [`search`] finds the likeliest codewords of each [`format`], with the help of [`osd`].
//! 4. [`accept`] gives a [`verdict`], from the [`known`] addresses and each one's [`history`].
//! 5. [`cancel`] subtracts it from the signal, or [`incoherent`] does if it has no steady phase.
//!
//! [`attempt`] takes one candidate through steps 1 to 4, as far as the effort's [`plan`] allows.
//! [`segment`] does so for all candidates in 4 ms, and [`batch`] for twelve segments side by side.
//! [`probe`] runs steps 1 and 2 alone, to count bit errors.
//!
//! A log-likelihood ratio (LLR) is the evidence for one bit. The surprisal of an event is minus the
//! logarithm of its chance. These and all log-odds are natural logarithms. Intersymbol interference
//! (ISI) is what one pulse leaves in the chips beside it.

mod accept;
mod attempt;
mod batch;
mod burst;
mod cancel;
mod carrier;
mod chips;
mod detect;
mod echo;
mod format;
mod history;
mod incoherent;
mod known;
mod osd;
mod plan;
pub(crate) mod probe;
mod refine;
mod search;
mod segment;
pub(super) mod soft;
mod verdict;

pub(super) use batch::BatchDecoder;
pub(crate) use batch::{Job, Runner};
pub(super) use plan::Plan;
pub(super) use segment::EDGE_S;
pub(super) use verdict::{Accepted, Reject};
