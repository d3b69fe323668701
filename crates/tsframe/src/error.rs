//! Everything that can go wrong, worded so that the reader can act.

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why data could not be used. Each message names the place and the way out.
///
/// Options are named as the builders spell them (`time_col`), unless the program has set a
/// [`Wording`](crate::Wording) of its own.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option makes no sense, whatever the data.
    #[error("{0}")]
    InvalidOption(String),
    /// A column is absent, ambiguous, or of the wrong type or length.
    #[error("{0}")]
    Column(String),
    /// A value is absent or cannot be understood.
    #[error("{0}")]
    Value(String),
    /// The times have no regular step, or not the one given.
    #[error("{0}")]
    Frequency(String),
    /// A series has two rows for one time.
    #[error("{0}")]
    Duplicate(String),
    /// A series lacks rows, and gaps were to be an error.
    #[error("{0}")]
    Gap(String),
    /// The input goes beyond one of the [`limits`](crate::limits).
    #[error("{0}")]
    Limit(String),
    /// A file is damaged, or not laid out as a table.
    #[error("{0}")]
    Format(String),
    /// Reading or writing failed.
    #[error("{action}: {source}")]
    #[non_exhaustive]
    Io {
        /// What could not be done, such as "cannot read `sales.csv`".
        action: String,
        /// What the system reported.
        source: std::io::Error,
    },
}

impl Error {
    /// The failure to `verb` (read or write) the file at `path`.
    pub fn io(verb: &str, path: &std::path::Path, source: std::io::Error) -> Self {
        Self::Io { action: format!("cannot {verb} `{}`", path.display()), source }
    }
}
