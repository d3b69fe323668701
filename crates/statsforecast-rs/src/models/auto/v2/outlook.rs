//! From a method's forecasts to the series' own: effects put back, and a distribution for each step.

use tsframe::Distribution;

use super::calibration::{PROBABILITIES, Shape};
use super::method::{Method, on_scale};
use super::{AutoFit, Facts};
use crate::drivers::Push;
use crate::history::{self, Calendar, Power};
use crate::model::{Anomaly, Effect};
use crate::numeric::{paths, ridge};
use crate::{Estimates, Fit, Fitted, Forecast, Horizon, Parameter, Result, SeasonHold, Series};

/// Sample paths forget a shock after this many steps, which bounds their cost.
const LONGEST_MEMORY: usize = 1000;
/// The chance that each of a shape's quantiles stands for, in a mean that leaves out the far tails.
const MASSES: Shape =
    [0.0, 0.0, 0.0, 0.0, 0.15, 0.1, 0.15, 0.2, 0.15, 0.1, 0.15, 0.0, 0.0, 0.0, 0.0];

impl AutoFit {
    /// The method's forecasts from the last usual value, and if wanted their spreads on the scale.
    fn clean_forecast(
        &self,
        horizon: Horizon,
        calendar: &Calendar,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let steps = horizon.steps();
        let (mut points, spreads) = match &self.method {
            Method::Blend(blend) => {
                let (points, sds) = blend.forecast(horizon, self.facts.floor)?;
                let spreads =
                    points.iter().zip(sds).map(|(&point, sd)| on_scale(self.scale, point, sd));
                let spreads = spreads.collect();
                (points, spreads)
            }
            Method::Direct(direct) => {
                let scaled = direct.points(steps, &self.frame.cycles, calendar).into_iter();
                (scaled.map(|point| self.scale.invert(point)).collect(), direct.spreads(steps))
            }
            Method::Rate(rate) => return Ok((rate.points(steps, calendar), Vec::new())),
        };
        for (step, point) in points.iter_mut().enumerate() {
            *point = self.facts.reach.hold(*point, step).max(self.facts.floor);
        }
        Ok((points, spreads))
    }

    /// A clean value with an `effect` put back, which is NaN at a closed time.
    fn restored(&self, value: f64, effect: f64) -> f64 {
        if effect.is_nan() {
            return 0.0;
        }
        let value = self.survey.scale.moved(value, effect);
        if value < self.facts.floor { self.facts.floor } else { value }
    }

    /// The quantiles around a clean `point` so many steps after the origin, which has this `spread`
    /// and that much `doubt` about its drivers.
    fn quantiles(
        &self,
        point: f64,
        (spread, doubt): (f64, f64),
        step: usize,
        calendar: &Calendar,
    ) -> Shape {
        /// A logarithm that is in more doubt than this would give bounds beyond all reason.
        const WIDEST_IN_LOGS: f64 = 1.5;
        let factor = self.calibration.factor(step + 1, self.origin + step, calendar);
        let least =
            on_scale(self.scale, point, self.facts.least_sd * ((step + 1) as f64).powf(0.25));
        let mut spread = (spread * factor).hypot(on_scale(self.scale, point, doubt)).max(least);
        if self.scale.power == Power::Log {
            spread = spread.min(WIDEST_IN_LOGS);
        }
        let mut quantiles =
            self.calibration.shape.map(|score| self.scale.moved(point, spread * score));
        if let Some(open) = self.survey.open() {
            self.hedge(&mut quantiles, open);
        }
        quantiles
    }

    /// Stretches the tails over both outcomes of an open departure: that it lasts, and that it passes.
    fn hedge(&self, quantiles: &mut Shape, open: &history::Finding) {
        /// The least chance that is given to either.
        const LEAST_CHANCE: f64 = 0.03;
        let (followed, change) = (self.survey.followed, self.survey.followed_change());
        let outcomes = [(followed, open.size - change), (1.0 - followed, -change)];
        let median = quantiles[PROBABILITIES.len() / 2];
        for (chance, change) in outcomes {
            let reached = self.survey.scale.moved(median, change);
            for (quantile, probability) in quantiles.iter_mut().zip(PROBABILITIES) {
                let beyond = if change > 0.0 { 1.0 - probability } else { probability };
                if beyond < (0.5 * chance).max(LEAST_CHANCE) && (reached - *quantile) * change > 0.0
                {
                    *quantile = reached;
                }
            }
        }
    }

