//! Lays a figure out and draws it: title and legend above the panels, notes below.

mod canvas;
mod grid;
mod panel;
mod png;
mod thin;

use plotters::style::text_anchor::HPos;

use canvas::Canvas;
use panel::Frame;
pub(crate) use png::png;

use tsframe::Hint;

use crate::chart::{Key, Point, Swatch};
use crate::style::{Colors, Ink};
use crate::text::Font;
use crate::{Error, Figure, Result};

const MARGIN: f64 = 16.0;
const SWATCH: f64 = 22.0;
const LEGEND_ROW: f64 = 21.0;
const AXIS_LABEL: f64 = 22.0;
const SIDES: std::ops::RangeInclusive<u32> = 100..=20_000;

/// The figure as an SVG document.
pub(crate) fn svg(figure: &Figure) -> Result<String> {
    if let Some((width, height)) = figure.size
        && !(SIDES.contains(&width) && SIDES.contains(&height))
    {
        return Err(Error::InvalidOption(format!(
            "{} is {width} by {height}, but each side must be from {} to {} pixels",
            Hint::Size,
            SIDES.start(),
            SIDES.end()
        )));
    }
    let colors = Colors::new(figure.theme, &figure.palette)?;
    let width = figure.size.map_or(figure.room.0, |size| f64::from(size.0));
    let inner = width - 2.0 * MARGIN;
    let title = Font::TITLE.wrap(&figure.title, inner, 2);
    let notes = Font::SMALL.wrap(&figure.notes.join(" "), inner, 6);
    let legend = legend(&figure.keys, inner);

    let band = |lines: usize, each: f64| if lines > 0 { lines as f64 * each + 6.0 } else { 0.0 };
    let label_room = |label: &str| if label.is_empty() { 0.0 } else { AXIS_LABEL };
    let legend_top = MARGIN - 4.0 + band(title.len(), Font::TITLE.line_height());
    let top = legend_top + band(legend.last().map_or(0, |entry| entry.row + 1), LEGEND_ROW);
    let notes_height = band(notes.len(), Font::SMALL.line_height()) + MARGIN / 2.0;
    let below = notes_height + label_room(&figure.x_label);
    let height = figure.size.map_or(top + figure.room.1 + below, |size| f64::from(size.1));
    let left = MARGIN + label_room(&figure.y_label);
    let panels =
        grid::arrange(figure, Frame { left, top, right: width - MARGIN, bottom: height - below })?;

    let titles: Vec<_> = figure.charts.iter().map(|chart| chart.title.as_str()).collect();
    let description = titles.join("; ");
    let name = [&figure.title, &description].into_iter().find(|text| !text.is_empty());
    let name = name.map_or("Figure", String::as_str);
    canvas::document((width, height), &colors, (name, &description), |canvas| {
        draw_lines(canvas, &title, MARGIN - 4.0, Font::TITLE, Ink::Text)?;
        for entry in &legend {
            let y = legend_top + (entry.row as f64 + 0.5) * LEGEND_ROW;
            entry.draw(canvas, (MARGIN + entry.x, y))?;
        }
        panels.iter().try_for_each(|panel| panel.draw(canvas, width))?;
        if let (Some(first), Some(last)) = (panels.first(), panels.last()) {
            let (first, last) = (first.frame, last.frame);
            let at = ((first.left + width - MARGIN) / 2.0, height - below + AXIS_LABEL / 2.0 - 2.0);
            let label = Font::LABEL.shorten(&figure.x_label, width - MARGIN - first.left);
            canvas.text(&label, at, HPos::Center, Font::LABEL, Ink::Muted)?;
            let label =
                Font::LABEL.shorten(&figure.y_label, last.bottom - first.top + 2.0 * MARGIN);
            let at = (MARGIN + 5.0, (first.top + last.bottom) / 2.0);
            canvas.upright_text(&label, at, Font::LABEL, Ink::Muted)?;
        }
        draw_lines(canvas, &notes, height - notes_height + 4.0, Font::SMALL, Ink::Muted)
    })
}

fn draw_lines(canvas: &Canvas, lines: &[String], top: f64, font: Font, ink: Ink) -> Result<()> {
    lines.iter().enumerate().try_for_each(|(number, line)| {
        let y = top + (number as f64 + 0.5) * font.line_height();
        canvas.text(line, (MARGIN, y), HPos::Left, font, ink)
    })
}

struct LegendEntry<'a> {
    key: &'a Key,
    label: String,
    x: f64,
    row: usize,
}

/// The keys from left to right, on as many rows as they need.
fn legend(keys: &[Key], width: f64) -> Vec<LegendEntry<'_>> {
    let (mut x, mut row) = (0.0, 0);
    let mut entries = Vec::new();
    for key in keys {
        let label = Font::LABEL.shorten(&key.label, width - SWATCH - 6.0);
        let entry_width = SWATCH + 6.0 + Font::LABEL.width(&label);
        if x > 0.0 && x + entry_width > width {
            (x, row) = (0.0, row + 1);
        }
        entries.push(LegendEntry { key, label, x, row });
        x += entry_width + 18.0;
    }
    entries
}

impl LegendEntry<'_> {
    fn draw(&self, canvas: &Canvas, (x, y): Point) -> Result<()> {
        let ink = self.key.ink;
        match self.key.swatch {
            Swatch::Line(stroke) => canvas.line(&[(x, y), (x + SWATCH, y)], stroke, ink, 1.0),
            Swatch::Dot(dot) => canvas.dot((x + SWATCH - 6.0, y), dot, ink),
            Swatch::Fill(opacity) => {
                canvas.rectangle([(x, y - 6.0), (x + SWATCH, y + 6.0)], ink, opacity)
            }
        }?;
        canvas.text(&self.label, (x + SWATCH + 6.0, y), HPos::Left, Font::LABEL, Ink::Text)
    }
}
