//! Which models suit a series.

use super::pattern::Pattern;
use super::seasons::Seasons;
use crate::AnyModel;
use crate::decompose::left_out;
use crate::history;
use crate::models::auto::members::FEW_CYCLES;
use crate::models::auto::roots::Roots;
use crate::models::{
    AutoARIMA, AutoETS, ClassicalDecomposition, DecompositionType, DynamicOptimizedTheta,
    HistoricAverage, MSTL, Naive, OptimizedTheta, RandomWalkWithDrift, SeasonalNaive,
};
use crate::numeric::{seasonal, stats};

/// With fewer observations, a trend cannot be told from noise.
pub(super) const FEWEST_FOR_ESTIMATION: usize = 8;

/// The models to fit to one series.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) models: Vec<AnyModel>,
    /// A season that repeats, but that the weights might miss.
    pub(super) pattern: Option<Pattern>,
    pub(super) notes: Vec<String>,
}

/// The models for `complete` values, of which so many were `observed` and the rest filled in.
pub(super) fn choose(complete: &[f64], observed: usize, lengths: &[usize]) -> Plan {
    let mut plan = Plan::default();
    let seasons = Seasons::find(complete, observed, lengths);
    let shortest = seasons.shortest();
    if history::moves_in_steps(complete, shortest.unwrap_or(1)) {
        plan.models = vec![Naive::new().into()];
        if steps_one_way(complete) {
            plan.models.push(RandomWalkWithDrift::new().into());
        }
        return plan;
    }
    let is_positive = complete.iter().all(|&value| value > 0.0);
    let (scale, begun_again) = (Scale { roots: is_positive }, seasons.begun_again());
    let Seasons { direct, decomposed, short, long, .. } = seasons;
    let faint = short.filter(|pattern| observed < FEW_CYCLES * pattern.length());
    let overlooked =
        faint.is_some() && direct.is_some_and(|length| !seasonal::is_significant(complete, length));
    plan.models = if observed < FEWEST_FOR_ESTIMATION {
        // Where a season is possible, a short rise may be no more than part of one.
        if shortest.is_none() && drifts(complete) {
            vec![Naive::new().into(), RandomWalkWithDrift::new().into()]
        } else {
            vec![Naive::new().into(), HistoricAverage::new().into()]
        }
    } else if long.is_some() && direct.is_none() {
        // Without a season of their own, the usual members would only blur a decomposition.
        Vec::new()
    } else {
        scale.direct(direct.unwrap_or(1), overlooked)
    };
    let lacks_cycles = shortest.filter(|length| observed < 2 * length);
    match begun_again {
        Some(length) if lacks_cycles.is_some() || observed < FEWEST_FOR_ESTIMATION => {
            plan.models.push(SeasonalNaive::new().season_length(length).into());
        }
        _ => plan.notes.extend(lacks_cycles.map(left_out)),
    }
    if long.is_some() {
        plan.models.extend(scale.decomposed(&decomposed));
    }
    plan.pattern = long.or(faint);
    plan
}

/// Whether there are several steps, all in one direction.
fn steps_one_way(values: &[f64]) -> bool {
    let rises = values.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
    rises.max(falls) >= 2 && rises.min(falls) == 0
}

/// Whether the mean of three or more changes is over two standard errors from zero.
fn drifts(values: &[f64]) -> bool {
    let changes: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mean = stats::mean(&changes);
    let sd = stats::residual_sd(changes.iter().map(|change| change - mean), 1);
    changes.len() >= 3 && mean.abs() * (changes.len() as f64).sqrt() > 2.0 * sd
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

    /// A season that repeats may be `overlooked` by the test of the Theta models, which is weak
    /// over few cycles. It is then removed for them.
    fn direct(self, season: usize, overlooked: bool) -> Vec<AnyModel> {
        let ets = AutoETS::new().season_length(season).average(true);
        let kind = if self.roots {
            DecompositionType::Multiplicative
        } else {
            DecompositionType::Additive
        };
        let theta_season = if overlooked { 1 } else { season };
        let thetas: [AnyModel; 2] = [
            DynamicOptimizedTheta::new()
                .season_length(theta_season)
                .decomposition_type(kind)
                .into(),
            OptimizedTheta::new().season_length(theta_season).decomposition_type(kind).into(),
        ];
        let adjusted = ClassicalDecomposition::new().season_length(season).decomposition_type(kind);
        let mut models = vec![ets.clone().into(), small_arima().season_length(season).into()];
        models.extend(thetas.map(|theta| {
            if overlooked {
                self.rooted(adjusted.clone().trend_forecaster(theta))
            } else {
                self.rooted(theta)
            }
        }));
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
