//! The deviance of one system per lane, and its exact gradient by a backward pass.
//!
//! Lanes may hold different forms: masks choose the kind of error and season, and a form without a
//! trend or a season holds zeros there. No lane's result depends on another's.
#![allow(
    clippy::needless_range_loop,
    reason = "an iterator that is not inlined makes the loop spill its vectors"
)]

use super::lanes::Lanes;
use crate::models::ets::form::Component::Multiplicative;
use crate::models::ets::system::{ALPHA, BETA, GAMMA, LEVEL, PHI, SEASONS, System, TREND};

/// Added to the mean squared error of data scaled to 1, so that rounding noise cannot rank
/// perfect fits.
const LEAST_VARIANCE: f64 = 1e-24;

/// Logarithms are taken of products, which are checked for range after this many factors.
const FACTORS: usize = 32;

/// A series scaled to a largest size of 1.
pub(super) struct Data<'a> {
    pub(super) values: &'a [f64],
    pub(super) observed: f64,
    /// The sum of the logarithms of the values, if any form has relative errors.
    logs: f64,
}

impl<'a> Data<'a> {
    pub(super) fn new(values: &'a [f64], relative: bool) -> Self {
        let observed = || values.iter().filter(|value| !value.is_nan());
        let logs = if relative { observed().map(|value| value.ln()).sum() } else { 0.0 };
        Self { values, observed: observed().count() as f64, logs }
    }
}

/// `SEASONAL` is false if no lane has a season. `GROWTH` is true if every trend is multiplicative.
pub(super) struct Kernel<L: Lanes, const SEASONAL: bool, const GROWTH: bool> {
    lanes: L,
    /// One in the lanes with relative errors, and in those with a multiplicative season.
    relative: L::Vector,
    multiplies: L::Vector,
    numbers: Vec<L::Vector>,
    tape: Vec<Record<L::Vector>>,
    /// Its seasonal part holds the running states during the forward pass.
    gradient: Vec<L::Vector>,
    squares: L::Vector,
    /// The product of values over predictions is `ratios` times the exponential of `logs`.
    ratios: L::Vector,
    logs: L::Vector,
    /// The least of all that must stay positive.
    least: L::Vector,
}

/// What stays the same through a pass.
#[derive(Clone, Copy)]
struct Constants<L: Lanes> {
    zero: L::Vector,
    one: L::Vector,
    alpha: L::Vector,
    beta: L::Vector,
    gamma: L::Vector,
    phi: L::Vector,
    relative: L::Mask,
    multiplies: L::Mask,
}

/// What the backward pass needs of one step.
#[derive(Clone, Copy)]
struct Record<V> {
    /// The level under a multiplicative trend, and otherwise the level plus the damped trend.
    start: V,
    trend: V,
    season: V,
    /// The reciprocal of the seasonal state where it multiplies, and otherwise 1.
    per_factor: V,
    /// The reciprocal of the prediction where that must be positive, and otherwise 1.
    per_divisor: V,
}

/// What follows from the states and one observed value.
struct Step<V> {
    /// The seasonally adjusted value, and that less the level and trend.
    adjusted: V,
    surprise: V,
    innovation: V,
    /// What `gamma` multiplies to correct the seasonal state.
    seasonal_surprise: V,
}

impl<L: Lanes, const SEASONAL: bool, const GROWTH: bool> Kernel<L, SEASONAL, GROWTH> {
    #[inline(always)]
    pub(super) fn new(lanes: L, length: usize, period: usize) -> Self {
        let zero = lanes.splat(0.0);
        Self {
            lanes,
            relative: zero,
            multiplies: zero,
            numbers: vec![zero; SEASONS + period],
            tape: vec![
                Record {
                    start: zero,
                    trend: zero,
                    season: zero,
                    per_factor: zero,
                    per_divisor: zero
                };
                length
            ],
            gradient: vec![zero; SEASONS + period],
            squares: zero,
            ratios: zero,
            logs: zero,
            least: zero,
        }
    }

    /// Puts a system in a lane.
    #[inline(always)]
    pub(super) fn load(&mut self, lane: usize, system: &System) {
        L::lanes_mut(&mut self.relative)[lane] = f64::from(system.form.relative);
        L::lanes_mut(&mut self.multiplies)[lane] = f64::from(system.form.season == Multiplicative);
        self.reload(lane, &system.numbers);
        for unused in &mut self.numbers[system.numbers.len()..] {
            L::lanes_mut(unused)[lane] = 0.0;
        }
    }

