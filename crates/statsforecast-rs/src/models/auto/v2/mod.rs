//! Version 2 of `Auto`: survey the history, forecast what is left of it, and calibrate the intervals.

mod blend;
mod calibration;
mod direct;
mod method;
mod outlook;
mod prepared;
mod rate;
mod reach;
mod trial;

use crate::drivers::Driven;
use crate::history::{self, Calendar, Dated, Frame, Scale, Survey, closed};
use crate::numeric::stats;
use crate::{Estimates, Result, Series};
use calibration::Calibration;
use method::Method;
use prepared::Prepared;
use reach::Reach;

pub(super) const VERSION: usize = 2;

pub(super) struct AutoFit {
    frame: Frame,
    driven: Driven,
    survey: Survey,
    /// The number of the frame's values up to the last usual one, from which the method forecasts.
    origin: usize,
    /// The scale on which errors are taken to be even.
    scale: Scale,
    method: Method,
    calibration: Calibration,
    /// The standard deviation of the usual one-step errors.
    sigma: f64,
    facts: Facts,
    /// Notes that are saved, and those that follow from the series.
    saved_notes: Vec<String>,
    notes: Vec<String>,
}

/// What every forecast of a series must respect.
struct Facts {
    /// Zero for a series that has never been negative: without its drivers, and as it is.
    floor: f64,
    final_floor: f64,
    is_whole: bool,
    /// Whether there has been no demand for an improbably long time.
    has_ended: bool,
    /// The reach of the cleaned values, which holds the points, and of all, which holds the bounds.
    reach: Reach,
    whole_reach: Reach,
    least_sd: f64,
}

impl Facts {
    /// Of the observed `values`, and the `series` that they are without their drivers.
    fn of(values: &[f64], series: Dated, prepared: &Prepared) -> Self {
        Self {
            floor: history::floor(series.values),
            final_floor: history::floor(values),
            is_whole: series.are_counts,
            has_ended: closed::closure(series.values) >= series.cycles.ending(),
            reach: Reach::of(&prepared.clean),
            whole_reach: Reach::of(series.values),
            least_sd: least_sd(series.values, series.cycles.period()),
        }
    }
}

fn largest_size(values: &[f64]) -> f64 {
    values.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most))
}

/// A small share of how far a series has moved, so that a perfect fit still leaves some doubt.
fn least_sd(values: &[f64], period: usize) -> f64 {
    let unit = largest_size(values);
    let moved = |lag: usize| {
        let pairs = values.iter().zip(values.iter().skip(lag));
        unit * stats::residual_sd(pairs.map(|(before, after)| after / unit - before / unit), 0)
    };
    let range = values.iter().copied().fold(f64::NAN, f64::max) / unit
        - values.iter().copied().fold(f64::NAN, f64::min) / unit;
    (0.02 * moved(1).min(moved(period))).max(1e-6 * range * unit)
}

impl AutoFit {
    /// Fits a series that may have seasons of these `lengths`. With none, they are looked for.
    pub(super) fn estimate(series: &Series, lengths: &[usize], cleaned: bool) -> Result<Self> {
        let (frame, calendar) = Frame::new(series, lengths);
        let (frame, calendar) = frame.after_ramp(series, calendar);
        let values = frame.of(series).values();
        let driven = Driven::new(series, &frame, &calendar, None)?;
        let rest = driven.rest(values);
        let dated = frame.dated(&rest, &calendar);
        let survey = Survey::new(dated, cleaned);
        let prepared = Prepared::new(dated, &survey);
        let (facts, mut saved_notes) = (Facts::of(values, dated, &prepared), Vec::new());
        let (scale, method, calibration) =
            method::estimate(dated, &survey, &prepared, &facts, &mut saved_notes)?;
        let mut fit = Self {
            origin: prepared.clean.len(),
            notes: notes(series, &frame, &survey, &prepared),
            sigma: 0.0,
            frame,
            driven,
            survey,
            scale,
            method,
            calibration,
            facts,
            saved_notes,
        };
        fit.sigma = fit.usual_spread(values, &calendar);
        Ok(fit)
    }

    pub(super) fn restore(estimates: &Estimates, series: &Series, cleaned: bool) -> Result<Self> {
        let (frame, calendar) = Frame::restore(estimates.nested("frame")?, series)?;
        let values = frame.of(series).values();
        let driven = Driven::new(series, &frame, &calendar, Some(estimates))?;
        let rest = driven.rest(values);
        let dated = frame.dated(&rest, &calendar);
        let survey = Survey::restore(estimates.nested("survey")?, dated, cleaned)?;
        let prepared = Prepared::new(dated, &survey);
        let scale = Scale::restore(estimates.nested("scale")?)?;
        let mut notes = notes(series, &frame, &survey, &prepared);
        Ok(Self {
            method: Method::restore(estimates, scale, dated, &prepared, &mut notes)?,
            calibration: Calibration::restore(estimates.nested("calibration")?)?,
            facts: Facts::of(values, dated, &prepared),
            sigma: estimates.number_in("sigma", 0.0..=f64::MAX)?,
            saved_notes: estimates.notes(),
            origin: prepared.clean.len(),
            frame,
            driven,
            survey,
            scale,
            notes,
        })
    }

    fn store(&self) -> Estimates {
        let estimates = Estimates::new()
            .with_count("version", VERSION)
            .with_nested("frame", self.frame.store())
            .with_nested("survey", self.survey.store())
            .with_nested("scale", self.scale.store())
            .with_nested("calibration", self.calibration.store())
            .with_number("sigma", self.sigma)
            .with_notes(&self.saved_notes);
        self.driven.store(self.method.store(estimates))
    }

    /// The standard deviation of the usual one-step errors, or the values' size if there are none.
    fn usual_spread(&self, values: &[f64], calendar: &Calendar) -> f64 {
        let unit = largest_size(values);
        let errors = self.usual_errors(values, calendar).into_iter().map(|error| error / unit);
        let sigma = unit * stats::residual_sd(errors, 0);
        if sigma.is_nan() { unit } else { sigma.clamp(self.facts.least_sd, f64::MAX) }
    }
}

fn notes(series: &Series, frame: &Frame, survey: &Survey, prepared: &Prepared) -> Vec<String> {
    let (series, mut notes) = (frame.of(series), frame.notes(series));
    let closed = closed::closure(series.values());
    if closed > 0 {
        notes.push(format!("the last {closed} values show no demand, unlike those before"));
    }
    match series.values()[..prepared.clean.len()].iter().filter(|value| value.is_nan()).count() {
        count if count == 0 || survey.is_intermittent => {}
        1 => notes.push("1 missing value was interpolated".into()),
        count => notes.push(format!("{count} missing values were interpolated")),
    }
    if survey.is_intermittent && series.values().iter().any(|&value| value < 0.0) {
        notes.push("negative values count as no demand; fit again to model them".into());
    }
    notes.extend(survey.notes(&series));
    notes
}
