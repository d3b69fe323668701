//! Estimates the effects of a series' drivers.

use super::design::Tag;
use super::filter::Filter;
use super::holidays::Known;
use super::link::Link;
use super::regressor::Regressor;
use super::shrink::{self, Column, Solution};
use super::{Drivers, Inputs, Weights, closures, periods};
use crate::history::{Calendar, Closed, Frame};
use crate::numeric::ridge::dot;
use crate::{Result, Series};

/// With fewer observations no effect can be told from noise.
const FEWEST_ROWS: usize = 8;
/// Neighbouring hours say much the same, so a long history is thinned to about this many rows a
/// day, but never to fewer than that many rows.
const ROWS_PER_DAY: usize = 5;
const FEWEST_THINNED: usize = 1500;

impl Drivers {
    /// The drivers of the part of `series` that the `frame` holds; `None` if it has none.
    pub(super) fn estimate(
        series: &Series,
        frame: &Frame,
        calendar: &Calendar,
    ) -> Result<Option<Self>> {
        let series = frame.of(series);
        if series.regressors().is_empty() && series.holidays().is_none() {
            return Ok(None);
        }
        let datings = match series.holidays() {
            Some(_) => periods::datings(series.timeline().as_ref(), calendar)?,
            None => vec![false],
        };
        let mut best: Option<(f64, Self)> = None;
        for by_last in datings {
            let (unexplained, drivers) = Self::learn(&series, frame, calendar, by_last)?;
            // The less usual dating of weeks must be clearly better.
            if best.as_ref().is_none_or(|(least, _)| unexplained < 0.9 * least) {
                best = Some((unexplained, drivers));
            }
        }
        Ok(best.map(|(_, drivers)| drivers))
    }

    /// The drivers under one dating of weeks, and the share of the variation that they leave.
    fn learn(
        series: &Series,
        frame: &Frame,
        calendar: &Calendar,
        by_last: bool,
    ) -> Result<(f64, Self)> {
        let mut drivers = Self::blank(series);
        drivers.known.by_last = by_last;
        let mut open = series.values().to_vec();
        for (name, given) in series.regressors().iter() {
            let labels = series.regressors().categories(name);
            let seen = given
                .iter()
                .zip(series.values())
                .filter(|(given, value)| given.is_finite() && !value.is_nan());
            let seen: Vec<_> = seen.map(|(&given, _)| given).collect();
            let Some(mut regressor) = Regressor::new(name, &seen, labels)? else {
                drivers.notes.push(format!("regressor `{name}` never varies, so it was left out"));
                continue;
            };
            let read = regressor.read(given, labels);
            closures::of_regressor(&mut regressor, &read, &mut open);
            drivers.regressors.push(regressor);
            drivers.past.push(read);
        }
        let inputs = drivers.past_inputs(frame, calendar)?;
        if let Some(days) = &inputs.days {
            drivers.known = Known::new(days, series.values(), by_last);
            closures::of_holidays(&mut drivers.known, days, &mut open);
        }
        let mut usable = Closed::find(&open, &frame.cycles.quick, calendar).masked(&open, calendar);
        for (row, value) in usable.iter_mut().enumerate() {
            if drivers.past.iter().any(|values| values[row].is_nan()) {
                *value = f64::NAN;
            }
        }
        let solution = drivers.regress(&usable, &inputs);
        let unexplained = solution.as_ref().map_or(1.0, |solution| solution.unexplained);
        if let Some(Solution { tags, coefficients, covariance, .. }) = solution {
            let numbers = tags.iter().map(|tag| tag.number).collect();
            drivers.weights = Weights { numbers, coefficients, covariance };
        }
        Ok((unexplained, drivers))
    }

    fn regress(&mut self, usable: &[f64], inputs: &Inputs) -> Option<Solution> {
        let mut rows: Vec<_> = (0..usable.len()).filter(|&row| !usable[row].is_nan()).collect();
        if rows.len() < FEWEST_ROWS {
            return None;
        }
        let (cycles, calendar) = inputs.time;
        let mut filter = Filter::new(usable, cycles);
        let (link, target) = Link::choose(usable, cycles, &mut filter);
        self.link = link;
        if inputs.days.is_some() {
            let mut departures = filter.without_level(&target);
            for (departure, _) in
                departures.iter_mut().zip(usable).filter(|(_, value)| value.is_nan())
            {
                *departure = f64::NAN;
            }
            self.known.learn_rest(&departures, cycles, calendar);
        }
        // A stride that shares no factor with the usual seasons comes to every place in them.
        let widest = (cycles.shortest().div_ceil(ROWS_PER_DAY)).min(rows.len() / FEWEST_THINNED);
        let stride = [1, 5, 11, 13, 31, 61, 127]
            .into_iter()
            .rfind(|&stride| stride <= widest + 1)
            .unwrap_or(1);
        rows = rows.into_iter().step_by(stride).collect();
        let problem = link.problem(pick(&filter.apply(&target), &rows), filter.freedom());
        if dot(&problem.target, &problem.target) <= 0.0 {
            return None;
        }
        let (mut always, mut named) = (Vec::new(), Vec::new());
        self.each_column(inputs, 0..0, None, &mut |tag, _| {
            if tag.group.promise_needed().is_some() { &mut named } else { &mut always }
                .push(tag.number);
        });
        let mut gather = |wanted: &[usize], is_worth_trying: &dyn Fn(Tag, &[f64]) -> bool| {
            let mut columns = Vec::new();
            self.each_column(inputs, 0..usable.len(), Some(wanted), &mut |tag, column| {
                let plain = pick(column, &rows);
                if !is_worth_trying(tag, &plain) {
                    return;
                }
                // A column that is all level and season can say nothing of its own effect.
                let size: f64 = plain.iter().map(|value| (value - plain[0]).powi(2)).sum();
                let values = pick(&filter.apply(column), &rows);
                if size > 0.0 && dot(&values, &values) > 1e-4 * size {
                    columns.push(Column { tag, values });
                }
            });
            columns
        };
        let columns = gather(&always, &|_, _| true);
        shrink::solve(&problem, &columns, |errors, noise| {
            gather(&named, &|tag, plain| {
                let explained = dot(plain, errors).powi(2) / dot(plain, plain);
                Some(explained / noise) > tag.group.promise_needed()
            })
        })
    }
}

fn pick(column: &[f64], rows: &[usize]) -> Vec<f64> {
    rows.iter().map(|&row| column[row]).collect()
}
