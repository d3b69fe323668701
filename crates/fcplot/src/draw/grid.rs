//! Shares the room among a figure's charts, so that their frames line up.

use tsframe::Hint;

use super::panel::{Frame, Panel, TICK_GAP};
use crate::axis::{Axis, Run, Scale, Tick};
use crate::chart::Chart;
use crate::figure::Layout;
use crate::text::Font;
use crate::{Error, Figure, Result};

const COLUMN_GAP: f64 = 24.0;
const ROW_GAP: f64 = 8.0;
/// A guess at the width of the labels of a y axis, before they are known.
const USUAL_LABELS: f64 = 50.0;
const SMALLEST_FRAME: f64 = 24.0;

struct Cell {
    row: usize,
    column: usize,
    span: usize,
}

pub(super) fn arrange(figure: &Figure, room: Frame) -> Result<Vec<Panel<'_>>> {
    let count = figure.charts.len();
    let columns = match figure.layout {
        Layout::Grid(columns) => columns,
        Layout::Stack => 1,
        Layout::OneOverTwo => 2,
    };
    let cell = |number: usize| match figure.layout {
        Layout::OneOverTwo if number == 0 => Cell { row: 0, column: 0, span: 2 },
        Layout::OneOverTwo => Cell { row: 1, column: number - 1, span: 1 },
        _ => Cell { row: number / columns, column: number % columns, span: 1 },
    };
    let cells: Vec<_> = (0..count).map(cell).collect();
    let rows = cells.last().map_or(0, |cell| cell.row + 1);
    let pitch = (room.right - room.left + COLUMN_GAP) / columns as f64;
    let extents: Vec<_> = figure.charts.iter().map(Chart::extents).collect();

    // Widths settle the x axes, whose labels settle the heights, which settle the y axes.
    let (mut above, mut below) = (vec![0.0_f64; rows], vec![0.0_f64; rows]);
    let mut panels = Vec::new();
    for (number, (chart, cell)) in figure.charts.iter().zip(&cells).enumerate() {
        let left = room.left + cell.column as f64 * pitch;
        let frame = Frame { left, right: left + cell.span as f64 * pitch - COLUMN_GAP, ..room };
        let width = frame.right - left - USUAL_LABELS;
        let panel = Panel {
            chart,
            heading: Font::HEADING.wrap(&chart.title, width - USUAL_LABELS, 2),
            frame,
            x: Axis::new(&chart.x, extents[number].0, Run::Across(width))?,
            y: Axis { low: 0.0, high: 1.0, ticks: Vec::new() },
            labels_x: figure.layout != Layout::Stack || number + 1 == count,
        };
        let heading = panel.heading.len() as f64 * Font::HEADING.line_height();
        above[cell.row] = above[cell.row].max(heading + 6.0);
        below[cell.row] = below[cell.row].max(room_below(&panel));
        panels.push(panel);
    }
    let taken: f64 = above.iter().chain(&below).sum::<f64>() + (rows as f64 - 1.0) * ROW_GAP;
    let height = (room.bottom - room.top - taken) / rows as f64;
    let mut tops = Vec::new();
    (0..rows).fold(room.top, |y, row| {
        tops.push(y + above[row]);
        y + above[row] + height + below[row] + ROW_GAP
    });

    let mut beside = vec![0.0_f64; columns];
    for ((panel, cell), extent) in panels.iter_mut().zip(&cells).zip(&extents) {
        (panel.frame.top, panel.frame.bottom) = (tops[cell.row], tops[cell.row] + height);
        panel.y = Axis::new(&panel.chart.y, extent.1, Run::Up(height))?;
        if matches!(panel.chart.y, Scale::Names(_)) {
            for tick in &mut panel.y.ticks {
                tick.label = Font::SMALL.shorten(&tick.label, 0.4 * pitch);
            }
        }
        let labels = panel.y.ticks.iter().map(Tick::width).map(|width| width + TICK_GAP);
        beside[cell.column] = labels.fold(beside[cell.column], f64::max);
    }
    for (panel, cell) in panels.iter_mut().zip(&cells) {
        panel.frame.left += beside[cell.column].ceil();
        if height.min(panel.frame.right - panel.frame.left) < SMALLEST_FRAME {
            return Err(Error::InvalidOption(format!(
                "the figure is too small for what it holds; raise {}, or draw fewer series",
                Hint::Size
            )));
        }
    }
    Ok(panels)
}

fn room_below(panel: &Panel) -> f64 {
    if !panel.labels_x || matches!(panel.chart.x, Scale::Hidden) {
        return 4.0;
    }
    let has_context = panel.x.ticks.iter().any(|tick| !tick.context.is_empty());
    let lines = if has_context || !panel.chart.x_label.is_empty() { 2.0 } else { 1.0 };
    10.0 + lines * Font::SMALL.line_height()
}
