//! The embedded font, and fitting text into a width.

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

pub(crate) const REGULAR: &[u8] = include_bytes!("../fonts/Arimo-Regular.ttf");
pub(crate) const BOLD: &[u8] = include_bytes!("../fonts/Arimo-Bold.ttf");
/// The embedded font, then others with the same character widths.
pub(crate) const FAMILIES: &str = "Arimo, Arial, Helvetica, 'Liberation Sans', sans-serif";

/// A size in pixels, and a weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Font {
    pub(crate) size: f64,
    pub(crate) bold: bool,
}

impl Font {
    pub(crate) const TITLE: Self = Self { size: 19.0, bold: true };
    pub(crate) const HEADING: Self = Self { size: 14.0, bold: true };
    pub(crate) const LABEL: Self = Self { size: 13.0, bold: false };
    pub(crate) const SMALL: Self = Self { size: 12.0, bold: false };

    pub(crate) fn line_height(self) -> f64 {
        (1.3 * self.size).round()
    }

    fn advances(self, text: &str) -> Vec<f64> {
        let tables = FontRef::new(if self.bold { BOLD } else { REGULAR }).ok().map(|font| {
            let size = Size::new(self.size as f32);
            (font.charmap(), font.glyph_metrics(size, LocationRef::default()))
        });
        let advance = |character: char| {
            let known = tables
                .as_ref()
                .and_then(|(glyphs, metrics)| metrics.advance_width(glyphs.map(character)?));
            // From the CJK blocks on, characters are square.
            let guess = if character >= '\u{2E80}' { self.size } else { 0.7 * self.size };
            known.map_or(guess, f64::from)
        };
        text.chars().map(advance).collect()
    }

    pub(crate) fn width(self, text: &str) -> f64 {
        self.advances(text).iter().sum()
    }

    /// The text on one line. If it is too long its middle goes, since ids tend to differ at the ends.
    pub(crate) fn shorten(self, text: &str, width: f64) -> String {
        let text = clean(text);
        let advances = self.advances(&text);
        if advances.iter().sum::<f64>() <= width + 0.01 {
            return text;
        }
        let half = (width - self.size) / 2.0;
        let head = text.chars().take(fitting(advances.iter(), half));
        let tail = text.chars().skip(advances.len() - fitting(advances.iter().rev(), half));
        head.chain(['…']).chain(tail).collect()
    }

    /// The text on at most `most` lines, broken at spaces where there are any.
    pub(crate) fn wrap(self, text: &str, width: f64, most: usize) -> Vec<String> {
        let text = clean(text);
        let (mut rest, mut lines) = (text.trim(), Vec::new());
        while lines.len() + 1 < most {
            let count = fitting(self.advances(rest).iter(), width).max(1);
            let Some((end, _)) = rest.char_indices().nth(count) else { break };
            let end = rest[..end].rfind(' ').filter(|space| 2 * space > end).unwrap_or(end);
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines.extend((!rest.is_empty()).then(|| self.shorten(rest, width)));
        lines
    }
}

fn fitting<'a>(advances: impl Iterator<Item = &'a f64>, mut room: f64) -> usize {
    let fits = |advance: &&f64| {
        room -= **advance;
        room >= 0.0
    };
    advances.take_while(fits).count()
}

/// Text with control characters spelled out, and nothing that XML forbids.
pub(crate) fn clean(text: &str) -> String {
    tsframe::printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

/// Text that stays text in XML and HTML, within an element or a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    clean(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
