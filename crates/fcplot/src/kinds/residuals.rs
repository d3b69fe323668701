//! Residuals over time, their autocorrelations and their histogram.

use std::f64::consts::TAU;

use tsframe::{IntType, TimeType, Timeline};
use utilsforecast_rs::diagnostics::{acf, acf_bound};

use crate::axis::{Clock, Extent, Scale};
use crate::chart::{Chart, Shape, Stroke};
use crate::figure::Layout;
use crate::style::Ink;
use crate::{Error, Figure, Result};

const MOST_BARS: usize = 1000;

/// One of the three panels of a [`ResidualPlot`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResidualPart {
    /// The residuals over time.
    Time,
    /// Their autocorrelations, with the 95% bounds for white noise.
    Acf,
    /// Their histogram, with a normal curve.
    Histogram,
}

/// A model's residuals: over time, as autocorrelations, and as a histogram.
///
/// ```
/// use fcplot::{ResidualPart, ResidualPlot};
///
/// let residuals = [0.3, -1.2, f64::NAN, 0.8, 0.1, -0.4, 1.1, -0.6];
/// let svg = ResidualPlot::new(&residuals).only(ResidualPart::Acf).figure()?.to_svg()?;
/// assert!(svg.contains(">Lag<"));
/// # Ok::<(), fcplot::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ResidualPlot<'a> {
    residuals: &'a [f64],
    timeline: Option<&'a Timeline>,
    only: Option<ResidualPart>,
    lags: Option<usize>,
    bins: Option<usize>,
}

impl<'a> ResidualPlot<'a> {
    /// A plot of these residuals, in which NaN marks a missing one.
    pub fn new(residuals: &'a [f64]) -> Self {
        Self { residuals, timeline: None, only: None, lags: None, bins: None }
    }

    /// Sets the time of each residual. Without it they are numbered from 1.
    pub fn timeline(self, timeline: &'a Timeline) -> Self {
        Self { timeline: Some(timeline), ..self }
    }

    /// Draws one panel instead of all three.
    pub fn only(self, part: ResidualPart) -> Self {
        Self { only: Some(part), ..self }
    }

    /// Sets the last lag drawn. The default is 10 log₁₀ n, or two seasons of the timeline if more.
    pub fn lags(self, lags: usize) -> Self {
        Self { lags: Some(lags), ..self }
    }

    /// Sets the number of bars in the histogram.
    pub fn bins(self, bins: usize) -> Self {
        Self { bins: Some(bins), ..self }
    }

    /// The figure. Fails if there is no residual to draw.
    pub fn figure(&self) -> Result<Figure> {
        for (name, count) in [("lags", self.lags), ("bins", self.bins)] {
            if let Some(count) = count.filter(|count| !(1..=MOST_BARS).contains(count)) {
                return Err(Error::InvalidOption(format!(
                    "`{name}` must be from 1 to {MOST_BARS}, but is {count}"
                )));
            }
        }
        let known: Vec<_> =
            self.residuals.iter().copied().filter(|residual| residual.is_finite()).collect();
        if known.is_empty() {
            return Err(Error::Unsuitable(
                "there are no residuals to draw: all are missing".into(),
            ));
        }
        let alone = |chart: Chart, y_label: &str| {
            let x_label = chart.x_label.clone();
            let chart = Chart { title: String::new(), x_label: String::new(), ..chart };
            Figure::of(chart, 340.0).x_label(x_label).y_label(y_label)
        };
        let figure = match self.only {
            Some(ResidualPart::Time) => return Ok(alone(self.over_time(), "Residual")),
            Some(ResidualPart::Histogram) => return Ok(alone(self.histogram(&known), "Count")),
            Some(ResidualPart::Acf) => alone(self.correlogram(known.len()), "Autocorrelation"),
            None => {
                let charts =
                    vec![self.over_time(), self.correlogram(known.len()), self.histogram(&known)];
                Figure::new(charts, Layout::OneOverTwo, (Figure::WIDTH, 540.0))
            }
        };
        Ok(figure.note("For white noise, 95% of autocorrelations fall within the shaded band."))
    }

