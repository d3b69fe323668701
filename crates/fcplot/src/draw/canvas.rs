//! Shapes and text at places in pixels, drawn by plotters as SVG.

use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::chart::{Dot, Point, Stroke};
use crate::style::{Colors, Ink};
use crate::text::{FAMILIES, Font, clean, escape};
use crate::{Error, Result};

/// plotters places things on whole units, so a pixel is ten of them and curves stay smooth.
const UNITS: f64 = 10.0;
/// plotters' SVG backend divides font sizes by this.
const FONT_FACTOR: f64 = 1.24;

pub(super) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    colors: &'a Colors,
}

fn units(pixels: f64) -> i32 {
    (pixels * UNITS).round() as i32
}

fn spot((x, y): Point) -> (i32, i32) {
    (units(x), units(y))
}

/// An SVG document of whatever `paint` draws, with a name and description for screen readers.
pub(super) fn document(
    (width, height): Point,
    colors: &Colors,
    (name, description): (&str, &str),
    paint: impl FnOnce(&Canvas) -> Result<()>,
) -> Result<String> {
    let (across, down) = spot((width, height));
    let mut drawn = String::new();
    {
        let backend = SVGBackend::with_string(&mut drawn, (across as u32, down as u32));
        let canvas = Canvas { area: backend.into_drawing_area(), colors };
        canvas.rectangle([(0.0, 0.0), (width, height)], Ink::Paper, 1.0)?;
        paint(&canvas)?;
        canvas.area.present().map_err(Error::drawing)?;
    }
    // Quotes and brackets in text are escaped by now, so these patterns match only markup.
    // Plain `opacity` would cost a renderer a layer per shape.
    let body = (drawn.split_once('\n').map_or("", |(_, body)| body))
        .replace(" opacity=\"1\"", "")
        .replace("fill=\"none\" opacity=", "fill=\"none\" stroke-opacity=")
        .replace(" opacity=\"", " fill-opacity=\"")
        .replace(" font-family=\"sans-serif\"", "")
        .replace("\">\n", "\">")
        .replace("\n</text>", "</text>");
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {across} {down}\" role=\"img\" aria-label=\"{}\" font-family=\"{FAMILIES}\" \
         stroke-linejoin=\"round\">\n<desc>{}</desc>\n{body}",
        escape(name),
        escape(description),
    ))
}

impl<'a> Canvas<'a> {
    fn draw<E>(&self, element: &E) -> Result<()>
    where
        for<'e> &'e E: PointCollection<'e, (i32, i32)>,
        E: Drawable<SVGBackend<'a>>,
    {
        self.area.draw(element).map_err(Error::drawing)
    }

    fn fill(&self, ink: Ink, opacity: f64) -> ShapeStyle {
        self.colors.of(ink).mix(opacity).filled()
    }

    pub(super) fn line(
        &self,
        points: &[Point],
        stroke: Stroke,
        ink: Ink,
        opacity: f64,
    ) -> Result<()> {
        let width = match stroke {
            Stroke::Thin => 1.0,
            Stroke::Plain | Stroke::Dashed => 1.5,
            Stroke::Bold => 2.2,
        };
        let style = self.colors.of(ink).mix(opacity).stroke_width(units(width) as u32);
        let points: Vec<_> = points.iter().copied().map(spot).collect();
        match stroke {
            Stroke::Dashed => {
                self.draw(&DashedPathElement::new(points, units(6.0), units(4.0), style))
            }
            _ => self.draw(&PathElement::new(points, style)),
        }
    }

    pub(super) fn polygon(&self, points: &[Point], ink: Ink, opacity: f64) -> Result<()> {
        let points: Vec<_> = points.iter().copied().map(spot).collect();
        self.draw(&Polygon::new(points, self.fill(ink, opacity)))
    }

    pub(super) fn rectangle(&self, corners: [Point; 2], ink: Ink, opacity: f64) -> Result<()> {
        self.draw(&Rectangle::new(corners.map(spot), self.fill(ink, opacity)))
    }

    pub(super) fn dot(&self, at: Point, dot: Dot, ink: Ink) -> Result<()> {
        let (radius, style) = match dot {
            Dot::Small => (2.3, self.fill(ink, 1.0)),
            Dot::Large => (4.0, self.fill(ink, 1.0)),
            Dot::Ring => (3.8, self.colors.of(ink).stroke_width(units(1.4) as u32)),
        };
        self.draw(&Circle::new(spot(at), units(radius), style))
    }

    /// One line of text, whose middle is at the height of `at`.
    pub(super) fn text(
        &self,
        text: &str,
        at: Point,
        side: HPos,
        font: Font,
        ink: Ink,
    ) -> Result<()> {
        self.write(text, at, &self.text_style(side, font, ink))
    }

    /// Text that reads upwards, centred on `at`.
    pub(super) fn upright_text(&self, text: &str, at: Point, font: Font, ink: Ink) -> Result<()> {
        let style = self.text_style(HPos::Center, font, ink);
        self.write(text, at, &style.transform(FontTransform::Rotate270))
    }

    fn text_style(&self, side: HPos, font: Font, ink: Ink) -> TextStyle<'static> {
        let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
        let face = FontDesc::new(FontFamily::SansSerif, font.size * UNITS * FONT_FACTOR, weight);
        face.color(&self.colors.of(ink)).pos(Pos::new(side, VPos::Center))
    }

    fn write(&self, text: &str, at: Point, style: &TextStyle) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.area.draw_text(&clean(text), style, spot(at)).map_err(Error::drawing)
    }
}
