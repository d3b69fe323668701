//! Forecasting by decomposition: any model for the adjusted series, and the seasons put back.

use super::reseasonalised::Reseasonalised;
use super::seasons::{Season, Seasons};
use crate::decompose::{self, Decomposition, DecompositionType, StlOptions};
use crate::limits::check_season;
use crate::model::wrapper::Wrapper;
use crate::models::{AutoETS, Naive};
use crate::text::settings;
use crate::{
    AnyModel, Error, Estimates, Fit, Fitted, Likelihood, Model, Parameter, Result, SeasonHold,
    Series,
};

settings! {
    /// Removes several seasons by loess, forecasts the rest, and repeats each season's last cycle.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::MSTL};
    ///
    /// let load = |t: usize| 50.0 + [4.0, -4.0][t % 2] + [9.0, 3.0, 0.0, -5.0, -7.0][t % 5];
    /// let past: Vec<f64> = (0..100).map(load).collect();
    /// let forecast = MSTL::new().season_length([2, 5]).fit(&past)?.predict(1)?;
    /// assert!((forecast.points()[0] - load(100)).abs() < 0.1);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// [`decompose::mstl`] finds a component `S` for each season length `m` (Bandara, Hyndman and
    /// Bergmeir, *MSTL: a seasonal-trend decomposition algorithm for time series with multiple
    /// seasonal patterns*, 2021). With `T` values, and `s` the root mean square change of `S` from
    /// one cycle to the next:
    ///
    /// ```text
    /// A[t]        = y[t] - Σ S[t]
    /// forecast[h] = forecast of A[T + h] + Σ S[T + h - m ceil(h / m)]
    /// variance[h] = c[h]² p[T + h]² (variance of that forecast of A + Σ s² ceil(h / m))
    /// ```
    ///
    /// The seasons absorb some of the noise, so the part in brackets is too small. The factor `c`
    /// corrects it by the errors near step `h` of forecasts from up to 16 earlier origins. Each uses
    /// the seasons as they could have been known then, and estimates nothing again. `c` is nearer 1
    /// where such errors are few. `p` is the relative size of the remainder at that position in the
    /// shortest season, or 1 if the positions differ no more than by chance.
    ///
    /// As in statsforecast, `seasonal_deg` is 0 unless set, and fitted values use the seasonal
    /// components as estimated. Unlike there, the variance has the seasons and the factors. Updating
    /// decomposes the longer series again but estimates nothing.
    ///
    /// A season that the data do not hold twice is left out with a note; if all are, the fit fails.
    pub struct MSTL() {
        /// The number of steps in each season; by default, those of the data's frequency.
        into season_length: Vec<usize> = Vec::new(),
        /// The model for the adjusted series.
        into trend_forecaster: AnyModel = AutoETS::new().model("ZZN"),
        /// Settings of the decomposition, such as `(robust=true)`.
        value stl_kwargs: StlOptions = StlOptions::new(),
    }
    examples: ["MSTL(4)", "MSTL((3,4),trend_forecaster=Naive,stl_kwargs=(robust=true))"]
}

settings! {
    /// Removes a season by loess, forecasts the rest, and repeats the season's last cycle.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::{RandomWalkWithDrift, STL}};
    ///
    /// let model = STL::new().season_length(2).trend_forecaster(RandomWalkWithDrift::new());
    /// let forecast = model.fit(&[1.0, 12.0, 3.0, 14.0, 5.0, 16.0, 7.0, 18.0])?.predict(1)?;
    /// assert!((forecast.points()[0] - 9.0).abs() < 1e-6);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// [`decompose::stl`] finds the season `S` of length `m` (Cleveland, Cleveland, McRae and
    /// Terpenning, *STL: a seasonal-trend decomposition procedure based on loess*, 1990). With `T`
    /// values, and `s` the root mean square change of `S` from one cycle to the next:
    ///
    /// ```text
    /// A[t]        = y[t] - S[t]
    /// forecast[h] = forecast of A[T + h] + S[T + h - m ceil(h / m)]
    /// variance[h] = variance of that forecast of A + s² ceil(h / m)
    /// ```
    ///
    /// This is the method of Hyndman and Athanasopoulos, *Forecasting: Principles and Practice*,
    /// section 5.7. Fitted values take the season from the cycle before, and innovations are those
    /// of the adjusted series. Updating decomposes the longer series again but estimates nothing.
    pub struct STL() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The model for the adjusted series.
        into trend_forecaster: AnyModel = AutoETS::new().model("ZZN"),
        /// Settings of the decomposition, such as `(robust=true)`.
        value stl_kwargs: StlOptions = StlOptions::new(),
    }
    examples: ["STL(4,trend_forecaster=Naive)"]
}