    fn over_time(&self) -> Chart {
        let numbered = || Clock::new(&TimeType::Integer(IntType::I64), 1, None);
        let clock = self.timeline.map_or_else(numbered, Clock::of);
        let place =
            |at: usize| self.timeline.map_or(at as f64, |timeline| clock.place_in(timeline, at));
        let points = self
            .residuals
            .iter()
            .enumerate()
            .map(|(at, &residual)| (place(at), residual))
            .collect();
        let mut chart = Chart::new("Residuals", Scale::Time(clock), Scale::Number);
        chart.add(Shape::Level(0.0), Ink::Rule);
        chart.add(Shape::Line(points, Stroke::Plain), Ink::Series(0));
        chart
    }

    fn correlogram(&self, observations: usize) -> Chart {
        let season = self.timeline.map_or(1, |timeline| timeline.freq().season_length());
        let usual = ((10.0 * (observations as f64).log10()) as usize).max(2 * season);
        let lags = self.lags.unwrap_or(usual.min(MOST_BARS)).min(self.residuals.len() - 1);
        let mut chart = Chart::new("Autocorrelation", Scale::Count, Scale::Number);
        chart.x_label = "Lag".into();
        let correlations = acf(self.residuals, lags);
        if !correlations.iter().any(|correlation| correlation.is_finite()) {
            return chart;
        }
        let bound = acf_bound(self.residuals, 95.0);
        let band = [0.4, lags as f64 + 0.6].map(|x| (x, -bound, bound));
        chart.shade(Shape::Band(band.into()), Ink::Series(0), 0.13);
        chart.add(Shape::Level(0.0), Ink::Rule);
        for (beyond, ink) in [(false, Ink::Series(0)), (true, Ink::Series(1))] {
            let chosen = correlations
                .iter()
                .zip(1..)
                .filter(|(correlation, _)| (correlation.abs() > bound) == beyond);
            let bars = chosen.map(|(&correlation, lag)| {
                [(f64::from(lag) - 0.22, 0.0), (f64::from(lag) + 0.22, correlation)]
            });
            chart.add(Shape::Boxes(bars.collect()), ink);
        }
        chart
    }

    fn histogram(&self, known: &[f64]) -> Chart {
        let count = known.len() as f64;
        let mut extent = Extent::default();
        known.iter().for_each(|&residual| extent.add(residual));
        let (low, high) = extent.0.unwrap_or_default();
        let usual = (2.0 * count.cbrt()).max(count.sqrt()).clamp(3.0, 50.0) as usize;
        let (start, width, bins) = match self.bins.unwrap_or(usual) {
            bins if high > low => (low, (high - low) / bins as f64, bins),
            _ if low == 0.0 => (-1.5, 1.0, 3),
            _ => (low - 0.15 * low.abs(), 0.1 * low.abs(), 3),
        };
        let mut counts = vec![0.0; bins];
        for value in known {
            counts[(((value - start) / width) as usize).min(bins - 1)] += 1.0;
        }
        let edge = |place: f64| start + place * width;
        let bars = counts.iter().enumerate().map(|(bin, &count)| {
            [(edge(bin as f64 + 0.03), 0.0), (edge(bin as f64 + 0.97), count)]
        });
        let mut chart = Chart::new("Histogram, with a normal curve", Scale::Number, Scale::Count);
        chart.x_label = "Residual".into();
        chart.shade(Shape::Boxes(bars.collect()), Ink::Series(0), 0.6);

        // In units of one bin, so that the squares of huge or tiny residuals stay in range.
        let places = known.iter().map(|value| (value - start) / width);
        let mean = places.clone().sum::<f64>() / count;
        let sd = (places.map(|place| (place - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        if high > low {
            let curve = (-60..=60).map(|step| f64::from(step) / 18.0).map(|score| {
                (edge(mean + score * sd), count * (-0.5 * score * score).exp() / (sd * TAU.sqrt()))
            });
            chart.add(Shape::Line(curve.collect(), Stroke::Plain), Ink::Series(1));
        }
        chart
    }
}