    fn distribution(&self, quantiles: Shape) -> Distribution {
        let mut distribution =
            Distribution::from_quantiles(PROBABILITIES.into_iter().zip(quantiles));
        if self.facts.final_floor == 0.0 {
            distribution = distribution.at_least(0.0);
        }
        if self.facts.is_whole { distribution.rounded() } else { distribution }
    }

    /// The point and the quantiles of a step, given its clean `centre` and `spread`, the survey's
    /// `effect` and the drivers' `push`.
    fn step(
        &self,
        step: usize,
        (centre, spread): (f64, Option<f64>),
        effect: f64,
        push: Push,
        calendar: &Calendar,
    ) -> (f64, Option<Shape>) {
        let Facts { whole_reach, floor, final_floor, .. } = self.facts;
        let mut point = self.restored(centre, effect);
        let quantiles = spread.map(|spread| {
            let clean = self.quantiles(centre, (spread, push.doubt(centre)), step, calendar);
            clean.map(|quantile| {
                whole_reach.hold_bound(self.survey.scale.moved(quantile, effect), step)
            })
        });
        // The regression gives the middle of a distribution that may be skewed, and totals need a mean.
        if let (Method::Direct(_), Some(quantiles)) = (&self.method, quantiles) {
            point += ridge::dot(&quantiles.map(|quantile| quantile.max(floor) - point), &MASSES);
        }
        let point = push.apply(whole_reach.hold(point, step)).max(final_floor);
        (point, quantiles.map(|quantiles| quantiles.map(|quantile| push.apply(quantile))))
    }

    /// The one-step prediction of each value from the start on.
    fn predictions(&self, calendar: &Calendar) -> Vec<f64> {
        let mut clean = match &self.method {
            Method::Blend(blend) => blend.fitted_values(),
            Method::Direct(direct) => {
                let scaled = direct.fitted_values(&self.frame.cycles, calendar).into_iter();
                scaled.map(|value| self.scale.invert(value)).collect()
            }
            Method::Rate(rate) => rate.fitted_values(calendar),
        };
        if self.origin < self.frame.length {
            let horizon = Horizon::new(self.frame.length - self.origin).with_distributions(false);
            clean.extend(self.clean_forecast(horizon, calendar).unwrap_or_default().0);
        }
        clean.resize(self.frame.length, f64::NAN);
        // A shift is not known before it happens.
        let offsets = self.survey.offsets(self.frame.length);
        let effect = |time: usize| {
            self.survey.calendar_effect(time, calendar) + offsets[time.saturating_sub(1)]
        };
        let predicted = |time: usize| {
            if clean[time].is_nan() {
                f64::NAN
            } else {
                self.driven
                    .push(time)
                    .apply(self.restored(clean[time], effect(time)))
                    .max(self.facts.final_floor)
            }
        };
        (0..self.frame.length).map(predicted).collect()
    }

    /// The one-step errors of the values from the start on; NaN at anomalies and closed times.
    pub(super) fn usual_errors(&self, values: &[f64], calendar: &Calendar) -> Vec<f64> {
        let mut errors = self.predictions(calendar);
        for (time, (error, value)) in errors.iter_mut().zip(values).enumerate() {
            let is_closed = self.survey.calendar_effect(time, calendar).is_nan()
                || self.driven.push(time).is_closed();
            *error = if is_closed { f64::NAN } else { value - *error };
        }
        for finding in &self.survey.findings {
            errors[finding.positions.clone()].fill(f64::NAN);
        }
        errors
    }

    fn members(&self) -> impl Iterator<Item = &Fit> {
        let blend = if let Method::Blend(blend) = &self.method { Some(blend) } else { None };
        blend.into_iter().flat_map(|blend| blend.combination.fits())
    }
}

