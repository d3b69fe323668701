//! Why a forecast is what it is: its parts, and doubts about the future of its drivers.

use tsframe::RegressorColumns;

use super::{Fit, Horizon};
use crate::Result;
use crate::numeric::{robust, stats};

/// One of the amounts that add up to a forecast.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// `level`, a season such as `season 7`, `holidays`, or the name of a regressor.
    pub name: String,
    /// Its amount at each step.
    pub values: Vec<f64>,
}

/// The commonest label of a text regressor, and the median of any other.
fn usual(column: &[f64], labels: Option<&[String]>) -> f64 {
    let Some(labels) = labels else { return robust::usual(column.iter().copied()) };
    let count = |code: usize| column.iter().filter(|&&value| value == code as f64).count();
    let rank = |&code: &usize| (std::cmp::Reverse(count(code)), &labels[code]);
    (0..labels.len()).min_by_key(rank).map_or(f64::NAN, |code| code as f64)
}

/// The mean over a cycle around each of the first `count` values. Near the start it is that of the
/// first cycle, carried back along the slope.
fn without_cycle(values: &[f64], period: usize, count: usize) -> Vec<f64> {
    let level = |time: usize| {
        let start = time.saturating_sub(period / 2);
        let slope = (values[start + period] - values[start]) / period as f64;
        let centre = start as f64 + (period - 1) as f64 / 2.0;
        stats::mean(&values[start..start + period]) + slope * (time as f64 - centre)
    };
    (0..count).map(level).collect()
}

