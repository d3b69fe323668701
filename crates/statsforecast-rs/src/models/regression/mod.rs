//! Linear regression on time, the calendar and regressors.

mod fit;
mod term;

use utilsforecast_rs::features::{Term, TimeFeature};

use tsframe::Hint;

use crate::limits::{MAX_SEASON_LENGTH, check_count, check_season};
use crate::text::settings;
use crate::{Error, Estimates, Fitted, Model, Result, Series};
use fit::{MOST_TERMS, Regression};

settings! {
    /// Extends the least-squares line through the series.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::LinearTrend};
    ///
    /// let forecast = LinearTrend::new().fit(&[1.0, 3.0, 2.0, 6.0])?.predict(1)?;
    /// assert!((forecast.points()[0] - 6.5).abs() < 1e-12);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// It is [`LinearRegression`] on time alone, and ignores seasons and regressors (Hyndman and
    /// Athanasopoulos, *Forecasting: Principles and Practice*, section 7.4). With `T` values:
    ///
    /// ```text
    /// y[t] = a + b t + e[t],  for t = 1, 2, ...
    /// forecast[h] = a + b (T + h)
    /// ```
    pub struct LinearTrend() {}
    examples: ["LinearTrend"]
}

settings! {
    /// Regresses on a trend, seasonal dummies, Fourier terms, the calendar and the regressors.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::LinearRegression};
    ///
    /// let fit = LinearRegression::new().season_length(2).fit(&[1.0, 12.0, 3.0, 14.0, 5.0])?;
    /// assert!((fit.predict(1)?.points()[0] - 16.0).abs() < 1e-12);
    /// assert_eq!(fit.parameters()[2].name, "season_2");
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The terms `x` include an intercept, and the errors are independent and normal (Hyndman and
    /// Athanasopoulos, *Forecasting: Principles and Practice*, chapter 7). With `T` rows and `k`
    /// terms, a forecast has Student's distribution with `T - k` degrees of freedom, as in R's `tslm`:
    ///
    /// ```text
    /// y[t]  = x[t]'b + e[t]        b = (X'X)⁻¹X'y        σ² = Σ e² / (T - k)
    /// point = x'b                  scale = σ sqrt(1 + x'(X'X)⁻¹x)
    /// ```
    ///
    /// Time and seasons count from the first observation. A term that is constant, or that earlier
    /// terms explain, is dropped with a note. Rows with a missing value are skipped. A season or
    /// calendar class that was never observed is an error.
    pub struct LinearRegression() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// Whether time is a term.
        value trend: bool = true,
        /// Whether each season has a dummy; by default, unless `fourier` or `calendar` is set.
        optional dummies: bool,
        /// The number of sine and cosine pairs for each of `periods`.
        into fourier: Vec<usize> = Vec::new(),
        /// The periods of the Fourier terms, such as 365.25; by default, the season lengths.
        into periods: Vec<f64> = Vec::new(),
        /// Calendar features, such as `(day_of_week,month)`. Recurring classes get a dummy each.
        into calendar: Vec<TimeFeature> = Vec::new(),
    }
    examples: ["LinearRegression(4)", "LinearRegression(fourier=1,periods=4.5)"]
}

impl Model for LinearTrend {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Regression::estimate(vec![Term::Intercept, Term::Trend], &[], series)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Regression::restore(estimates, series)?))
    }
}

impl LinearRegression {
    fn seasonal_dummies(&self, series: &Series) -> Result<Vec<Term>> {
        let length = series.season_or(self.season_length);
        if !self.dummies.unwrap_or(self.fourier.is_empty() && self.calendar.is_empty()) {
            return Ok(Vec::new());
        }
        series.require(length, || format!("a season of {length}"))?;
        let unseen = |&season: &usize| {
            series.values()[season..].iter().step_by(length).all(|value| value.is_nan())
        };
        match (0..length).find(unseen) {
            None => Ok((2..=length).map(|season| Term::Season { length, season }).collect()),
            Some(season) => Err(Error::Unsuitable(format!(
                "the season of {} has never been observed; fill the gaps or use `fourier` terms",
                series.place(season)
            ))),
        }
    }

    /// Fails unless there is a period for each count of pairs, and it can hold that many.
    fn waves(&self, periods: &[f64]) -> Result<Vec<Term>> {
        if periods.len() < self.fourier.len() {
            let problem = format!(
                "needs a period for each of its values; set `periods` or {}",
                Hint::SeasonLength
            );
            return Err(Error::invalid_setting("fourier", problem));
        }
        let mut terms = Vec::new();
        for (&pairs, &period) in self.fourier.iter().zip(periods) {
            if 2.0 * pairs as f64 > period {
                let problem = format!("is {pairs}, more than half of its period of {period}");
                return Err(Error::invalid_setting("fourier", problem));
            }
            for harmonic in 1..=pairs {
                // At two steps to a turn, the sine is zero throughout.
                if 2.0 * harmonic as f64 != period {
                    terms.push(Term::Sine { period, harmonic });
                }
                terms.push(Term::Cosine { period, harmonic });
            }
        }
        Ok(terms)
    }
}

impl Model for LinearRegression {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let periods = match (&self.periods[..], self.season_length) {
            ([], Some(length)) => vec![length as f64],
            ([], None) => series.seasons().iter().map(|&length| length as f64).collect(),
            (periods, _) => periods.to_vec(),
        };
        let mut terms = vec![Term::Intercept];
        terms.extend(self.trend.then_some(Term::Trend));
        terms.extend(self.seasonal_dummies(series)?);
        terms.extend(self.waves(&periods)?);
        Ok(Box::new(Regression::estimate(terms, &self.calendar, series)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Regression::restore(estimates, series)?))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)?;
        check_count("fourier", self.fourier.len().max(1), MOST_TERMS)?;
        self.fourier.iter().try_for_each(|&pairs| check_count("fourier", pairs, MOST_TERMS / 2))?;
        if self.periods.is_empty() {
            return Ok(());
        }
        let in_range = |period| (2.0..=MAX_SEASON_LENGTH as f64).contains(period);
        if self.periods.len() != self.fourier.len() || !self.periods.iter().all(in_range) {
            let problem = format!(
                "must hold a number from 2 to {MAX_SEASON_LENGTH} for each value of `fourier`"
            );
            return Err(Error::invalid_setting("periods", problem));
        }
        self.waves(&self.periods).map(drop)
    }

    fn uses_regressors(&self) -> bool {
        true
    }
}
