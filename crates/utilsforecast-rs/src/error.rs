//! Everything that can go wrong, worded so that the reader can act.

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a score, split, feature or adjustment could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option makes no sense, whatever the data.
    #[error("{0}")]
    InvalidOption(String),
    /// Something that the task needs was not given, such as the training data for MASE.
    #[error("{0}")]
    Missing(String),
    /// The data does not suit the task, such as a population of zero.
    #[error("{0}")]
    Unsuitable(String),
    /// The data could not be used.
    #[error(transparent)]
    Data(#[from] tsframe::Error),
}
