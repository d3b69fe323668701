//! Computes a report: tests the models, ranks them, and forecasts each series with its best one.

use rayon::prelude::*;
use tsframe::{Distribution, Forecasts, Hint, ModelForecasts, Panel};
use utilsforecast_rs::diagnostics::Verdict;
use utilsforecast_rs::report::{DriverEffect, Mark, ModelScore, Report, SeriesResult};

use super::anomalies::mark;
use super::attempt::guarded;
use super::effects;
use super::trial::{Design, SeriesTrial, Trial, problem};
use super::{FittedPanel, Outcome, Request, StatsForecast, StatusEntry};
use crate::limits::{MAX_HORIZON, check_option};
use crate::models::{Auto, HistoricAverage, Naive, RandomWalkWithDrift, SeasonalNaive};
use crate::{AnyModel, Result};

const USUAL_LEVELS: [f64; 2] = [80.0, 95.0];
/// Short horizons get more windows, so that about this many values are held back.
const USUAL_TEST_VALUES: usize = 24;
/// One series that is forecast perfectly, or absurdly, must not decide the ranking.
const MOST_RATIO: f64 = 100.0;

impl StatsForecast {
    /// An engine with the usual models of a [`report`](Self::report): `Auto` and three benchmarks.
    pub fn for_report() -> Self {
        Self::new([Auto::new()])
            .model(Naive::new())
            .model(RandomWalkWithDrift::new())
            .model(HistoricAverage::new())
    }