    /// Changes the first numbers of the system in a lane.
    #[inline(always)]
    pub(super) fn reload(&mut self, lane: usize, numbers: &[f64]) {
        for index in 0..numbers.len() {
            L::lanes_mut(&mut self.numbers[index])[lane] = numbers[index];
        }
    }

    /// Minus twice the log-likelihood less a constant (infinite outside the form's range), and the
    /// mean squared innovation. Fills `gradient` with the first derivatives of the former.
    #[inline(always)]
    pub(super) fn read(&self, lane: usize, data: &Data, gradient: &mut [f64]) -> (f64, f64) {
        let in_lane = |vector| L::lanes(vector)[lane];
        for index in 0..gradient.len() {
            gradient[index] = in_lane(&self.gradient[index]);
        }
        let variance = in_lane(&self.squares) / data.observed;
        let mut deviance = data.observed * variance.ln();
        if in_lane(&self.relative) > 0.0 {
            deviance += 2.0 * (data.logs - in_lane(&self.logs) - in_lane(&self.ratios).ln());
        }
        let defined = in_lane(&self.least) > 0.0 && deviance.is_finite();
        (if defined { deviance } else { f64::INFINITY }, variance)
    }

    #[inline(always)]
    pub(super) fn evaluate(&mut self, data: &Data) {
        let zero = self.lanes.splat(0.0);
        let constants = Constants {
            zero,
            one: self.lanes.splat(1.0),
            alpha: self.numbers[ALPHA],
            beta: self.numbers[BETA],
            gamma: self.numbers[GAMMA],
            phi: self.numbers[PHI],
            relative: L::less(zero, self.relative),
            multiplies: L::less(zero, self.multiplies),
        };
        self.forward(data, constants);
        self.backward(data, constants);
    }

    #[inline(always)]
    fn step(
        value: L::Vector,
        base: L::Vector,
        record: &Record<L::Vector>,
        constants: Constants<L>,
    ) -> Step<L::Vector> {
        let Constants { relative, multiplies, .. } = constants;
        let adjusted = if SEASONAL {
            L::select(multiplies, value * record.per_factor, value - record.season)
        } else {
            value
        };
        let surprise = adjusted - base;
        let residual = if SEASONAL {
            L::select(multiplies, surprise * record.season, surprise)
        } else {
            surprise
        };
        let share = residual * record.per_divisor;
        Step {
            adjusted,
            surprise,
            innovation: L::select(relative, share, residual),
            seasonal_surprise: L::select(multiplies, share * record.season, surprise),
        }
    }

    /// Neither division lies on the chain from one step's level to the next.
    #[inline(always)]
    fn forward(&mut self, data: &Data, constants: Constants<L>) {
        let Constants { zero, one, alpha, beta, gamma, phi, relative, multiplies } = constants;
        let (lanes, values) = (self.lanes, data.values);
        let (mut level, mut trend) = (self.numbers[LEVEL], self.numbers[TREND]);
        let (seasons, tape) = (&mut self.gradient[SEASONS..], &mut self.tape[..values.len()]);
        seasons.copy_from_slice(&self.numbers[SEASONS..]);
        let (mut squares, mut least, mut position) = (zero, one, 0);
        (self.ratios, self.logs) = (one, zero);
        for batch in 0..values.len().div_ceil(FACTORS) {
            let mut ratios = self.ratios;
            for time in batch * FACTORS..values.len().min((batch + 1) * FACTORS) {
                let season = if SEASONAL { seasons[position] } else { zero };
                let damped = if GROWTH { L::zip(trend, phi, f64::powf) } else { phi * trend };
                let base = if GROWTH { level * damped } else { level + damped };
                let (factor, divisor) = if SEASONAL {
                    let additive = L::select(relative, base + season, one);
                    (
                        L::select(multiplies, season, one),
                        L::select(multiplies, base * season, additive),
                    )
                } else {
                    (one, L::select(relative, base, one))
                };
                let start = if GROWTH { level } else { base };
                let per_factor = if SEASONAL { one / factor } else { one };
                let record =
                    Record { start, trend, season, per_factor, per_divisor: one / divisor };
                tape[time] = record;
                if GROWTH {
                    least = L::min(least, L::min(level, trend));
                }
                if values[time].is_nan() {
                    (level, trend) = (base, damped);
                } else {
                    let value = lanes.splat(values[time]);
                    let step = Self::step(value, base, &record, constants);
                    squares = squares + step.innovation * step.innovation;
                    ratios = ratios * (value * record.per_divisor);
                    least = L::min(least, L::min(divisor, factor));
                    trend =
                        damped + beta * if GROWTH { step.surprise / level } else { step.surprise };
                    level = base + alpha * step.surprise;
                    if SEASONAL {
                        seasons[position] = season + gamma * step.seasonal_surprise;
                    }
                }
                position = if position + 1 >= seasons.len() { 0 } else { position + 1 };
            }
            // Lanes with absolute errors have no use for the product.
            self.ratios = L::select(relative, ratios, one);
            for lane in 0..L::WIDTH {
                let product = &mut L::lanes_mut(&mut self.ratios)[lane];
                if !(1e-60..1e60).contains(product) {
                    bank(product, &mut L::lanes_mut(&mut self.logs)[lane]);
                }
            }
        }
        self.squares = squares + lanes.splat(LEAST_VARIANCE * data.observed);
        self.least = least;
    }

