//! Threads for the demodulator.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use crate::demod::{Effort, Job, Runner};

/// Beyond this, the part of the work that cannot be shared takes most of the time.
const MAX_DEFAULT_THREADS: usize = 8;

/// One thread for each core, except at `fast`, where handing out work costs as much as doing it.
pub(super) fn default_count(effort: Effort) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    match effort {
        Effort::Fast => 1,
        _ => cores.min(MAX_DEFAULT_THREADS),
    }
}

/// Shares jobs among `threads` threads, two or more. The caller is one of them.
pub(super) fn runner(threads: usize) -> Result<Runner, rayon::ThreadPoolBuildError> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads - 1)
        .thread_name(|_| "demodulator".into())
        .build()?;
    Ok(Box::new(move |jobs: &mut [Job<'_>]| {
        let helpers = jobs.len().min(threads).saturating_sub(1);
        let waiting = Mutex::new(jobs.iter_mut());
        let next = || (waiting.lock().unwrap_or_else(PoisonError::into_inner)).next();
        let work = || std::iter::from_fn(next).for_each(Job::run);
        pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }))
}