    /// Cross-validates the models, ranks them, and forecasts each series with the one whose mean
    /// absolute error was least. The `fcplot` crate turns the result into a page.
    ///
    /// The baseline is the seasonal naive, or the naive if there is no season; it joins the models
    /// if they lack it. Intervals are at 80% and 95% unless the request has levels.
    ///
    /// Each series gets up to `windows` windows (by default 3, or up to 8 for a short horizon),
    /// which do not overlap. A short series gets fewer or shorter ones. A series with none is
    /// forecast by the best model overall that can be fitted to it.
    ///
    /// ```
    /// use statsforecast_rs::{StatsForecast, models::RandomWalkWithDrift, tsframe::Panel};
    ///
    /// let rising: Vec<f64> = (0..30).map(|step| f64::from(3 * step + step % 2)).collect();
    /// let panel = Panel::from_values([("north", rising)])?;
    /// let report = StatsForecast::new([RandomWalkWithDrift::new()]).report(&panel, 4, None)?;
    /// assert_eq!((report.models[0].name.as_str(), report.baseline.as_str()), ("RWD", "Naive"));
    /// assert!(report.series[0].skill > 0.9);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub fn report(
        &self,
        panel: &Panel,
        request: impl Into<Request>,
        windows: Option<usize>,
    ) -> Result<Report> {
        let mut request = request.into();
        self.validate()?;
        check_option(Hint::Horizon, request.span, MAX_HORIZON)?;
        let windows = windows.unwrap_or(USUAL_TEST_VALUES.div_ceil(request.span).clamp(3, 8));
        check_option(Hint::Windows, windows, usize::MAX)?;
        if request.extras.levels()?.levels().is_empty() {
            request = request.level(USUAL_LEVELS);
        }
        let levels = request.extras.levels()?;
        let season = self.seasons(panel).first().copied().unwrap_or(1);
        self.check_holiday_dates(panel, request.span)?;
        let (mut engine, baseline) = self.with_baseline(season);
        // A model must be tested as it will forecast.
        let lacks_future =
            request.extras.regressors.is_none() && engine.gives_auto_regressors(panel);
        engine.regressors_for_auto &= !lacks_future;
        let names = engine.names()?;

        let (horizon, seed) = (request.span, request.extras.seed);
        let design = Design { horizon, windows, season, levels: levels.levels(), seed };
        let trial = Trial::run(&engine, panel, &design)?;
        let half = names.len() * panel.len();
        let fits = engine.clone().control(self.control.part(half, 2 * half)).fit(panel)?;
        let fits = fits.control(self.control.silent());
        let run = fits.predict(request)?;
        let entries: Vec<_> = run.status.entries().collect();

        let mut scores: Vec<_> =
            (0..names.len()).map(|model| score(&trial, model, baseline)).collect();
        let mut ranking: Vec<_> = (0..names.len()).collect();
        let skill = |model: usize| scores[model].skill.max(f64::NEG_INFINITY);
        ranking.sort_by(|&a, &b| skill(b).total_cmp(&skill(a)));
        let by_series = || entries.chunks(names.len()).zip(&trial.series);
        let choices: Vec<_> =
            by_series().map(|(entries, series)| choose(series, entries, &ranking)).collect();
        choices.iter().flatten().for_each(|&model| scores[model].chosen += 1);
        scores.iter_mut().zip(&names).for_each(|(score, name)| score.name.clone_from(name));

        let mut report =
            Report::new(panel.clone(), chosen_forecasts(panel, &run.forecasts, &choices, horizon)?);
        report.forecasts = report.forecasts.with_levels(levels);
        report.season_length = season;
        report.baseline.clone_from(&names[baseline]);
        report.models = ranking.iter().map(|&model| scores[model].clone()).collect();
        let (results, marks): (_, Vec<_>) = self.control.install(|| {
            let results = choices.par_iter().enumerate().map(|(series, choice)| {
                self.control.check()?;
                let choice = choice.map(|model| (model, entries[series * names.len() + model]));
                Ok(result(&fits, &trial.series[series], choice, baseline))
            });
            results.collect()
        })?;
        report.series = results;
        report.marks = self.with_exclusion_marks(panel, marks.concat());
        report.settings = engine.settings(panel);
        report.effects =
            self.control.install(|| Ok(chosen_effects(&fits, &names, &choices, &ranking)))?;
        // One problem for each series and model, which is the final fit's if that failed too.
        report.problems =
            entries.iter().filter_map(|&entry| problem(entry, entry.series, false)).collect();
        report.problems.extend(trial.problems);
        report.problems.sort_by(|a, b| (a.series, &a.model).cmp(&(b.series, &b.model)));
        report.problems.dedup_by(|a, b| (a.series, &a.model) == (b.series, &b.model));
        let cautions =
            [true, false].into_iter().flat_map(|tests| super::cautions::cautions(panel, tests));
        report.warnings = self.status(panel, Vec::new(), cautions.collect())?.warnings();
        if lacks_future {
            report.warnings.push(format!(
                "the regressors are not used, since their future is unknown; give it as {}",
                Hint::FutureRegressors
            ));
        }
        Ok(report)
    }

    /// What a reader must know of the engine's settings, each under its heading.
    fn settings(&self, panel: &Panel) -> Vec<(String, String)> {
        let periods: Vec<_> = self.excluded.iter().map(ToString::to_string).collect();
        let regressors = match self.used_regressors(panel) {
            [] => String::new(),
            names => format!("{}, taken as known in advance in the tests", names.join(", ")),
        };
        let settings = [
            ("Regressors", regressors),
            ("Excluded", periods.join(", ")),
            ("Forecasts held", self.bounds.describe().unwrap_or_default()),
        ];
        let given = settings.into_iter().filter(|(_, words)| !words.is_empty());
        given.map(|(heading, words)| (heading.into(), words)).collect()
    }

    /// This engine with the baseline among its models, and the baseline's position.
    fn with_baseline(&self, season: usize) -> (Self, usize) {
        let forms: [AnyModel; 2] = [
            if season > 1 { SeasonalNaive::new().into() } else { Naive::new().into() },
            SeasonalNaive::new().season_length(season).into(),
        ];
        let is_baseline = |model: &AnyModel| forms.contains(&model.without_alias());
        match self.models.iter().position(is_baseline) {
            Some(position) => (self.clone(), position),
            None => (self.clone().model(forms[0].clone()), self.models.len()),
        }
    }
}

/// A model's error over the baseline's, which is 1 if neither has any.
fn ratio(trial: &SeriesTrial, model: usize, baseline: usize) -> f64 {
    // Errors this far below the size of the values are only rounding.
    let real = |error: f64| if error <= 1e-12 * trial.size { 0.0 } else { error };
    match (real(trial.errors[model]), real(trial.errors[baseline])) {
        (0.0, 0.0) => 1.0,
        (error, baseline) => error / baseline,
    }
}

