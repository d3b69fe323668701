//! How a file is to be read.

/// How a file is to be read. Whatever is not set is found from its contents.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) separator: Option<char>,
}

impl ReadOptions {
    /// Options with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the character between the fields of a text file.
    #[must_use]
    pub fn separator(self, separator: char) -> Self {
        Self { separator: Some(separator) }
    }
}
