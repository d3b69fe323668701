//! Text that stands for something else, and text on its way to a terminal.

use std::borrow::Cow;

/// Text that is safe to show in a terminal: control characters, line breaks among them, and the
/// marks that reorder text are written as escapes.
///
/// ```
/// assert_eq!(tsframe::printable("a\u{1b}[2J\n"), r"a\u{1b}[2J\n");
/// assert_eq!(tsframe::printable("Zürich"), "Zürich");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    let acts =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if acts(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe.into()
}
