//! Which models suit a series.

use super::roots::Roots;
use crate::AnyModel;
use crate::decompose::left_out;
use crate::models::{
    AutoARIMA, AutoETS, CrostonSBA, DecompositionType, DynamicOptimizedTheta, HistoricAverage,
    IMAPA, MSTL, Naive, OptimizedTheta, SeasonalNaive, TSB,
};
use crate::numeric::missing::Completed;
use crate::numeric::{seasonal, stats};

/// With fewer observations, a trend cannot be told from noise.
const FEWEST_FOR_ESTIMATION: usize = 8;
/// The mean time between demands above which they count as intermittent (Syntetos, Boylan and
/// Croston, *On the categorization of demand patterns*, 2005).
const INTERMITTENT_SPACING: f64 = 1.32;
/// A longer season has too many states to estimate one by one, and is left to a decomposition.
const LONGEST_DIRECT_SEASON: usize = 100;
/// Above this, models differ so much in how they follow a season that a trial is worth its noise.
const LONGEST_UNTRIED_SEASON: usize = 12;
/// A trial takes two cycles, but no fewer values than this.
const SHORTEST_TRIAL: usize = 28;
/// The values of a trial do not inform the estimates, so they may be at most one in this many.
const VALUES_PER_TRIAL_VALUE: usize = 8;

/// The models to fit to one series.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) models: Vec<AnyModel>,
    /// The number of last values on which to test the models, or 0 to go by their residuals.
    pub(super) trial: usize,
    /// The number of first values to leave out.
    pub(super) start: usize,
    pub(super) intermittent: bool,
    pub(super) notes: Vec<String>,
}

pub(super) fn choose(values: &[f64], seasons: &[usize]) -> Plan {
    let mut plan = Plan { start: launch(values), ..Plan::default() };
    if plan.start > 0 {
        let count = plan.start;
        plan.notes.push(format!("the first {count} values, all before any demand, were left out"));
    }
    let values = &values[plan.start..];
    let count = |test: fn(f64) -> bool| values.iter().filter(|&&value| test(value)).count();
    let (observed, positive) = (count(|value| !value.is_nan()), count(|value| value > 0.0));
    let mut seasons: Vec<_> = seasons.iter().copied().filter(|&length| length > 1).collect();
    seasons.sort_unstable();
    seasons.dedup();
    let (shortest, longest) = (seasons.first().copied(), seasons.last().copied());
    seasons.retain(|&length| 2 * length <= observed);
    let direct = seasons.first().copied().filter(|&length| length <= LONGEST_DIRECT_SEASON);
    let complete = Completed::new(values).values;
    let mut decomposed: Vec<_> = direct.into_iter().collect();
    for &length in &seasons[decomposed.len()..] {
        if repeats(&complete, length, decomposed.last().copied()) {
            decomposed.push(length);
        }
    }
    let has_long_season = decomposed.last().copied() != direct;

    // Zeros that follow a season, such as closed days, are not intermittent demand.
    plan.intermittent = count(|value| value < 0.0) == 0
        && observed as f64 > INTERMITTENT_SPACING * positive as f64
        && !has_long_season
        && !direct.is_some_and(|length| repeats(&complete, length, None));
    if plan.intermittent {
        plan.models =
            vec![IMAPA::new().into(), CrostonSBA::new().into(), TSB::new(0.1, 0.1).into()];
        return plan;
    }

    let scale = Scale { roots: positive == observed };
    plan.models = match observed < FEWEST_FOR_ESTIMATION {
        true => vec![Naive::new().into(), HistoricAverage::new().into()],
        false => scale.direct(direct.unwrap_or(1)),
    };
    match shortest.filter(|_| seasons.is_empty() || observed < FEWEST_FOR_ESTIMATION) {
        // Its weight rests on the values after the first cycle, so there must be a few.
        Some(length) if observed >= length + 3 => {
            plan.models.push(SeasonalNaive::new().season_length(length).into());
        }
        Some(length) if seasons.is_empty() => plan.notes.push(left_out(length)),
        _ => {}
    }
    if let Some(length) = direct.filter(|_| longest > Some(LONGEST_UNTRIED_SEASON)) {
        let trial = (2 * length).max(SHORTEST_TRIAL);
        let two_cycles = 2 * decomposed.last().unwrap_or(&length);
        let enough = observed >= (VALUES_PER_TRIAL_VALUE * trial).max(two_cycles + trial);
        let seen = |tail: &[f64]| tail.iter().filter(|value| !value.is_nan()).count();
        if enough && 2 * seen(&values[values.len() - trial..]) > trial {
            plan.trial = trial;
        }
    }
    if has_long_season {
        // Without a season of their own, the other models would only blur the decomposition.
        if direct.is_none() {
            plan.models.clear();
        }
        plan.models.extend(scale.decomposed(&decomposed));
    }
    plan
}