impl Fitted for AutoFit {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let (skipped, calendar) =
            (self.frame.length - self.origin, self.frame.calendar(horizon.steps()));
        let pushes = self.driven.ahead(&self.frame, &calendar, horizon)?;
        let wanted = horizon.wants_distributions();
        let (clean, spreads) =
            self.clean_forecast(horizon.with_steps(skipped + horizon.steps()), &calendar)?;
        let offset = self.survey.last_offset();
        let (mut points, mut distributions) = (Vec::with_capacity(horizon.steps()), Vec::new());
        for ((step, &centre), push) in clean.iter().enumerate().skip(skipped).zip(pushes) {
            let effect = self.survey.calendar_effect(self.origin + step, &calendar) + offset;
            if effect.is_nan() || push.is_closed() || self.facts.has_ended {
                points.push(0.0);
                distributions.push(Distribution::normal(0.0, 0.0));
                continue;
            }
            let (point, quantiles) =
                self.step(step, (centre, spreads.get(step).copied()), effect, push, &calendar);
            points.push(point);
            match (&self.method, quantiles) {
                (Method::Rate(rate), _) if wanted => {
                    distributions.push(rate.scatter.distribution(point))
                }
                (_, Some(quantiles)) if wanted => distributions.push(self.distribution(quantiles)),
                _ => {}
            }
        }
        let forecast = Forecast::from_points(points);
        Ok(if wanted { forecast.with_distributions(distributions) } else { forecast })
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        self.frame.padded(self.predictions(&self.frame.calendar(0)))
    }

    fn innovations(&self, series: &Series) -> Vec<f64> {
        self.frame
            .padded(self.usual_errors(self.frame.of(series).values(), &self.frame.calendar(0)))
    }

    fn estimates(&self) -> Estimates {
        self.store()
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Shocks persist as they do in the method, and each step then takes its own distribution.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let forecast = self.predict(&horizon.with_distributions(true))?;
        let response = self.method.response(horizon.steps().min(LONGEST_MEMORY));
        Ok(paths::following(
            forecast.distributions().unwrap_or_default(),
            &response,
            shocks,
            self.sigma,
        ))
    }

    fn description(&self) -> Option<String> {
        let mut parts = vec![match &self.method {
            Method::Blend(blend) => blend.description(),
            Method::Direct(_) => format!("direct regression{}", self.scale.power),
            Method::Rate(_) => "a rate of intermittent or small demand".into(),
        }];
        parts.extend(self.driven.description());
        parts.extend(self.survey.description());
        Some(format!("Auto({})", parts.join("; ")))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = [&self.driven.notes[..], &self.notes, &self.saved_notes].concat();
        for note in self.members().flat_map(Fit::notes) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        notes
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        match &self.method {
            Method::Blend(blend) => blend.combination.weight_parameters(Fit::description),
            Method::Direct(_) | Method::Rate(_) => Vec::new(),
        }
    }

    fn anomalies(&self, series: &Series) -> Vec<Anomaly> {
        let (calendar, rest) =
            (self.frame.calendar(0), self.driven.rest(self.frame.of(series).values()));
        let mut anomalies =
            self.survey.anomalies(self.frame.dated(&rest, &calendar), self.frame.start);
        for anomaly in &mut anomalies {
            anomaly.value = series.values()[anomaly.position];
            anomaly.expected =
                self.driven.push(anomaly.position - self.frame.start).apply(anomaly.expected);
        }
        anomalies
    }

    fn drivers(&self) -> Vec<String> {
        self.driven.names.clone()
    }

    fn effects(&self) -> Vec<Effect> {
        self.driven.effects(&self.frame)
    }

    fn season_hold(&self) -> SeasonHold {
        let has_places = self.frame.cycles.shortest() > 1;
        let least = if has_places { SeasonHold::Fixed } else { SeasonHold::Free };
        self.members().map(Fit::season_hold).fold(least, Ord::max)
    }
}
