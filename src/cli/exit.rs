//! Errors to messages and exit statuses.

use std::io;
use std::process::ExitCode;

const WRONG_USAGE: u8 = 2;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// An error in the command line that only shows once it is parsed.
pub(super) fn usage(message: impl Into<String>) -> anyhow::Error {
    Usage(message.into()).into()
}

/// Whether the reader of a pipe has had enough, as `head` does.
pub(super) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// The first failure, unless it is only a closed pipe and the second is more.
pub(super) fn worse(first: anyhow::Result<()>, second: anyhow::Result<()>) -> anyhow::Result<()> {
    match &first {
        Err(error) if is_closed_pipe(error) => second.and(first),
        _ => first.and(second),
    }
}

/// Reports a failure, and gives the exit status.
pub(super) fn status(outcome: anyhow::Result<()>) -> ExitCode {
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            log::error!("{}", describe(&error));
            if error.is::<Usage>() {
                ExitCode::from(WRONG_USAGE)
            } else {
                ExitCode::FAILURE
            }
        }
        _ => ExitCode::SUCCESS,
    }
}

/// The chain of causes, without those that a message has quoted already.
fn describe(error: &anyhow::Error) -> String {
    let causes = error.chain().skip(1).map(ToString::to_string);
    causes.fold(error.to_string(), |text, cause| {
        if text.contains(&cause) {
            text
        } else {
            format!("{text}: {cause}")
        }
    })
}
