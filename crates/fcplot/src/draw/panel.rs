//! Draws one chart: its grid, its tick labels and its marks.

use plotters::style::text_anchor::HPos;

use super::canvas::Canvas;
use super::thin;
use crate::Result;
use crate::axis::{Axis, Scale};
use crate::chart::{Chart, Dot, Mark, Point, Shape, Stroke};
use crate::style::Ink;
use crate::text::Font;

/// A band or line narrower than this would be lost, so it is drawn as a bar or a dot.
const VISIBLE_WIDTH: f64 = 9.0;
pub(super) const TICK_GAP: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

/// A chart with its place and axes settled.
pub(super) struct Panel<'a> {
    pub(super) chart: &'a Chart,
    pub(super) heading: Vec<String>,
    pub(super) frame: Frame,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) labels_x: bool,
}

impl Panel<'_> {
    fn across(&self, x: f64) -> f64 {
        let share = (x - self.x.low) / (self.x.high - self.x.low);
        self.frame.left + share * (self.frame.right - self.frame.left)
    }

    /// An infinite value goes to the edge.
    fn down(&self, y: f64) -> f64 {
        let share = ((y - self.y.low) / (self.y.high - self.y.low)).clamp(0.0, 1.0);
        self.frame.bottom - share * (self.frame.bottom - self.frame.top)
    }

    fn pixel(&self, (x, y): Point) -> Point {
        let known = x.is_finite() && y.is_finite();
        (self.across(x), if known { self.down(y) } else { f64::NAN })
    }

    fn pixels(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.pixel(point)).collect()
    }

    pub(super) fn draw(&self, canvas: &Canvas, figure_width: f64) -> Result<()> {
        let Frame { left, top, right, bottom } = self.frame;
        for (above, line) in self.heading.iter().rev().enumerate() {
            let at = (left, top - 13.0 - above as f64 * Font::HEADING.line_height());
            canvas.text(line, at, HPos::Left, Font::HEADING, Ink::Text)?;
        }
        self.draw_y_axis(canvas)?;
        self.draw_x_axis(canvas, figure_width)?;
        if self.y.ticks.is_empty() && !matches!(self.chart.y, Scale::Hidden) {
            let middle = ((left + right) / 2.0, (top + bottom) / 2.0);
            canvas.text("No values to draw", middle, HPos::Center, Font::LABEL, Ink::Muted)?;
        }
        self.chart.marks.iter().try_for_each(|mark| self.draw_mark(canvas, mark))
    }

    fn draw_y_axis(&self, canvas: &Canvas) -> Result<()> {
        let Frame { left, right, .. } = self.frame;
        let named = matches!(self.chart.y, Scale::Names(_));
        for tick in &self.y.ticks {
            let y = self.down(tick.at);
            if !named {
                canvas.line(&[(left, y), (right, y)], Stroke::Thin, Ink::Grid, 1.0)?;
            }
            let ink = if named { Ink::Text } else { Ink::Muted };
            canvas.text(&tick.label, (left - TICK_GAP, y), HPos::Right, Font::SMALL, ink)?;
        }
        Ok(())
    }

    fn draw_x_axis(&self, canvas: &Canvas, figure_width: f64) -> Result<()> {
        let Frame { left, top, right, bottom } = self.frame;
        if matches!(self.chart.x, Scale::Hidden) {
            return Ok(());
        }
        let line_height = Font::SMALL.line_height();
        for tick in &self.x.ticks {
            let x = self.across(tick.at);
            canvas.line(&[(x, top), (x, bottom + 4.0)], Stroke::Thin, Ink::Grid, 1.0)?;
            if self.labels_x {
                let x = x.min(figure_width - 2.0 - tick.width() / 2.0);
                for (text, below) in [(&tick.label, 14.0), (&tick.context, 13.0 + line_height)] {
                    canvas.text(
                        text,
                        (x, bottom + below),
                        HPos::Center,
                        Font::SMALL,
                        Ink::Muted,
                    )?;
                }
            }
        }
        canvas.line(&[(left, bottom), (right, bottom)], Stroke::Thin, Ink::Rule, 1.0)?;
        let at = ((left + right) / 2.0, bottom + 17.0 + line_height);
        canvas.text(&self.chart.x_label, at, HPos::Center, Font::LABEL, Ink::Muted)
    }

    fn draw_mark(&self, canvas: &Canvas, mark: &Mark) -> Result<()> {
        let Frame { left, top, right, bottom } = self.frame;
        let Mark { ink, opacity, .. } = *mark;
        let rule = |ends: [Point; 2]| canvas.line(&ends, Stroke::Thin, ink, opacity);
        match &mark.shape {
            Shape::Line(points, stroke) => self.draw_line(canvas, points, *stroke, mark),
            Shape::Band(edges) => self.draw_band(canvas, edges, mark),
            Shape::Dots(points, dot) => thin::extremes(self.pixels(points))
                .into_iter()
                .filter(|at| !at.1.is_nan())
                .try_for_each(|at| canvas.dot(at, *dot, ink)),
            Shape::Boxes(boxes) => (boxes.iter())
                .map(|corners| corners.map(|corner| self.pixel(corner)))
                .filter(|corners| corners.iter().all(|corner| !corner.1.is_nan()))
                .try_for_each(|corners| canvas.rectangle(corners, ink, opacity)),
            Shape::Level(y) => rule([(left, self.down(*y)), (right, self.down(*y))]),
            Shape::Divider(x) => rule([(self.across(*x), top), (self.across(*x), bottom)]),
            Shape::Label(at, text) => {
                let (x, y) = self.pixel(*at);
                canvas.text(text, (x + 6.0, y), HPos::Left, Font::SMALL, ink)
            }
            Shape::Caption(at, text) => {
                canvas.text(text, self.pixel(*at), HPos::Center, Font::HEADING, ink)
            }
            Shape::Arrow(from, to) => draw_arrow(canvas, self.pixel(*from), self.pixel(*to), ink),
            Shape::Room(_) => Ok(()),
        }
    }

    fn draw_line(
        &self,
        canvas: &Canvas,
        points: &[Point],
        stroke: Stroke,
        mark: &Mark,
    ) -> Result<()> {
        let points = self.pixels(points);
        let crowded = points.len() as f64 > 0.6 * (self.frame.right - self.frame.left);
        let stroke = if crowded && stroke != Stroke::Dashed { Stroke::Thin } else { stroke };
        let points = thin::extremes(points);
        let runs: Vec<_> = thin::runs(&points, |point| point.1.is_nan()).collect();
        for run in &runs {
            let (first, last) = (run[0], run[run.len() - 1]);
            if run.len() > 1 {
                canvas.line(run, stroke, mark.ink, mark.opacity)?;
            }
            let alone = runs.len() == 1;
            if run.len() == 1 || (alone && last.0 - first.0 < VISIBLE_WIDTH / 2.0) {
                canvas.dot(last, if alone { Dot::Large } else { Dot::Small }, mark.ink)?;
            }
        }
        Ok(())
    }

    fn draw_band(&self, canvas: &Canvas, edges: &[(f64, f64, f64)], mark: &Mark) -> Result<()> {
        let edges =
            edges.iter().map(|&(x, low, high)| (self.across(x), self.down(low), self.down(high)));
        let edges = thin::envelope(edges.collect());
        let runs: Vec<_> = thin::runs(&edges, |edge| (edge.0 + edge.1 + edge.2).is_nan()).collect();
        let least = if runs.len() == 1 { VISIBLE_WIDTH } else { 2.0 };
        for run in runs {
            let bar;
            let run = if run[run.len() - 1].0 - run[0].0 < least {
                let (x, low, high) = thin::outermost(run);
                bar = [(x - 0.7 * least, low, high), (x + 0.7 * least, low, high)];
                &bar
            } else {
                run
            };
            let upper = run.iter().map(|edge| (edge.0, edge.2));
            let outline: Vec<_> =
                upper.chain(run.iter().rev().map(|edge| (edge.0, edge.1))).collect();
            canvas.polygon(&outline, mark.ink, mark.opacity)?;
        }
        Ok(())
    }
}

fn draw_arrow(canvas: &Canvas, from: Point, to: Point, ink: Ink) -> Result<()> {
    let length = (to.0 - from.0).hypot(to.1 - from.1).max(1.0);
    let (dx, dy) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
    let neck = (to.0 - 10.0 * dx, to.1 - 10.0 * dy);
    let barb = |side: f64| (neck.0 + side * dy, neck.1 - side * dx);
    canvas.line(&[from, neck], Stroke::Plain, ink, 1.0)?;
    canvas.polygon(&[to, barb(4.5), barb(-4.5)], ink, 1.0)
}
