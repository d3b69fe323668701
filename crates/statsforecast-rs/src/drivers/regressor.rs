//! How one regressor enters the regression: as a flag, a number that may bend, or a set of labels.

use super::design::{Design, Group};
use crate::numeric::{robust, stats};
use crate::{Error, Estimates, Result};

/// A number with no more values than this may bend at each.
pub(super) const FEW_VALUES: usize = 7;
/// More labels than this are notes or ids.
const MOST_LABELS: usize = 100;

#[derive(Clone)]
pub(super) struct Regressor {
    pub(super) name: String,
    /// The labels of a text regressor, whose values are positions in this list.
    pub(super) labels: Vec<String>,
    /// The value against which effects are measured.
    pub(super) usual: f64,
    unit: f64,
    low: f64,
    high: f64,
    knots: Vec<f64>,
    /// The values under which the series is always zero.
    pub(super) closing: Vec<f64>,
}

/// The different values of a list, in increasing order.
pub(super) fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

impl Regressor {
    /// From the values at the times when the series was observed; `None` if they never vary.
    pub(super) fn new(name: &str, seen: &[f64], labels: Option<&[String]>) -> Result<Option<Self>> {
        let values = distinct(seen.iter().copied());
        let (&[low, .., high], name) = (&values[..], name.to_owned()) else { return Ok(None) };
        let mut regressor = Self {
            name,
            labels: Vec::new(),
            usual: 0.0,
            unit: high - low,
            low,
            high,
            knots: Vec::new(),
            closing: Vec::new(),
        };
        if let Some(labels) = labels {
            return regressor.with_labels(seen, &values, labels).map(Some);
        }
        regressor.usual = robust::usual(seen.iter().copied());
        if values.len() > FEW_VALUES {
            let departures = seen.iter().map(|value| (value - regressor.usual) / (high - low));
            regressor.unit *= stats::residual_sd(departures, 0);
            let shares: &[f64] = match seen.len() {
                0..40 => &[],
                40..300 => &[0.2, 0.5, 0.8],
                _ => &[0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95],
            };
            regressor.knots =
                distinct(shares.iter().map(|&share| robust::quantile(seen.iter().copied(), share)));
        } else {
            regressor.knots = values;
        }
        regressor.knots.retain(|&knot| low < knot && knot < high);
        Ok(Some(regressor).filter(|regressor| regressor.unit.is_normal()))
    }

    /// Labels go by their text, with the commonest first, since codes depend on other series.
    fn with_labels(self, seen: &[f64], codes: &[f64], labels: &[String]) -> Result<Self> {
        if codes.len() > MOST_LABELS {
            return Err(Error::Unsuitable(format!(
                "regressor `{}` has {} different labels, above the limit of {MOST_LABELS}; group them or leave it out",
                self.name,
                codes.len()
            )));
        }
        let count =
            |code: f64| std::cmp::Reverse(seen.iter().filter(|&&value| value == code).count());
        let mut ranked: Vec<_> = codes
            .iter()
            .filter_map(|&code| Some((count(code), labels.get(code as usize)?)))
            .collect();
        ranked.sort();
        Ok(Self { labels: ranked.into_iter().map(|(_, label)| label.clone()).collect(), ..self })
    }

    /// Given values as this regressor reads them. A label that it has never seen is the usual one.
    pub(super) fn read(&self, given: &[f64], labels: Option<&[String]>) -> Vec<f64> {
        let Some(labels) = labels else {
            return given
                .iter()
                .map(|&value| if value.is_finite() { value } else { f64::NAN })
                .collect();
        };
        let position =
            |label| self.labels.iter().position(|known| known == label).unwrap_or(0) as f64;
        let positions: Vec<_> = labels.iter().map(position).collect();
        let read = |&code: &f64| positions.get(code as usize).copied().filter(|_| !code.is_nan());
        given.iter().map(|code| read(code).unwrap_or(f64::NAN)).collect()
    }

    /// Fills each gap with the value before it, or with the usual one.
    pub(super) fn carry_on(&self, values: &mut [f64]) {
        let mut last = self.usual;
        for value in values {
            if value.is_nan() {
                *value = last;
            }
            last = *value;
        }
    }

    /// Makes the columns for complete `values`.
    pub(super) fn columns(&self, values: &[f64], design: &mut Design) {
        let period = design.cycles.shortest();
        let is_within_days = period > 12 && !design.calendar.dates().is_empty();
        let standard = self.standardised(values);
        for label in 1..self.labels.len() {
            design.column(Group::Main, |row| f64::from(values[row] == label as f64));
        }
        if self.labels.is_empty() {
            self.curve(&standard, (Group::Main, Group::Bends), 1, design);
        }
        design.by_place(|row| standard[row]);
        if is_within_days && self.knots.len() > 1 {
            // Heat and cold act at different hours, and buildings take hours and days to follow them.
            design.by_place(|row| standard[row].abs());
            for span in [period as f64 / 8.0, period as f64] {
                let mut level = standard[0];
                let smooth = standard.iter().map(|value| {
                    level += (value - level) / span;
                    level
                });
                self.curve(
                    &smooth.collect::<Vec<_>>(),
                    (Group::Earlier, Group::Earlier),
                    2,
                    design,
                );
            }
            return;
        }
        let lag = if is_within_days { period } else { 1 };
        design.column(Group::Earlier, |row| standard[row.saturating_sub(lag)]);
        // Beyond the last known value a flag is taken to be off, and a number to stay.
        let beyond = if self.knots.is_empty() { 0.0 } else { standard[standard.len() - 1] };
        design.column(Group::Later, |row| standard.get(row + lag).copied().unwrap_or(beyond));
    }

    /// Departures from the usual value. They go at most half the known range beyond it.
    fn standardised(&self, values: &[f64]) -> Vec<f64> {
        let margin = 0.5 * (self.high - self.low);
        let standard = |&value: &f64| match self.labels.len() {
            0 => (value.max(self.low - margin).min(self.high + margin) - self.usual) / self.unit,
            _ => f64::from(value != self.usual),
        };
        values.iter().map(standard).collect()
    }

    /// A line, and a bend at every `stride`th knot. Each is zero at the usual value.
    fn curve(
        &self,
        standard: &[f64],
        (line, bends): (Group, Group),
        stride: usize,
        design: &mut Design,
    ) {
        design.column(line, |row| standard[row]);
        for knot in self.knots.iter().skip(stride - 1).step_by(stride) {
            let knot = (knot - self.usual) / self.unit;
            design.column(bends, |row| (knot.signum() * (standard[row] - knot)).max(0.0));
        }
    }

    pub(super) fn store(&self) -> Estimates {
        Estimates::new()
            .with_word("name", &self.name)
            .with_numbers("scale", [self.usual, self.unit, self.low, self.high])
            .with_numbers("knots", &self.knots[..])
            .with_numbers("closing", &self.closing[..])
            .with_words("labels", &self.labels)
    }

    pub(super) fn restore(estimates: &Estimates) -> Result<Self> {
        let &[usual, unit, low, high] = estimates.numbers("scale")? else {
            return Err(Error::SavedFit("the `scale` of a regressor is damaged".into()));
        };
        Ok(Self {
            name: estimates.word("name")?.into(),
            labels: estimates.words("labels")?,
            knots: estimates.numbers("knots")?.to_vec(),
            closing: estimates.numbers("closing")?.to_vec(),
            usual,
            unit,
            low,
            high,
        })
    }
}
