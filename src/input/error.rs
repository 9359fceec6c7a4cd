//! Why a source cannot be opened or read. Every message says what to try.

use std::io;

use super::iq::WriteError;

/// A failure of a source. `name` is the source as the user gave it.
#[derive(Debug, thiserror::Error)]
pub(crate) enum InputError {
    #[error("cannot read {name}: {cause}{}", io_advice(cause))]
    Io { name: String, cause: io::Error },
    #[error("{name} is empty: check the program that wrote it")]
    Empty { name: String },
    /// The content is not what it claims to be, or is of no use.
    #[error("{name}: {problem}")]
    Unusable { name: String, problem: String },
    #[error("cannot open the radio {name}: {problem}")]
    Radio { name: String, problem: String },
    #[error(transparent)]
    Record(#[from] WriteError),
}

impl InputError {
    pub(super) fn io(name: impl ToString, cause: io::Error) -> Self {
        let name = name.to_string();
        Self::Io { name, cause }
    }

    pub(super) fn unusable(name: impl ToString, problem: impl ToString) -> Self {
        let (name, problem) = (name.to_string(), problem.to_string());
        Self::Unusable { name, problem }
    }

    pub(super) fn radio(name: impl ToString, problem: impl ToString) -> Self {
        let (name, problem) = (name.to_string(), problem.to_string());
        Self::Radio { name, problem }
    }
}

fn io_advice(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::NotFound => "; check the path",
        io::ErrorKind::PermissionDenied => "; check the file's permissions",
        io::ErrorKind::IsADirectory => "; name a file inside it",
        io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
            "; the file is damaged, so copy it again"
        }
        _ => "",
    }
}