settings! {
    /// Removes fixed seasonal indices, forecasts the rest, and puts the indices back.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::{ClassicalDecomposition, Naive}};
    ///
    /// let model = ClassicalDecomposition::new().season_length(2).trend_forecaster(Naive::new());
    /// assert_eq!(model.fit(&[4.0, 8.0, 4.0, 8.0, 4.0])?.predict(2)?.points(), [8.0, 4.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The indices `S` come from [`decompose::classical`] (Hyndman and Athanasopoulos, *Forecasting:
    /// Principles and Practice*, section 3.4). With `T` values:
    ///
    /// ```text
    /// additive         A[t] = y[t] - S[t]    forecast[h] = forecast of A[T + h] + S[T + h]
    /// multiplicative   A[t] = y[t] / S[t]    forecast[h] = forecast of A[T + h] × S[T + h]
    /// ```
    ///
    /// Intervals treat the indices as known, and they stay as they are when the fit is updated.
    pub struct ClassicalDecomposition() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The model for the adjusted series.
        into trend_forecaster: AnyModel = AutoETS::new().model("ZZN"),
        /// `additive` or `multiplicative`.
        value decomposition_type: DecompositionType = DecompositionType::Additive,
    }
    examples: ["ClassicalDecomposition(4)", "ClassicalDecomposition(4,Naive,multiplicative)"]
}

settings! {
    /// Forecasts the last seasonally adjusted value: a flat line, with no season put back.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SeasonallyAdjustedNaive};
    ///
    /// let fit = SeasonallyAdjustedNaive::new().season_length(2).fit(&[4.0, 12.0, 4.0, 12.0])?;
    /// assert_eq!(fit.predict(2)?.points(), [8.0, 8.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The indices `S` come from [`decompose::classical`] (Hyndman and Athanasopoulos, *Forecasting:
    /// Principles and Practice*, section 3.4). With `T` values:
    ///
    /// ```text
    /// forecast[h] = y[T] / S[T],  or y[T] - S[T] if additive
    /// ```
    ///
    /// Points, intervals and innovations are those of [`Naive`] on the adjusted series, and so
    /// describe the underlying level rather than the next observations. To forecast those, use
    /// [`ClassicalDecomposition`].
    pub struct SeasonallyAdjustedNaive() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// `multiplicative` or `additive`.
        value decomposition_type: DecompositionType = DecompositionType::Multiplicative,
    }
    examples: ["SeasonallyAdjustedNaive(4)"]
}

/// The seasons that loess finds. A `saved` fit keeps to those of `wanted` that it began with.
fn smoothed(
    wanted: &[usize],
    saved: Option<&Estimates>,
    decompose: impl FnOnce(&[usize]) -> Result<Decomposition>,
) -> Result<Seasons> {
    let Some(saved) = saved else {
        return Seasons::find(wanted, DecompositionType::Additive, || decompose(wanted));
    };
    let kept = Seasons::saved_lengths(saved)?;
    let mut seasons = Seasons::find(&kept, DecompositionType::Additive, || decompose(&kept))?;
    let mut lacking: Vec<_> =
        wanted.iter().filter(|&length| *length > 1 && !kept.contains(length)).collect();
    lacking.sort_unstable();
    lacking.dedup();
    seasons.notes.splice(..0, lacking.into_iter().map(|&length| decompose::left_out(length)));
    Ok(seasons)
}

impl MSTL {
    fn run(&self, series: &Series, saved: Option<&Estimates>) -> Result<Box<dyn Fitted>> {
        let given = &self.season_length[..];
        let mut options = self.stl_kwargs.clone();
        options.seasonal_deg.get_or_insert(0);
        let seasons =
            smoothed(if given.is_empty() { series.seasons() } else { given }, saved, |lengths| {
                decompose::mstl(series.values(), lengths, &options)
            })?;
        let window = |rank| options.seasonal.unwrap_or(decompose::mstl_window(rank));
        let windows = (0..seasons.each.len()).map(window).collect();
        let fit = Reseasonalised::new("MSTL", &self.trend_forecaster, seasons, series, saved)?;
        Ok(fit.calibrated(windows, series, saved)?.boxed())
    }
}

impl Model for MSTL {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, Some(estimates))
    }

    fn validate(&self) -> Result<()> {
        self.season_length.iter().try_for_each(|&length| check_season(Some(length)))?;
        self.stl_kwargs.validate()?;
        self.trend_forecaster.validate()
    }

    fn uses_regressors(&self) -> bool {
        self.trend_forecaster.uses_regressors()
    }

    fn takes_drivers(&self) -> bool {
        self.trend_forecaster.takes_drivers()
    }
}