fn score(trial: &Trial, model: usize, baseline: usize) -> ModelScore {
    let comparable = trial.series.iter().filter(|series| !series.errors[baseline].is_nan());
    let ratios: Vec<_> = comparable.map(|series| ratio(series, model, baseline)).collect();
    let known = || ratios.iter().filter(|ratio| !ratio.is_nan());
    let logs: f64 = known().map(|ratio| ratio.clamp(MOST_RATIO.recip(), MOST_RATIO).ln()).sum();
    let coverage = &trial.coverage[model];
    let mut score = ModelScore::default();
    score.scored = known().count();
    score.skill =
        if score.scored > 0 { 1.0 - (logs / ratios.len() as f64).exp() } else { f64::NAN };
    score.wins = known().filter(|&&ratio| ratio < 1.0).count();
    score.intervals = coverage.intervals;
    score.coverage =
        coverage.inside.iter().map(|&inside| inside as f64 / coverage.intervals as f64).collect();
    score
}

/// The model with the least error among those that have a forecast. A model's own forecast comes
/// before a fallback's, and ties go to the better model overall.
fn choose(trial: &SeriesTrial, entries: &[StatusEntry], ranking: &[usize]) -> Option<usize> {
    let usable = ranking.iter().copied().filter(|&model| entries[model].outcome != Outcome::Failed);
    let replaced = |model: usize| entries[model].outcome == Outcome::Fallback;
    let error = |model: usize| trial.errors[model].min(f64::INFINITY);
    usable.min_by(|&a, &b| replaced(a).cmp(&replaced(b)).then(error(a).total_cmp(&error(b))))
}

fn chosen_forecasts(
    panel: &Panel,
    all: &Forecasts,
    choices: &[Option<usize>],
    horizon: usize,
) -> Result<Forecasts> {
    let mut points = vec![f64::NAN; all.rows()];
    let mut distributions = vec![Distribution::normal(f64::NAN, f64::NAN); all.rows()];
    for (series, choice) in choices.iter().enumerate() {
        let Some(model) = choice.map(|model| &all.models()[model]) else { continue };
        let rows = all.range(series);
        points[rows.clone()].copy_from_slice(&model.points()[rows.clone()]);
        if let Some(of_model) = model.distributions() {
            distributions[rows.clone()].clone_from_slice(&of_model[rows]);
        }
    }
    let chosen = ModelForecasts::new("forecast", points).with_distributions(distributions);
    Ok(Forecasts::after(panel, horizon)?.with_model(chosen)?)
}

/// For each series, the effects by its chosen model, or else by the best model that has any.
fn chosen_effects(
    fits: &FittedPanel,
    names: &[String],
    choices: &[Option<usize>],
    ranking: &[usize],
) -> Vec<DriverEffect> {
    if fits.panel.regressor_names().is_empty() && fits.engine.holidays.is_none() {
        return Vec::new();
    }
    let has_drivers = |model: &&usize| fits.engine.models[**model].takes_drivers();
    let of_series = |(series, choice): (usize, &Option<usize>)| {
        let mut found = choice.iter().chain(ranking).filter(has_drivers).map(|&model| {
            let effects =
                guarded(|| Ok(effects::of_fit(&fits.get(series, model)?, series, &names[model])));
            effects.unwrap_or_default()
        });
        found.find(|effects| !effects.is_empty()).unwrap_or_default()
    };
    choices.par_iter().enumerate().flat_map_iter(of_series).collect()
}

fn result(
    fits: &FittedPanel,
    trial: &SeriesTrial,
    choice: Option<(usize, StatusEntry)>,
    baseline: usize,
) -> (SeriesResult, Vec<Mark>) {
    let mut result = SeriesResult::default();
    (result.windows, result.steps) = (trial.windows, trial.steps);
    (result.error, result.skill) = (f64::NAN, f64::NAN);
    let Some((model, entry)) = choice else { return (result, Vec::new()) };
    result.model = Some(entry.model.into());
    result.fitted = entry.fitted.into();
    result.note = entry.message.into();
    result.error = if trial.errors[model] == 0.0 { 0.0 } else { trial.errors[model] / trial.size };
    result.skill = 1.0 - ratio(trial, model, baseline);
    let mut marks = Vec::new();
    let inspect = || {
        let fit = fits.get(entry.series, model)?;
        marks.extend(fit.anomalies().iter().map(|anomaly| mark(entry.series, anomaly)));
        Ok(fit.check_residuals())
    };
    match guarded(inspect) {
        Ok(check) => {
            result.residuals = check.to_string();
            result.white_noise = match check.verdict {
                Verdict::WhiteNoise => Some(true),
                Verdict::Autocorrelated => Some(false),
                _ => None,
            };
        }
        Err(error) => result.residuals = error.to_string(),
    }
    (result, marks)
}