impl Fit {
    /// The forecast as a level, each season, the holidays and each regressor, which add up to it.
    ///
    /// ```
    /// use statsforecast_rs::{Model, Series, models::SeasonalNaive};
    ///
    /// let fit = SeasonalNaive::new().fit(Series::new(&[4.0, 8.0, 5.0, 9.0]).with_seasons(&[2]))?;
    /// let parts = fit.explain(2)?;
    /// assert_eq!((&parts[0].name[..], &parts[0].values[..]), ("level", &[7.0, 7.0][..]));
    /// assert_eq!((&parts[1].name[..], &parts[1].values[..]), ("season 2", &[-2.0, 2.0][..]));
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// It works for any model. A driver's part is what the forecast loses without the holidays, or
    /// with the regressor at its usual value. Where effects multiply, that depends on which go first,
    /// so it is the mean of two opposite orders. The level is the mean of the rest over each season.
    ///
    /// Fails as [`predict`](Self::predict) does.
    pub fn explain<'a>(&self, horizon: impl Into<Horizon<'a>>) -> Result<Vec<Part>> {
        let horizon = horizon.into().with_distributions(false);
        let (points, series) = (self.predict(horizon)?.into_parts().0, self.series());
        let mut names: Vec<_> = series.regressors().names().to_vec();
        names.retain(|name| horizon.regressors().get(name).is_some());
        names.extend(series.holidays().map(|_| "holidays".into()));
        let mut drivers: Vec<_> = names
            .iter()
            .map(|name| Part { name: name.clone(), values: vec![0.0; points.len()] })
            .collect();
        let forward: Vec<_> = (0..names.len()).collect();
        let mut rest = points.clone();
        for order in [forward.iter().rev().copied().collect(), forward] {
            let mut is_off = vec![false; names.len()];
            rest.clone_from(&points);
            for driver in order {
                is_off[driver] = true;
                let without = self.without(&horizon, &names, &is_off, horizon.steps())?;
                for ((part, with), without) in
                    drivers[driver].values.iter_mut().zip(&rest).zip(&without)
                {
                    *part += 0.5 * (with - without);
                }
                rest = without;
            }
        }
        let mut parts = self.level_and_seasons(&horizon, &names, rest);
        parts.extend(drivers);
        Ok(parts)
    }

    /// The points over so many `steps` with some of the drivers in `names` turned off.
    fn without(
        &self,
        horizon: &Horizon,
        names: &[String],
        is_off: &[bool],
        steps: usize,
    ) -> Result<Vec<f64>> {
        let (series, given) = (self.series(), horizon.regressors().slice(0..horizon.steps()));
        let given = RegressorColumns::from(series.regressors().slice(0..0)).matched(given)?;
        let (given, past) = (given.view(), series.regressors());
        let count = names.len() - usize::from(series.holidays().is_some());
        let (mut columns, mut labels) = (Vec::new(), Vec::new());
        for (name, &is_off) in names[..count].iter().zip(is_off) {
            columns.push(if is_off {
                vec![usual(past.get(name).unwrap_or_default(), past.categories(name)); steps]
            } else {
                given.get(name).unwrap_or_default().to_vec()
            });
            labels.push(given.categories(name).map(Into::into));
        }
        let regressors = tsframe::Regressors::new(&names[..count], &columns).unwrap_or_default();
        let horizon =
            horizon.with_steps(steps).with_regressors(regressors.with_categories(&labels));
        Ok(self.predict(horizon.without_holidays(is_off.get(count) == Some(&true)))?.into_parts().0)
    }

    /// Splits a forecast without drivers. A model that cannot look a cycle further has only a level.
    fn level_and_seasons(
        &self,
        horizon: &Horizon,
        names: &[String],
        mut level: Vec<f64>,
    ) -> Vec<Part> {
        let series = self.series();
        let mut periods = [series.seasons(), &self.removed_seasons()].concat();
        periods.sort_unstable();
        periods.dedup();
        periods.retain(|&period| period > 1 && period <= series.values().len());
        let steps = level.len() + periods.last().map_or(0, |longest| longest + 1);
        let mut seasons = Vec::new();
        if let Ok(longer) = self.without(horizon, names, &vec![true; names.len()], steps) {
            for period in periods {
                let smooth = without_cycle(&longer, period, level.len());
                let values =
                    level.iter().zip(&smooth).map(|(value, smooth)| value - smooth).collect();
                seasons.push(Part { name: format!("season {period}"), values });
                level = smooth;
            }
        }
        seasons.insert(0, Part { name: "level".into(), values: level });
        seasons
    }

    /// What the user should know about the future regressors in a `horizon`: that one is absent, far
    /// outside what the fit has seen, or has a label that it has not seen.
    pub fn cautions<'a>(&self, horizon: impl Into<Horizon<'a>>) -> Vec<String> {
        let (horizon, series, used) = (horizon.into(), self.series(), self.drivers());
        let (past, future) = (series.regressors(), horizon.regressors().slice(0..horizon.steps()));
        let mut cautions = Vec::new();
        for (name, seen) in past.iter().filter(|(name, _)| used.iter().any(|used| used == name)) {
            let Some(ahead) = future.get(name) else {
                cautions.push(format!(
                    "regressor `{name}` has no future values, so its recent average effect is used"
                ));
                continue;
            };
            let place = |step: usize| series.place(seen.len() + step);
            if let (Some(known), Some(labels)) = (past.categories(name), future.categories(name)) {
                let was_seen = |label: &String| {
                    known
                        .iter()
                        .position(|known| known == label)
                        .is_some_and(|code| seen.contains(&(code as f64)))
                };
                let labelled = ahead.iter().enumerate().filter(|(_, code)| !code.is_nan());
                let mut labelled =
                    labelled.filter_map(|(step, &code)| Some((step, labels.get(code as usize)?)));
                if let Some((step, label)) = labelled.find(|(_, label)| !was_seen(label)) {
                    cautions.push(format!("regressor `{name}` is `{label}` at {}, which the history never was, so it counts as the usual label", place(step)));
                }
                continue;
            }
            let low = seen.iter().copied().fold(f64::NAN, f64::min);
            let high = seen.iter().copied().fold(f64::NAN, f64::max);
            // A count of time always goes on past its range, and is meant to.
            let is_clock = seen.windows(2).all(|pair| pair[1] > pair[0]);
            let margin = 0.25 * (high - low);
            if let Some(step) = ahead
                .iter()
                .position(|&value| !is_clock && (value < low - margin || value > high + margin))
            {
                cautions.push(format!("regressor `{name}` is {} at {}, far outside the {low} to {high} of the history; check it", ahead[step], place(step)));
            }
        }
        cautions
    }
}
