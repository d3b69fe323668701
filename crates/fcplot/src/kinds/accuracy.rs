//! Scores of models: by horizon, and side by side.

use crate::axis::numbers::readable;
use crate::axis::{Extent, Scale};
use crate::chart::{Chart, Dot, Key, Shape, Stroke, Swatch};
use crate::style::Ink;
use crate::{Error, Figure, Result};

/// Up to this many steps each get a dot.
const FEW_STEPS: usize = 48;

fn no_scores() -> Error {
    Error::Unsuitable("there are no scores to draw".into())
}

impl Figure {
    /// Each model's error at 1, 2, 3 and more steps ahead. Name the measure with
    /// [`y_label`](Self::y_label). Fails if there are no models.
    pub fn by_horizon(
        errors: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[f64]>)>,
    ) -> Result<Self> {
        let (mut chart, mut keys) = (Chart::new("", Scale::Count, Scale::Number), Vec::new());
        for (number, (model, errors)) in errors.into_iter().enumerate() {
            let steps = errors.as_ref().iter().enumerate();
            let points: Vec<_> = steps.map(|(step, &error)| (step as f64 + 1.0, error)).collect();
            let ink = Ink::Series(number);
            chart.add(Shape::Line(points.clone(), Stroke::Plain), ink);
            if points.len() <= FEW_STEPS {
                chart.add(Shape::Dots(points, Dot::Large), ink);
            }
            keys.push(Key::new(model, Swatch::Line(Stroke::Bold), ink));
        }
        if keys.is_empty() {
            return Err(no_scores());
        }
        Ok(Self::of(chart, 360.0).with_keys(keys).x_label("Steps ahead"))
    }

    /// A bar for each model's score, from the top down in the order given. Name the measure with
    /// [`x_label`](Self::x_label). Fails if there are no models.
    pub fn comparison(scores: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Result<Self> {
        let (mut names, mut scores): (Vec<String>, Vec<f64>) =
            scores.into_iter().map(|(name, score)| (name.into(), score)).unzip();
        if names.is_empty() {
            return Err(no_scores());
        }
        names.reverse();
        scores.reverse();
        let mut chart = Chart::new("", Scale::Number, Scale::Names(names));
        let mut extent = Extent(Some((0.0, 0.0)));
        for (place, &score) in scores.iter().enumerate() {
            let (y, end) = (place as f64, if score.is_finite() { score } else { 0.0 });
            chart.add(Shape::Boxes(vec![[(0.0, y - 0.32), (end, y + 0.32)]]), Ink::Series(0));
            let label = if score.is_nan() { "no score".into() } else { readable(score, 3) };
            chart.add(Shape::Label((end.max(0.0), y), label), Ink::Text);
            extent.add(end);
        }
        let (low, high) = extent.0.unwrap_or_default();
        chart.add(Shape::Room((high + 0.1 * (high - low), 0.0)), Ink::Paper);
        chart.add(Shape::Divider(0.0), Ink::Rule);
        Ok(Self::of(chart, 50.0 + 34.0 * scores.len() as f64))
    }
}
