//! The choice among the three ways to forecast a prepared history.

use super::Facts;
use super::blend::Blend;
use super::calibration::{Calibration, Evidence};
use super::direct::Direct;
use super::prepared::Prepared;
use super::rate::Rate;
use super::trial::{Forecasts, Trial};
use crate::history::{self, Dated, Power, Scale, Survey};
use crate::numeric::stats;
use crate::{Estimates, Horizon, Result};

/// How many independent errors the classical models' own intervals are worth.
const TRUST_IN_MODELS: f64 = 30.0;
/// Roots lie between the other scales, so another must gain this much log-likelihood.
const PREFERENCE_FOR_ROOTS: f64 = 5.0;
/// The same for the regression's, which are only a rough start.
const TRUST_IN_REGRESSION: f64 = 3.0;
/// Each anomaly makes a departure of this many more standard deviations believable.
const BELIEVED_PER_ANOMALY: f64 = 4.0;
/// In days and hours, the survey has spared the sample's errors much of what special days bring.
const TAILS_OF_DAYS: f64 = 1.15;

pub(super) enum Method {
    Blend(Blend),
    Direct(Box<Direct>),
    Rate(Rate),
}

/// A standard deviation around a `point`, as it is on a scale.
pub(super) fn on_scale(scale: Scale, point: f64, sd: f64) -> f64 {
    // Near zero the scale is too steep for its slope to say much.
    let centre = point.abs().max(sd);
    scale.apply(centre + 0.5 * sd) - scale.apply(centre - 0.5 * sd)
}

/// The method for a history, the scale of its errors, and what earlier origins showed of them.
pub(super) fn estimate(
    series: Dated,
    survey: &Survey,
    prepared: &Prepared,
    facts: &Facts,
    notes: &mut Vec<String>,
) -> Result<(Scale, Method, Calibration)> {
    let Dated { cycles, calendar, .. } = series;
    if survey.is_intermittent || (facts.has_ended && facts.floor == 0.0) {
        let rate = Rate::estimate(&prepared.clean, series, facts.is_whole);
        return Ok((survey.scale, Method::Rate(rate), Calibration::none()));
    }
    let period = cycles.period();
    let trial = Trial::new(&prepared.is_usual, 2 * period, period);
    let is_stepped = history::moves_in_steps(&prepared.clean, period);
    let mut evidence = Evidence {
        trial: &trial,
        errors: Vec::new(),
        formula: Vec::new(),
        trust: TRUST_IN_MODELS,
        tails: 1.0,
        period: cycles.shortest(),
        calendar,
    };
    let longest = trial.steps[trial.steps.len() - 1];
    let likeliest = |lag: usize| {
        let powers = [Power::Root, Power::Plain, Power::Log];
        let scale = Scale::likeliest(&prepared.clean, &[lag], &powers, PREFERENCE_FOR_ROOTS);
        if series.are_counts { scale.for_counts() } else { scale }
    };
    if Direct::suits(prepared, cycles) && !is_stepped {
        let scale = likeliest(period);
        let (direct, forecasts) = Direct::estimate(scale, prepared, series, &trial);
        let spreads = direct.spreads(longest);
        evidence.formula =
            trial.steps.iter().map(|&step| spreads[step - 1] / direct.optimism(step)).collect();
        evidence.errors = errors(forecasts, &trial, scale, survey, prepared);
        evidence.trust = TRUST_IN_REGRESSION;
        if period > 1 {
            evidence.tails = TAILS_OF_DAYS;
        }
        return Ok((scale, Method::Direct(Box::new(direct)), Calibration::learn(evidence)));
    }
    let scale = likeliest(1);
    let (blend, forecasts) = Blend::estimate(prepared, cycles, scale, &trial, notes)?;
    // The errors of a stepped series are mostly zero, and say nothing of the next step's size.
    let mut calibration = Calibration::none();
    if !is_stepped {
        let (points, sds) = blend.forecast(Horizon::new(longest), facts.floor)?;
        let formula =
            |&step: &usize| on_scale(scale, points[step - 1], sds[step - 1]) / blend.optimism(step);
        evidence.formula = trial.steps.iter().map(formula).collect();
        evidence.errors = errors(forecasts, &trial, scale, survey, prepared);
        calibration = Calibration::learn(evidence);
    }
    Ok((scale, Method::Blend(blend), calibration))
}

/// What the trial's forecasts missed. Anomalies and shifts count, since they can happen again, but
/// the fewer there were, the less their size is believed.
fn errors(
    mut forecasts: Forecasts,
    trial: &Trial,
    scale: Scale,
    survey: &Survey,
    prepared: &Prepared,
) -> Forecasts {
    let noise =
        stats::mean(&survey.findings.iter().map(|finding| finding.noise).collect::<Vec<_>>());
    let limit = (BELIEVED_PER_ANOMALY * noise * survey.findings.len() as f64).max(0.0);
    let actual = |target: usize, shift: f64| {
        let (clean, observed) = (prepared.clean[target], prepared.observed[target]);
        let departure = survey.scale.apply(observed) - survey.scale.apply(clean) + shift;
        scale.apply(survey.scale.moved(clean, departure.clamp(-limit, limit)))
    };
    let unshifted: Vec<_> = (0..trial.length).map(|target| actual(target, 0.0)).collect();
    for (forecasts, step) in forecasts.iter_mut().zip(&trial.steps) {
        for (forecast, &origin) in forecasts.iter_mut().zip(&trial.origins) {
            let target = origin + step;
            let shift = prepared.offsets[target] - prepared.offsets[origin];
            *forecast =
                if shift == 0.0 { unshifted[target] } else { actual(target, shift) } - *forecast;
        }
    }
    forecasts
}

impl Method {
    pub(super) fn restore(
        estimates: &Estimates,
        scale: Scale,
        series: Dated,
        prepared: &Prepared,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        if estimates.contains("rate") {
            return Rate::restore(estimates.nested("rate")?, &prepared.clean, series)
                .map(Self::Rate);
        }
        if estimates.contains("direct") {
            let direct = Direct::restore(estimates.nested("direct")?, scale, prepared, series)?;
            return Ok(Self::Direct(Box::new(direct)));
        }
        Blend::restore(estimates.nested("blend")?, &prepared.clean, notes).map(Self::Blend)
    }

    pub(super) fn store(&self, estimates: Estimates) -> Estimates {
        match self {
            Self::Blend(blend) => estimates.with_nested("blend", blend.store()),
            Self::Direct(direct) => estimates.with_nested("direct", direct.store()),
            Self::Rate(rate) => estimates.with_nested("rate", rate.store()),
        }
    }

    /// How much of a shock remains after each of so many steps.
    pub(super) fn response(&self, steps: usize) -> Vec<f64> {
        match self {
            Self::Blend(blend) => blend.response(steps),
            Self::Direct(direct) => direct.response(steps),
            Self::Rate(rate) => rate.response(steps),
        }
    }
}
