//! Cuts text into records and fields.

use std::borrow::Cow;

use super::formula;

/// The separator of a file with one column: a byte that UTF-8 never holds.
pub(super) const NO_SEPARATOR: u8 = 0xff;

/// A place in the text, from which fields are read one by one.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub(super) text: &'a str,
    pub(super) separator: u8,
    pub(super) position: usize,
    /// The number of line breaks passed.
    pub(super) lines: usize,
    /// Whether a quote was opened and never closed.
    pub(super) unclosed: bool,
}

impl<'a> Fields<'a> {
    pub(super) fn new(text: &'a str, separator: u8) -> Self {
        Self { text, separator, position: 0, lines: 0, unclosed: false }
    }

    pub(super) fn is_done(&self) -> bool {
        self.position >= self.text.len()
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// Whether a field ends after the next `length` bytes.
    #[inline]
    pub(super) fn ends_after(&self, length: usize) -> bool {
        let next = self.text.as_bytes().get(self.position + length);
        next.is_none_or(|&byte| byte == self.separator || byte == b'\n' || byte == b'\r')
    }

    /// The next field as it is written, with any quotes and padding.
    #[inline]
    pub(super) fn field(&mut self) -> &'a str {
        let start = self.position;
        let padding =
            self.rest().iter().take_while(|&&byte| byte == b' ' && byte != self.separator).count();
        if self.rest().get(padding) == Some(&b'"') {
            self.position += padding + 1;
            self.pass_quoted();
        }
        while !self.ends_after(0) {
            self.position += 1;
        }
        &self.text[start..self.position]
    }

    fn pass_quoted(&mut self) {
        while let Some(quote) = memchr::memchr(b'"', self.rest()) {
            self.lines += self.rest()[..quote].iter().filter(|&&byte| byte == b'\n').count();
            self.position += quote + 1;
            if self.rest().first() != Some(&b'"') {
                return;
            }
            self.position += 1;
        }
        (self.position, self.unclosed) = (self.text.len(), true);
    }

    /// Steps over what follows a field, and says whether the record has another.
    #[inline]
    pub(super) fn more(&mut self) -> bool {
        self.position += match self.rest() {
            [byte, ..] if *byte == self.separator => {
                self.position += 1;
                return true;
            }
            [] => return false,
            [b'\r', b'\n', ..] => 2,
            // What Windows makes of a program that writes its own `\r\n` in text mode.
            [b'\r', b'\r', b'\n', ..] => 3,
            _ => 1,
        };
        self.lines += 1;
        false
    }

    /// The remaining fields of the record.
    pub(super) fn record(&mut self) -> Vec<&'a str> {
        let mut record = vec![self.field()];
        while self.more() {
            record.push(self.field());
        }
        record
    }

    /// Steps over a record in which every field is empty, if that is what comes next.
    #[inline]
    pub(super) fn pass_blank(&mut self) -> bool {
        let text = self.rest().strip_prefix(b"\"").unwrap_or(self.rest());
        !text.first().is_some_and(u8::is_ascii_alphanumeric) && self.pass_empty_fields()
    }

    #[inline(never)]
    fn pass_empty_fields(&mut self) -> bool {
        let mut ahead = *self;
        while matches!(ahead.field().trim(), "" | "\"\"") {
            if !ahead.more() {
                *self = ahead;
                return true;
            }
        }
        false
    }
}

/// What a field says: without its padding, its quotes, and any mark against formulas.
pub(super) fn unquoted(field: &str) -> Cow<'_, str> {
    let field = field.trim();
    // Excel's own way to keep the zeros of an id is `="007"`.
    let inner = (field.strip_prefix('"').or_else(|| field.strip_prefix("=\"")))
        .and_then(|rest| rest.strip_suffix('"'));
    match inner.map(formula::unmarked) {
        None => formula::unmarked(field).into(),
        Some(inner) if inner.contains('"') => inner.replace("\"\"", "\"").into(),
        Some(inner) => inner.into(),
    }
}
