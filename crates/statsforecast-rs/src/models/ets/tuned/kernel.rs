//! The deviance of one system per lane, and its exact gradient by a backward pass.
//!
//! Lanes may hold different forms: masks choose the kind of error and season, and a form without a
//! trend or a season holds zeros there. No lane's result depends on another's.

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
    /// The level, trend and seasonal state before each step.
    tape: Vec<[L::Vector; 3]>,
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

/// What follows from the states and one observed value.
struct Step<V> {
    /// The seasonal state where it multiplies and otherwise 1, and its reciprocal.
    factor: V,
    per_factor: V,
    /// The seasonally adjusted value, and that less the level and trend.
    adjusted: V,
    surprise: V,
    /// The prediction where it must be positive and otherwise 1, and its reciprocal.
    divisor: V,
    per_divisor: V,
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
            tape: vec![[zero; 3]; length],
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
        for (vector, &number) in self.numbers.iter_mut().zip(numbers) {
            L::lanes_mut(vector)[lane] = number;
        }
    }

    /// Minus twice the log-likelihood less a constant (infinite outside the form's range), and the
    /// mean squared innovation. Fills `gradient` with the first derivatives of the former.
    #[inline(always)]
    pub(super) fn read(&self, lane: usize, data: &Data, gradient: &mut [f64]) -> (f64, f64) {
        let own = |vector| L::lanes(vector)[lane];
        for (slope, vector) in gradient.iter_mut().zip(&self.gradient) {
            *slope = own(vector);
        }
        let variance = own(&self.squares) / data.observed;
        let mut deviance = data.observed * variance.ln();
        if own(&self.relative) > 0.0 {
            deviance += 2.0 * (data.logs - own(&self.logs) - own(&self.ratios).ln());
        }
        let defined = own(&self.least) > 0.0 && deviance.is_finite();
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

    /// The damped trend, and the level with it.
    #[inline(always)]
    fn project(level: L::Vector, trend: L::Vector, phi: L::Vector) -> (L::Vector, L::Vector) {
        if GROWTH {
            let damped = L::zip(trend, phi, f64::powf);
            (damped, level * damped)
        } else {
            let damped = phi * trend;
            (damped, level + damped)
        }
    }

    /// Neither division lies on the chain from one step's level to the next.
    #[inline(always)]
    fn step(
        value: L::Vector,
        base: L::Vector,
        season: L::Vector,
        own: Constants<L>,
    ) -> Step<L::Vector> {
        let Constants { one, relative, multiplies, .. } = own;
        let (factor, per_factor, adjusted, divisor) = if SEASONAL {
            let factor = L::select(multiplies, season, one);
            let per_factor = one / factor;
            let adjusted = L::select(multiplies, value * per_factor, value - season);
            let divisor =
                L::select(multiplies, base * season, L::select(relative, base + season, one));
            (factor, per_factor, adjusted, divisor)
        } else {
            (one, one, value, L::select(relative, base, one))
        };
        let per_divisor = one / divisor;
        let surprise = adjusted - base;
        let residual = surprise * factor;
        let share = residual * per_divisor;
        Step {
            factor,
            per_factor,
            adjusted,
            surprise,
            divisor,
            per_divisor,
            innovation: L::select(relative, share, residual),
            seasonal_surprise: L::select(multiplies, share * season, surprise),
        }
    }

    #[inline(always)]
    fn forward(&mut self, data: &Data, own: Constants<L>) {
        let Constants { zero, one, alpha, beta, gamma, phi, .. } = own;
        let lanes = self.lanes;
        let (mut level, mut trend) = (self.numbers[LEVEL], self.numbers[TREND]);
        let seasons = &mut self.gradient[SEASONS..];
        seasons.copy_from_slice(&self.numbers[SEASONS..]);
        let (mut squares, mut least, mut position) = (zero, one, 0);
        (self.ratios, self.logs) = (one, zero);
        for (values, tape) in data.values.chunks(FACTORS).zip(self.tape.chunks_mut(FACTORS)) {
            let mut ratios = self.ratios;
            for (&value, record) in values.iter().zip(tape) {
                let season = if SEASONAL { seasons[position] } else { zero };
                *record = [level, trend, season];
                let (damped, base) = Self::project(level, trend, phi);
                if GROWTH {
                    least = L::min(least, L::min(level, trend));
                }
                if value.is_nan() {
                    (level, trend) = (base, damped);
                } else {
                    let value = lanes.splat(value);
                    let step = Self::step(value, base, season, own);
                    squares = squares + step.innovation * step.innovation;
                    ratios = ratios * (value * step.per_divisor);
                    least = L::min(least, L::min(step.divisor, step.factor));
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
            self.ratios = L::select(own.relative, ratios, one);
            let extreme = |ratio: &f64| !(1e-60..1e60).contains(ratio);
            if L::lanes(&self.ratios).iter().fold(false, |any, ratio| any | extreme(ratio)) {
                bank(L::lanes_mut(&mut self.ratios), L::lanes_mut(&mut self.logs), extreme);
            }
        }
        self.squares = squares + lanes.splat(LEAST_VARIANCE * data.observed);
        self.least = least;
    }

    /// A name that starts with `by` is the derivative of the deviance by that quantity.
    #[inline(always)]
    fn backward(&mut self, data: &Data, own: Constants<L>) {
        let Constants { zero, one, alpha, beta, gamma, phi, relative, multiplies } = own;
        let lanes = self.lanes;
        let (two, weight) = (lanes.splat(2.0), lanes.splat(2.0 * data.observed) / self.squares);
        let (by_numbers, by_seasons) = self.gradient.split_at_mut(SEASONS);
        by_seasons.fill(zero);
        let [mut by_alpha, mut by_beta, mut by_gamma, mut by_phi, mut by_level, mut by_trend] =
            [zero; SEASONS];
        let mut position = if SEASONAL { data.values.len() % by_seasons.len() } else { 0 };
        for (&value, &[level, trend, season]) in data.values.iter().zip(&self.tape).rev() {
            if SEASONAL {
                position = if position == 0 { by_seasons.len() } else { position } - 1;
            }
            let (damped, base) = Self::project(level, trend, phi);
            let (mut by_base, mut by_divided_level) = (by_level, zero);
            if !value.is_nan() {
                let value = lanes.splat(value);
                let step = Self::step(value, base, season, own);
                let (pull, ratio) = (weight * step.innovation, value * step.per_divisor);
                let by_prediction =
                    L::select(relative, (two - pull * ratio) * step.per_divisor, zero - pull);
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
                    let bend =
                        L::select(multiplies, ratio * step.per_divisor * (season * season), one);
                    direct = by_prediction * step.factor - passed * bend;
                    let through_prediction =
                        L::select(multiplies, by_prediction * base, by_prediction);
                    let through_surprise = L::select(
                        multiplies,
                        by_surprise * (step.adjusted * step.per_factor),
                        by_surprise,
                    );
                    by_seasons[position] =
                        by_season - passed + through_prediction - through_surprise;
                }
                by_base = by_level + direct - by_surprise;
            }
            if GROWTH {
                let by_log_damped = (by_trend + by_base * level) * damped;
                by_phi = by_phi + L::zip(by_log_damped, trend, |by, trend| by * trend.ln());
                (by_level, by_trend) =
                    (by_base * damped - by_divided_level, by_log_damped * phi / trend);
            } else {
                let by_damped = by_trend + by_base;
                by_phi = by_phi + by_damped * trend;
                (by_level, by_trend) = (by_base, by_damped * phi);
            }
        }
        by_numbers.copy_from_slice(&[by_alpha, by_beta, by_gamma, by_phi, by_level, by_trend]);
    }
}

/// Moves each product that nears the end of the floating-point range into its logarithm.
#[cold]
fn bank(products: &mut [f64], logs: &mut [f64], extreme: impl Fn(&f64) -> bool) {
    for (product, log) in products.iter_mut().zip(logs).filter(|(product, _)| extreme(product)) {
        *log += product.ln();
        *product = 1.0;
    }
}