    /// A name that starts with `by` is the derivative of the deviance by that quantity.
    #[inline(always)]
    fn backward(&mut self, data: &Data, constants: Constants<L>) {
        let Constants { zero, one, alpha, beta, gamma, phi, relative, multiplies } = constants;
        let lanes = self.lanes;
        let (two, weight) = (lanes.splat(2.0), lanes.splat(2.0 * data.observed) / self.squares);
        let (by_numbers, by_seasons) = self.gradient.split_at_mut(SEASONS);
        for index in 0..by_seasons.len() {
            by_seasons[index] = zero;
        }
        let (values, tape) = (data.values, &self.tape[..data.values.len()]);
        let [mut by_alpha, mut by_beta, mut by_gamma, mut by_phi, mut by_level, mut by_trend] =
            [zero; SEASONS];
        let mut position = if SEASONAL { data.values.len() % by_seasons.len() } else { 0 };
        for back in 0..values.len() {
            let time = values.len() - 1 - back;
            let (value, record) = (values[time], &tape[time]);
            let Record { start: level, trend, season, per_factor, per_divisor } = *record;
            if SEASONAL {
                position = if position == 0 { by_seasons.len() } else { position } - 1;
            }
            let growth = if GROWTH { L::zip(trend, phi, f64::powf) } else { one };
            let base = if GROWTH { level * growth } else { record.start };
            let (mut by_base, mut by_divided_level) = (by_level, zero);
            if !value.is_nan() {
                let value = lanes.splat(value);
                let step = Self::step(value, base, record, constants);
                let (pull, ratio) = (weight * step.innovation, value * per_divisor);
                let by_prediction =
                    L::select(relative, (two - pull * ratio) * per_divisor, zero - pull);
                let by_correction = if GROWTH { by_trend / level } else { by_trend };
                let by_surprise = alpha * by_level + beta * by_correction;
                by_alpha = by_alpha + by_level * step.surprise;
                by_beta = by_beta + by_correction * step.surprise;
                if GROWTH {
                    by_divided_level = beta * by_correction * step.surprise / level;
                }
                let mut direct = by_prediction;
                if SEASONAL {
                    let by_season = by_seasons[position];
                    let passed = gamma * by_season;
                    by_gamma = by_gamma + by_season * step.seasonal_surprise;
                    // The value over the square of the base, without a third division.
                    let bend = L::select(multiplies, ratio * per_divisor * (season * season), one);
                    direct = L::select(multiplies, by_prediction * season, by_prediction)
                        - passed * bend;
                    let through_prediction =
                        L::select(multiplies, by_prediction * base, by_prediction);
                    let through_surprise = L::select(
                        multiplies,
                        by_surprise * (step.adjusted * per_factor),
                        by_surprise,
                    );
                    by_seasons[position] =
                        by_season - passed + through_prediction - through_surprise;
                }
                by_base = by_level + direct - by_surprise;
            }
            if GROWTH {
                let by_log_damped = (by_trend + by_base * level) * growth;
                by_phi = by_phi + L::zip(by_log_damped, trend, |by, trend| by * trend.ln());
                (by_level, by_trend) =
                    (by_base * growth - by_divided_level, by_log_damped * phi / trend);
            } else {
                let by_damped = by_trend + by_base;
                by_phi = by_phi + by_damped * trend;
                (by_level, by_trend) = (by_base, by_damped * phi);
            }
        }
        (by_numbers[ALPHA], by_numbers[BETA], by_numbers[GAMMA]) = (by_alpha, by_beta, by_gamma);
        (by_numbers[PHI], by_numbers[LEVEL], by_numbers[TREND]) = (by_phi, by_level, by_trend);
    }
}

/// Moves a product that nears the end of the floating-point range into a logarithm.
#[cold]
fn bank(product: &mut f64, log: &mut f64) {
    *log += product.ln();
    *product = 1.0;
}
