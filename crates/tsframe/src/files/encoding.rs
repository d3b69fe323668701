//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Hint, Result};

/// The text of a file, and a warning if its encoding had to be guessed.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
) -> Result<(Cow<'a, str>, Option<String>)> {
    let given = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::InvalidOption(format!(
                "{} must be a name such as utf-8, windows-1250 or shift_jis, but is `{label}`",
                Hint::Encoding
            ))
        })
    });
    let given = given.transpose()?;
    let (known, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (given.or_else(|| unmarked_utf16(bytes)), bytes),
    };
    let encoding = known.unwrap_or(UTF_8);
    let (text, warning) = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => (text, None),
        None if known.is_some() => {
            return Err(Error::Format(format!(
                "the file is not valid {}; save it again as UTF-8, or set {}",
                encoding.name(),
                Hint::Encoding
            )));
        }
        None if let Some(text) = mended(bytes) => (
            text.into(),
            Some("a few bytes of the file are not UTF-8, and are read as Windows-1252; check the names".into()),
        ),
        None => (
            WINDOWS_1252.decode_without_bom_handling(bytes).0,
            Some(format!(
                "the file is not UTF-8, so it is read as Windows-1252; if names look wrong, set {}",
                Hint::Encoding
            )),
        ),
    };
    if text.bytes().take(4096).any(|byte| byte == 0) {
        return Err(Error::Format(
            "the file is neither UTF-8 or UTF-16 text nor Parquet, Arrow, xlsx or gzip; save it as one of those".into(),
        ));
    }
    Ok((text, warning))
}

/// Text that is UTF-8 but for a few bytes, as when rows were pasted in from an older file.
fn mended(bytes: &[u8]) -> Option<String> {
    let accents = bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|character| !character.is_ascii());
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let pieces = (bytes.utf8_chunks()).flat_map(|chunk| {
        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
    });
    (accents.count() > strays).then(|| pieces.collect())
}

/// Digits and separators in UTF-16 make every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(1024)];
    let zeros =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let is_high =
        |first: usize| 4 * zeros(first) > head.len() && 4 * zeros(1 - first) < zeros(first);
    (is_high(1).then_some(UTF_16LE)).or(is_high(0).then_some(UTF_16BE))
}
