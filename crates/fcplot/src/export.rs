//! The ways out of a figure: SVG, PNG and files.

use std::path::Path;

use crate::{Error, Figure, Result, draw};

impl Figure {
    /// The figure as an SVG document, in which all text is real text.
    ///
    /// Fails if an option makes no sense, or the size leaves the charts no room.
    pub fn to_svg(&self) -> Result<String> {
        draw::svg(self)
    }

    /// The figure as the bytes of a PNG file.
    ///
    /// The embedded font has Latin, Greek and Cyrillic letters. Other characters come from the
    /// fonts installed on the machine. One that no font has is drawn as a box, and a note under
    /// the figure says so.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        draw::png(self)
    }

    /// Writes the figure as SVG or PNG, as the extension says. A failure leaves any old file whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = if is_png(path)? { self.to_png()? } else { self.to_svg()?.into_bytes() };
        write(path, &bytes)
    }

    /// Checks that [`save`](Self::save) knows the extension, before any work goes into a figure.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        is_png(path.as_ref()).map(drop)
    }
}

fn is_png(path: &Path) -> Result<bool> {
    let extension = path.extension().map(|text| text.to_string_lossy().to_ascii_lowercase());
    match extension.as_deref() {
        Some("png") => Ok(true),
        Some("svg") => Ok(false),
        _ => Err(Error::InvalidOption(format!(
            "a figure cannot be saved as `{}`; end the name in `.svg` or `.png`",
            path.display()
        ))),
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(tsframe::write_atomically(path, |file| file.write_all(bytes))?)
}
