//! The one error type of the core.

/// Why a call was refused or a run could not go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad input; the text names the cause and the place.
    #[error("{0}")]
    Invalid(String),
    /// A failure in code that the caller plugged in, such as a weight strategy.
    #[error(transparent)]
    Plugin(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }
}

pub type Result<T> = std::result::Result<T, Error>;
