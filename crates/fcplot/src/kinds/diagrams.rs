//! Diagrams that explain a method rather than show data.

use std::ops::Range;

use crate::axis::Scale;
use crate::chart::{Chart, Dot, Key, Shape, Swatch};
use crate::style::Ink;
use crate::{Error, Figure, Result};

/// Up to this many observations are each a dot; more become bars.
const FEW_OBSERVATIONS: usize = 60;
const MOST_WINDOWS: usize = 200;
/// Half the width and height of a step's box, in cells.
const BOX: (f64, f64) = (0.35, 0.24);

impl Figure {
    /// The windows of a cross-validation over a series of `length` observations: a row for each
    /// pair of training and test positions, counted from 0. One window shows a plain split.
    ///
    /// ```
    /// let origins = (6..10).map(|origin| (0..origin, origin..origin + 1));
    /// assert!(fcplot::Figure::windows(10, origins)?.to_svg()?.contains(">Test<"));
    /// # Ok::<(), fcplot::Error>(())
    /// ```
    pub fn windows(
        length: usize,
        windows: impl IntoIterator<Item = (Range<usize>, Range<usize>)>,
    ) -> Result<Self> {
        let windows: Vec<_> = windows.into_iter().take(MOST_WINDOWS + 1).collect();
        if !(1..=MOST_WINDOWS).contains(&windows.len()) {
            return Err(Error::Unsuitable(format!(
                "a diagram holds from 1 to {MOST_WINDOWS} windows"
            )));
        }
        if let Some(past) =
            windows.iter().position(|(train, test)| train.end.max(test.end) > length)
        {
            return Err(Error::Unsuitable(format!(
                "window {} reaches past the series' {length} observations",
                past + 1
            )));
        }
        let rows = (1..=windows.len()).rev().map(|number| number.to_string());
        let several = windows.len() > 1;
        let y = if several { Scale::Names(rows.collect()) } else { Scale::Hidden };
        let mut chart = Chart::new("", Scale::Count, y);
        let dots = length <= FEW_OBSERVATIONS;
        let shape = |positions: &Range<usize>, y: f64, dot: Dot| {
            if dots {
                Shape::Dots(positions.clone().map(|at| (at as f64 + 1.0, y)).collect(), dot)
            } else {
                let (start, end) =
                    (positions.start as f64, positions.end.max(positions.start) as f64);
                Shape::Boxes(vec![[(start + 0.5, y - 0.3), (end + 0.5, y + 0.3)]])
            }
        };
        let unused = if dots { Ink::Rule } else { Ink::Grid };
        for (row, (train, test)) in windows.iter().rev().enumerate() {
            chart.add(shape(&(0..length), row as f64, Dot::Small), unused);
            chart.add(shape(train, row as f64, Dot::Large), Ink::Series(0));
            chart.add(shape(test, row as f64, Dot::Large), Ink::Series(1));
        }
        let swatch = |dot| if dots { Swatch::Dot(dot) } else { Swatch::Fill(1.0) };
        let mut keys = vec![
            Key::new("Training", swatch(Dot::Large), Ink::Series(0)),
            Key::new("Test", swatch(Dot::Large), Ink::Series(1)),
        ];
        if windows.iter().any(|(train, test)| train.len().saturating_add(test.len()) < length) {
            keys.push(Key::new("Not used", swatch(Dot::Small), unused));
        }
        let figure = Self::of(chart, 60.0 + 18.0 * windows.len() as f64).with_keys(keys);
        Ok(figure.x_label("Time").y_label(if several { "Window" } else { "" }))
    }

    /// A flow chart. Each step has a name, a column and a row; each arrow joins two steps by
    /// their positions in the list.
    pub fn flow(steps: &[(&str, u8, u8)], arrows: &[(usize, usize)]) -> Result<Self> {
        if steps.is_empty() || arrows.iter().any(|&(from, to)| from.max(to) >= steps.len()) {
            return Err(Error::Unsuitable(
                "a flow chart needs steps, and arrows that join two of them".into(),
            ));
        }
        let centre = |step: usize| (f64::from(steps[step].1), -f64::from(steps[step].2));
        let mut chart = Chart::new("", Scale::Hidden, Scale::Hidden);
        for (step, (name, ..)) in steps.iter().enumerate() {
            let (x, y) = centre(step);
            let corners = [(x - BOX.0, y - BOX.1), (x + BOX.0, y + BOX.1)];
            chart.shade(Shape::Boxes(vec![corners]), Ink::Series(0), 0.16);
            chart.add(Shape::Caption((x, y), (*name).into()), Ink::Text);
        }
        for (from, to) in arrows.iter().map(|&(from, to)| (centre(from), centre(to))) {
            let (dx, dy) = (to.0 - from.0, to.1 - from.1);
            // The share of the way at which an arrow is clear of a box.
            let clear = (1.08 * (BOX.0 / dx.abs()).min(BOX.1 / dy.abs())).min(0.5);
            let along = |share: f64| (from.0 + share * dx, from.1 + share * dy);
            chart.add(Shape::Arrow(along(clear), along(1.0 - clear)), Ink::Muted);
        }
        let rows = steps.iter().map(|step| f64::from(step.2)).fold(0.0, f64::max);
        Ok(Self::of(chart, 60.0 + 100.0 * rows))
    }
}