/// Where demand begins, if the zeros before it are over twice as many as any later run of them
/// and leave enough to estimate from; otherwise 0.
fn launch(values: &[f64]) -> usize {
    let first = values.iter().position(|value| value.abs() > 0.0).unwrap_or(0);
    let later = &values[first..];
    let longest = later.split(|&value| value != 0.0).map(<[f64]>::len).max().unwrap_or(0);
    let demands = later.iter().filter(|value| value.abs() > 0.0).count();
    if first > 2 * longest.max(1) && demands >= FEWEST_FOR_ESTIMATION { first } else { 0 }
}

/// Whether a season is worth estimating, beyond a `shorter` one that is already allowed for.
///
/// The correlation of the detrended series with itself one cycle later is the share of its
/// variance that repeats. A pattern averaged over `k` cycles still holds `1/k` of the noise, so
/// that share must be above `1/k`, and more than two standard errors above zero.
fn repeats(values: &[f64], length: usize, shorter: Option<usize>) -> bool {
    let mut trend = seasonal::centred_average(values, length);
    let Some(last) = trend.iter().rposition(|level| !level.is_nan()) else { return false };
    // Each end continues the slope of the nearest cycle, or of as much as there is.
    let first = length / 2;
    let reach = length.min(last - first);
    let slope = |from: usize| (trend[from + reach] - trend[from]) / reach.max(1) as f64;
    let (early, late) = (slope(first), slope(last - reach));
    for time in (0..first).chain(last + 1..values.len()) {
        let (end, slope) = if time < first { (first, early) } else { (last, late) };
        trend[time] = trend[end] + slope * (time as f64 - end as f64);
    }
    let pattern = seasonal::indices(values, &trend, shorter.unwrap_or(1), false);
    let rest: Vec<_> = (values.iter().zip(&trend).zip(pattern.iter().cycle()))
        .map(|((value, level), index)| value - level - index)
        .collect();
    let mean = stats::mean(&rest);
    let product = |a: &[f64], b: &[f64]| -> f64 {
        a.iter().zip(b).map(|(a, b)| (a - mean) * (b - mean)).sum()
    };
    let (before, after) = (&rest[..rest.len() - length], &rest[length..]);
    let spread = product(before, before).sqrt() * product(after, after).sqrt();
    let needed = (length as f64 / values.len() as f64).max(2.0 / (after.len() as f64).sqrt());
    product(before, after) > needed * spread
}

/// Whether some members see square roots, which lie halfway between errors of a fixed size and
/// errors in proportion to the level, and unlike logarithms cannot set off exponential growth.
#[derive(Clone, Copy)]
struct Scale {
    roots: bool,
}

impl Scale {
    fn rooted(self, model: impl Into<AnyModel>) -> AnyModel {
        if self.roots { Roots(model.into()).into() } else { model.into() }
    }

    fn direct(self, season: usize) -> Vec<AnyModel> {
        let ets = AutoETS::new().season_length(season).average(true);
        let kind = match self.roots {
            true => DecompositionType::Multiplicative,
            false => DecompositionType::Additive,
        };
        let dynamic = DynamicOptimizedTheta::new().season_length(season).decomposition_type(kind);
        let mut models = vec![
            ets.clone().into(),
            small_arima().season_length(season).into(),
            self.rooted(dynamic),
            self.rooted(OptimizedTheta::new().season_length(season).decomposition_type(kind)),
        ];
        models.extend(self.roots.then(|| self.rooted(ets.model("AZZ"))));
        models
    }

    fn decomposed(self, seasons: &[usize]) -> Vec<AnyModel> {
        let mstl = MSTL::new().season_length(seasons);
        vec![
            mstl.clone().trend_forecaster(small_arima()).into(),
            self.rooted(mstl.trend_forecaster(AutoETS::new().model("AZN").average(true))),
        ]
    }
}

/// Higher orders double the cost and add nothing to a combination.
fn small_arima() -> AutoARIMA {
    let ordinary = AutoARIMA::new().max_p(2).max_q(2).start_p(1).start_q(1);
    ordinary.max_seasonal_p(1).max_seasonal_q(1).start_seasonal_p(0)
}
