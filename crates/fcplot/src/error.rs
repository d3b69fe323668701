//! Everything that can go wrong, worded so that the reader can act.

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a figure could not be drawn or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option makes no sense.
    #[error("{0}")]
    InvalidOption(String),
    /// The data is not what this kind of figure needs.
    #[error("{0}")]
    Unsuitable(String),
    /// A series, model or column does not exist, or a file could not be written.
    #[error(transparent)]
    Data(#[from] tsframe::Error),
    /// The drawing library failed.
    #[error("the figure could not be drawn: {0}")]
    Drawing(String),
}

impl Error {
    pub(crate) fn drawing(cause: impl ToString) -> Self {
        Self::Drawing(cause.to_string())
    }
}
