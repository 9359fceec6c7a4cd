//! Errors to messages and exit statuses.

use std::process::ExitCode;

use crate::station::{Usage, is_closed_pipe};

const WRONG_USAGE: u8 = 2;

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