impl STL {
    fn run(&self, series: &Series, saved: Option<&Estimates>) -> Result<Box<dyn Fitted>> {
        let seasons = smoothed(&[series.season_or(self.season_length)], saved, |lengths| {
            decompose::stl(series.values(), lengths[0], &self.stl_kwargs)
        })?;
        let fit = Reseasonalised::new("STL", &self.trend_forecaster, seasons, series, saved)?;
        Ok(fit.lagged().boxed())
    }
}

impl Model for STL {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, Some(estimates))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)?;
        self.stl_kwargs.validate()?;
        self.trend_forecaster.validate()
    }

    fn uses_regressors(&self) -> bool {
        self.trend_forecaster.uses_regressors()
    }

    fn takes_drivers(&self) -> bool {
        self.trend_forecaster.takes_drivers()
    }
}

/// The classical indices laid over the series, and what a saved fit needs to lay them again.
fn indexed(
    season_length: Option<usize>,
    kind: DecompositionType,
    series: &Series,
    saved: Option<&Estimates>,
) -> Result<(Seasons, Estimates)> {
    let seasons = match saved {
        None => {
            let length = series.season_or(season_length);
            let decompose = || decompose::classical(series.values(), length, kind);
            Seasons::find(&[length], kind, decompose)?
        }
        Some(saved) => {
            let (indices, length) = (saved.numbers("indices")?, series.values().len());
            let least = if kind == DecompositionType::Additive { f64::NEG_INFINITY } else { 0.0 };
            if !indices.iter().all(|&index| index > least) {
                return Err(Error::SavedFit("its seasonal `indices` are out of range".into()));
            }
            let values = indices.iter().copied().cycle().take(length).collect();
            let period = indices.len();
            series.require(period, || format!("a season of {period}"))?;
            let each = (period > 0).then_some(Season { period, values, sigma: 0.0 });
            Seasons {
                kind,
                each: each.into_iter().collect(),
                remainder: Vec::new(),
                notes: saved.notes(),
            }
        }
    };
    let indices = seasons.each.first().map_or(&[][..], |season| &season.values[..season.period]);
    let estimates = Estimates::new().with_notes(&seasons.notes).with_numbers("indices", indices);
    Ok((seasons, estimates))
}

impl ClassicalDecomposition {
    fn run(&self, series: &Series, saved: Option<&Estimates>) -> Result<Box<dyn Fitted>> {
        let (seasons, kept) = indexed(self.season_length, self.decomposition_type, series, saved)?;
        let fit = Reseasonalised::new("Classical", &self.trend_forecaster, seasons, series, saved)?;
        Ok(fit.keeping(kept).boxed())
    }
}

impl Model for ClassicalDecomposition {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, Some(estimates))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)?;
        self.trend_forecaster.validate()
    }

    fn uses_regressors(&self) -> bool {
        self.trend_forecaster.uses_regressors()
    }

    fn takes_drivers(&self) -> bool {
        self.trend_forecaster.takes_drivers()
    }
}

impl SeasonallyAdjustedNaive {
    fn run(&self, series: &Series, saved: Option<&Estimates>) -> Result<Box<dyn Fitted>> {
        let (seasons, kept) = indexed(self.season_length, self.decomposition_type, series, saved)?;
        let (naive, adjusted) = (AnyModel::from(Naive::new()), seasons.adjust(series.values()));
        let inner = match saved {
            Some(saved) => naive.restore(saved.nested("model")?, &adjusted)?,
            None => naive.fit(&adjusted)?,
        };
        Ok(Adjusted { inner, kept }.boxed())
    }
}

impl Model for SeasonallyAdjustedNaive {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, Some(estimates))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)
    }
}

struct Adjusted {
    inner: Fit,
    kept: Estimates,
}

impl Wrapper for Adjusted {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn estimates(&self) -> Estimates {
        self.kept.clone().with_nested("model", self.inner.estimates())
    }

    fn notes(&self) -> Vec<String> {
        self.kept.notes()
    }

    /// The settings say it all.
    fn description(&self) -> Option<String> {
        None
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        Vec::new()
    }

    /// The inner fit's likelihood is not that of the series with its seasons.
    fn likelihood(&self) -> Option<Likelihood> {
        None
    }

    fn season_hold(&self) -> SeasonHold {
        SeasonHold::Fixed
    }
}
