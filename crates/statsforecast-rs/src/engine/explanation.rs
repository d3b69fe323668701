//! The parts that forecasts are the sum of, as a table.

use tsframe::{Column, Forecasts, Table};

use super::bounds::Bounds;
use crate::{Part, Result};

/// The part by which a floor or a cap moves a forecast.
const LIMITS: &str = "limits";

/// For each model, for each series, its parts. A series that failed has none.
#[derive(Default)]
pub(super) struct Explanation(pub(super) Vec<Vec<Vec<Part>>>);

impl Explanation {
    /// Multiplies every part by a factor for each row of the `forecasts`.
    pub(super) fn scale(&mut self, forecasts: &Forecasts, factors: &[f64]) {
        for (series, parts) in self.0.iter_mut().flat_map(|model| model.iter_mut().enumerate()) {
            for part in parts {
                let pairs = part.values.iter_mut().zip(&factors[forecasts.range(series)]);
                pairs.for_each(|(value, factor)| *value *= factor);
            }
        }
    }

    /// Adds what the bounds will do to the `forecasts`, where they do anything.
    pub(super) fn add_limits(&mut self, forecasts: &Forecasts, bounds: Bounds) {
        for (model, explained) in forecasts.models().iter().zip(&mut self.0) {
            for (series, parts) in explained.iter_mut().enumerate() {
                let points = &model.points()[forecasts.range(series)];
                let moves: Vec<_> =
                    points.iter().map(|&point| bounds.value(point) - point).collect();
                if moves.iter().any(|change| change.abs() > 0.0) {
                    parts.push(Part { name: LIMITS.into(), values: moves });
                }
            }
        }
    }

    /// Adds a model whose parts are those of `second` less those of `first`.
    pub(super) fn add_difference(&mut self, first: usize, second: usize) {
        let negated = |part: &Part| Part {
            name: part.name.clone(),
            values: part.values.iter().map(|value| -value).collect(),
        };
        let difference = |(first, second): (&Vec<Part>, &Vec<Part>)| {
            if first.is_empty() || second.is_empty() {
                return Vec::new();
            }
            second.iter().cloned().chain(first.iter().map(negated)).collect()
        };
        let differences = self.0[first].iter().zip(&self.0[second]).map(difference).collect();
        self.0.push(differences);
    }

    /// Ids, time, `part` and a column for each model, which holds 0 for a part that it lacks.
    /// Parts of one name are added up.
    pub(super) fn table(&self, forecasts: &Forecasts) -> Result<Table> {
        let (mut offsets, mut ticks, mut labels) = (vec![0], Vec::new(), Vec::new());
        let mut values = vec![Vec::new(); self.0.len()];
        for series in 0..forecasts.ids().len() {
            let mut names = Vec::new();
            for part in self.0.iter().flat_map(|model| &model[series]) {
                if !names.contains(&part.name.as_str()) {
                    names.push(part.name.as_str());
                }
            }
            for (step, &tick) in forecasts.times()[forecasts.range(series)].iter().enumerate() {
                for &name in &names {
                    ticks.push(tick);
                    labels.push(name);
                    for (column, model) in values.iter_mut().zip(&self.0) {
                        column.push(value(&model[series], name, step));
                    }
                }
            }
            offsets.push(ticks.len());
        }
        let mut columns = forecasts.ids().spread(&offsets);
        columns
            .push((forecasts.time_name().into(), Column::from_times(ticks, forecasts.time_type())));
        columns.push(("part".into(), Column::from_labels(labels)));
        let names = forecasts.models().iter().map(|model| model.name().to_owned());
        columns.extend(names.zip(values.into_iter().map(Column::from)));
        Ok(Table::new(columns)?)
    }
}

fn value(parts: &[Part], name: &str, step: usize) -> f64 {
    if parts.is_empty() {
        return f64::NAN;
    }
    parts.iter().filter(|part| part.name == name).fold(0.0, |sum, part| sum + part.values[step])
}
