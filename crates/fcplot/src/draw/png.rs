//! Turns a figure's SVG into pixels.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree};
use skrifa::{FontRef, MetadataProvider};

use tsframe::Hint;

use crate::text::{BOLD, REGULAR};
use crate::{Error, Figure, Result};

const MOST_PIXELS: f64 = 100e6;

static EMBEDDED: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for font in [REGULAR, BOLD] {
        fonts.load_font_source(Source::Binary(Arc::new(font)));
    }
    Arc::new(fonts)
});

/// Read only for characters that the embedded font lacks, so that other figures come out the
/// same on every machine.
static INSTALLED: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::clone(&EMBEDDED);
    fonts.load_system_fonts();
    Arc::new(fonts)
});

pub(crate) fn png(figure: &Figure) -> Result<Vec<u8>> {
    let mut svg = super::svg(figure)?;
    let mut fonts = Arc::clone(&EMBEDDED);
    let mut lacking: BTreeSet<_> = svg.chars().filter(|character| !character.is_ascii()).collect();
    forget_known(&mut lacking, &fonts);
    if !lacking.is_empty() {
        fonts = Arc::clone(&INSTALLED);
        forget_known(&mut lacking, &fonts);
    }
    if !lacking.is_empty() {
        let note = "Boxes stand for characters that no installed font has; SVG keeps them.";
        // Left in, such a character would end the search for fonts for the rest of its line.
        svg = super::svg(&figure.clone().note(note))?
            .replace(|letter| lacking.contains(&letter), "□");
    }
    let resolver = FontdbResolver::new(move || fonts);
    let resolvers = Resolvers { font: &resolver, ..Resolvers::default() };
    let tree = Tree::from_str(&svg, &Options::default(), &resolvers).map_err(Error::drawing)?;
    encode(rasterize(&tree, figure.pixel_ratio)?)
}

fn forget_known(characters: &mut BTreeSet<char>, fonts: &Database) {
    for face in fonts.faces() {
        if characters.is_empty() {
            return;
        }
        fonts.with_face_data(face.id, |data, index| {
            if let Ok(font) = FontRef::from_index(data, index) {
                let glyphs = font.charmap();
                characters.retain(|&character| glyphs.map(character).is_none());
            }
        });
    }
}

fn rasterize(tree: &Tree, ratio: f64) -> Result<Pixmap> {
    if !(0.1..=16.0).contains(&ratio) {
        return Err(Error::InvalidOption(format!(
            "`pixel_ratio` must be from 0.1 to 16, but is {ratio}"
        )));
    }
    let side = |length: f32| (f64::from(length) * ratio).floor();
    let (width, height) = (side(tree.size().width()), side(tree.size().height()));
    let pixmap = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32));
    let mut pixmap = pixmap.flatten().ok_or_else(|| {
        Error::InvalidOption(format!(
            "a PNG of {width} by {height} pixels is too large; draw fewer series, lower {} or `pixel_ratio`, or save it as SVG",
            Hint::Size
        ))
    })?;
    resvg::render(tree, Transform::from_scale(ratio as f32, ratio as f32), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// The background is opaque, so the premultiplied pixels are already plain ones.
fn encode(pixmap: Pixmap) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(Error::drawing)?;
    writer.write_image_data(pixmap.data()).map_err(Error::drawing)?;
    writer.finish().map_err(Error::drawing)?;
    Ok(bytes)
}
