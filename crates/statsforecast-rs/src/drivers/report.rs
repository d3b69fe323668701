//! What the drivers do, for people.

use nalgebra::DVector;
use tsframe::jiff::ToSpan;

use super::design::Group;
use super::regressor::{FEW_VALUES, Regressor, distinct};
use super::{Drivers, Inputs};
use crate::history::{Calendar, Frame};
use crate::model::Effect;
use crate::numeric::{robust, stats};

const HOLIDAYS: &str = "holidays";

/// Rows of the history at which a driver is in one state, to compare with those where it is usual.
struct Case {
    driver: usize,
    name: String,
    rows: Vec<usize>,
    /// No rows stand for a driver that does nothing.
    usual: Vec<usize>,
    is_closed: bool,
}

/// Three significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

fn cases_of(driver: usize, regressor: &Regressor, values: &[f64]) -> Vec<Case> {
    let rows_within = |low: f64, high: f64| -> Vec<usize> {
        (0..values.len()).filter(|&row| (low..=high).contains(&values[row])).collect()
    };
    let states = distinct(values.iter().copied());
    if states.len() <= FEW_VALUES || !regressor.labels.is_empty() {
        let case = |state: f64| Case {
            driver,
            name: regressor
                .labels
                .get(state as usize)
                .cloned()
                .unwrap_or(format!("{state} instead of {}", regressor.usual)),
            rows: rows_within(state, state),
            usual: Vec::new(),
            is_closed: regressor.closing.contains(&state),
        };
        return states.into_iter().filter(|&state| state != regressor.usual).map(case).collect();
    }
    let around = |share: f64| {
        let [low, high] = [share - 0.05, share + 0.05]
            .map(|share| robust::quantile(values.iter().copied(), share));
        let rows = rows_within(low, high);
        (rounded(stats::mean(rows.iter().map(|&row| &values[row]))), rows)
    };
    let (middle, usual) = around(0.5);
    let case = |(value, rows)| Case {
        driver,
        name: format!("{value} instead of {middle}"),
        rows,
        usual: usual.clone(),
        is_closed: false,
    };
    [around(0.1), around(0.9)]
        .into_iter()
        .filter(|(value, _)| (value - middle).abs() > 0.0)
        .map(case)
        .collect()
}

impl Drivers {
    fn name_of(&self, driver: usize) -> &str {
        self.regressors.get(driver).map_or(HOLIDAYS, |regressor| &regressor.name)
    }

    /// Whether each driver has an effect, or closes the series.
    fn are_used(&self, inputs: &Inputs) -> Vec<bool> {
        let mut used: Vec<_> =
            self.regressors.iter().map(|regressor| !regressor.closing.is_empty()).collect();
        used.extend([!self.known.closing.is_empty(); 2]);
        self.each_kept(inputs, 0..0, |_, tag, _| used[tag.driver] = true);
        used
    }

    /// The names of the drivers that the forecast depends on, and what the user should know of the rest.
    pub(super) fn review(&self, inputs: &Inputs) -> (Vec<String>, Vec<String>) {
        let used = self.are_used(inputs);
        let mut names: Vec<String> = (0..used.len())
            .filter(|&driver| used[driver])
            .map(|driver| self.name_of(driver).into())
            .collect();
        names.dedup();
        let mut notes = self.notes.clone();
        let unused = self.regressors.iter().zip(&used).filter(|(_, used)| !**used);
        let mut unused: Vec<_> =
            unused.map(|(regressor, _)| format!("`{}`", regressor.name)).collect();
        if self.holidays.is_some() && !used[self.regressors.len()..].contains(&true) {
            unused.push("the holidays".into());
        }
        if !unused.is_empty() {
            notes
                .push(format!("left out for not helping on held-back data: {}", unused.join(", ")));
        }
        notes.extend(self.unseen(inputs));
        (names, notes)
    }

    /// A note on the holidays and events of the next year that the history does not have.
    fn unseen(&self, inputs: &Inputs) -> Option<String> {
        let holidays = self.holidays.as_ref()?;
        let last = inputs.days.as_ref()?.periods.last;
        let until = last.saturating_add(1.year()).min(*holidays.covered().end());
        let mut names: Vec<String> = Vec::new();
        for day in holidays.between(self.id.as_deref(), last.tomorrow().ok()?, until).ok()? {
            let seen = self.known.public.iter().chain(&self.known.events).chain(&names);
            if !seen.into_iter().any(|name| **name == *day.name) {
                names.push(day.name.to_string());
            }
        }
        let more = match names.len().checked_sub(3) {
            None | Some(0) => String::new(),
            Some(count) => format!(" and {count} more"),
        };
        names.truncate(3);
        (!names.is_empty()).then(|| {
            format!(
                "not seen in the history, so with no effect of their own: {}{more}",
                names.join(", ")
            )
        })
    }

    fn cases(&self, inputs: &Inputs) -> Vec<Case> {
        let mut cases = Vec::new();
        for (driver, (regressor, values)) in self.regressors.iter().zip(&inputs.values).enumerate()
        {
            cases.extend(cases_of(driver, regressor, values));
        }
        let Some(days) = &inputs.days else { return cases };
        for (kind, names) in [&self.known.public, &self.known.events].into_iter().enumerate() {
            cases.extend(names.iter().map(|name| Case {
                driver: self.regressors.len() + kind,
                name: name.clone(),
                rows: days.positions(days.dates_of(name)).collect(),
                usual: Vec::new(),
                is_closed: self.known.closing.contains(name),
            }));
        }
        cases
    }

    /// The effect of each state of each driver that has one, on average over the history.
    pub(super) fn effects(&self, frame: &Frame, calendar: &Calendar) -> Vec<Effect> {
        /// The normal score of a 95% interval.
        const SCORE: f64 = 1.959_963_984_540_054;
        let Ok(inputs) = self.past_inputs(frame, calendar) else { return Vec::new() };
        let cases = self.cases(&inputs);
        let mut contrasts = vec![DVector::zeros(self.weights.numbers.len()); cases.len()];
        self.each_kept(&inputs, 0..frame.length, |place, tag, column| {
            let mean = |rows: &[usize]| {
                rows.iter().map(|&row| column[row]).sum::<f64>() / rows.len().max(1) as f64
            };
            for (case, contrast) in cases.iter().zip(&mut contrasts) {
                // What a flag does before and after its time is not part of its effect at that time.
                let is_elsewhen =
                    matches!(tag.group, Group::Earlier | Group::Later) && case.usual.is_empty();
                if case.driver == tag.driver && !is_elsewhen {
                    contrast[place] = mean(&case.rows) - mean(&case.usual);
                }
            }
        });
        let mut effects = Vec::new();
        for (case, contrast) in cases.into_iter().zip(contrasts) {
            let centre = contrast.dot(&self.weights.coefficients);
            let margin =
                SCORE * (&self.weights.covariance * &contrast).dot(&contrast).max(0.0).sqrt();
            let [size, low, high] = [centre, centre - margin, centre + margin].map(|effect| {
                let (factor, shift) = self.link.affine(effect);
                if case.is_closed { -1.0 } else { factor - 1.0 + shift }
            });
            if size != 0.0 {
                let (driver, is_relative) =
                    (self.name_of(case.driver).into(), case.is_closed || self.link.is_relative());
                effects.push(Effect { driver, case: case.name, size, low, high, is_relative });
            }
        }
        effects
    }
}
