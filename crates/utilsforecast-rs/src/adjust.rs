//! Takes known variation out of series before modelling, and puts it back into their forecasts.

use tsframe::{Forecasts, ModelForecasts, Panel};

use crate::align::Rows;
use crate::{Error, Result};

/// A division by the days in each period, by a population or by a price index.
///
/// ```
/// use tsframe::{Forecasts, ModelForecasts, Panel};
/// use utilsforecast_rs::Adjustment;
///
/// let gdp = Panel::from_values([("a", [20.0, 33.0])])?;
/// let people = Panel::from_values([("a", [10.0, 11.0, 12.0])])?;
/// let per_person = Adjustment::per("y").source(&people);
/// assert_eq!(per_person.apply(&gdp)?.values(0), [2.0, 3.0]);
///
/// let forecasts = Forecasts::after(&gdp, 1)?.with_model(ModelForecasts::new("Naive", vec![3.0]))?;
/// assert_eq!(per_person.invert(forecasts, &gdp)?.model("Naive")?.points(), [36.0]);
/// # Ok::<(), utilsforecast_rs::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Adjustment<'a> {
    /// `None` for the days in each period.
    column: Option<String>,
    /// The level of a price index at which values are stated.
    base: Option<f64>,
    sources: Vec<&'a Panel>,
}

impl<'a> Adjustment<'a> {
    /// Divides monthly, quarterly or yearly totals by the number of days in each period.
    pub fn per_day() -> Self {
        Self { column: None, base: None, sources: Vec::new() }
    }

    /// Divides by a column such as a population: a regressor of the panel, or a column of a
    /// [`source`](Self::source).
    pub fn per(column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..Self::per_day() }
    }

    /// States amounts at the prices of a time when the index in `column` stood at `base`, often
    /// 100. A source with a single series serves every series.
    pub fn inflation(column: impl Into<String>, base: f64) -> Self {
        Self { base: Some(base), ..Self::per(column) }
    }

    /// Adds a panel that has the column, as its values or a regressor, matched by id and time.
    /// The inverse needs one for times beyond the data.
    #[must_use]
    pub fn source(mut self, panel: &'a Panel) -> Self {
        self.sources.push(panel);
        self
    }

    /// The adjusted panel, less the regressor that it was divided by.
    ///
    /// Fails, naming the place, if a value has no positive divisor.
    pub fn apply(&self, panel: &Panel) -> Result<Panel> {
        let times = panel.times();
        let offsets = panel.offsets().to_vec();
        let rows = Rows { ids: panel.ids(), offsets, times: &times, time_type: panel.time_type() };
        let values: Vec<_> = (0..panel.len()).flat_map(|series| panel.values(series)).collect();
        let divisors = self.divisors(&rows, panel, |row| !values[row].is_nan())?;
        let adjusted = values.iter().zip(divisors).map(|(&value, divisor)| value / divisor);
        let adjusted = panel.clone().with_values(adjusted.collect())?;
        Ok(match &self.column {
            Some(name) => adjusted.without_regressor(name),
            None => adjusted,
        })
    }

    /// Puts forecasts of the adjusted series, with their distributions and any actual values,
    /// back on the scale of `original`, the panel given to [`apply`](Self::apply).
    ///
    /// Divisors are taken as known, so the intervals hold no doubt about a future population.
    pub fn invert(&self, forecasts: Forecasts, original: &Panel) -> Result<Forecasts> {
        let rows = Rows::of(&forecasts);
        // Fitted values and cross-validation have rows for gaps in the data, which have no divisor.
        let needed = |row: usize| forecasts.actuals().is_none_or(|actuals| !actuals[row].is_nan());
        let divisors = self.divisors(&rows, original, needed)?;
        let restore = |values: &[f64]| values.iter().zip(&divisors).map(|(a, b)| a * b).collect();
        let model = |model: &ModelForecasts| {
            let restored = ModelForecasts::new(model.name(), restore(model.points()));
            let Some(distributions) = model.distributions() else { return restored };
            let scaled = distributions
                .iter()
                .zip(&divisors)
                .map(|(distribution, &by)| distribution.clone().affine(by, 0.0));
            restored.with_distributions(scaled.collect())
        };
        let models: Vec<_> = forecasts.models().iter().map(model).collect();
        // Dividing and multiplying again can change the last digit, so the originals come first.
        let actuals = forecasts.actuals().map(|adjusted| {
            let matches = rows.ids.positions_in(original.ids());
            first_known(
                rows.join(original, &matches, |series| original.values(series)),
                restore(adjusted),
            )
        });
        let forecasts = models.into_iter().try_fold(forecasts, Forecasts::with_model)?;
        Ok(match actuals {
            Some(actuals) => forecasts.with_actuals(actuals)?,
            None => forecasts,
        })
    }

    fn divisors(
        &self,
        rows: &Rows<'_>,
        panel: &Panel,
        needed: impl Fn(usize) -> bool,
    ) -> Result<Vec<f64>> {
        let Some(name) = &self.column else { return days(rows, panel) };
        let base = self.base.unwrap_or(1.0);
        if !is_positive(base) {
            return Err(Error::InvalidOption(format!("`base` must be positive, but is {base}")));
        }
        let has_regressor = |source: &Panel| source.regressor_names().contains(name);
        let sources = self
            .sources
            .iter()
            .copied()
            .filter(|source| has_regressor(source) || source.target_name() == name);
        let mut found = Vec::new();
        for source in Some(panel).filter(|source| has_regressor(source)).into_iter().chain(sources)
        {
            rows.check_times(source, &format!("`{name}`"))?;
            if !source.is_empty() && source.regressors(0).categories(name).is_some() {
                return Err(Error::Unsuitable(format!(
                    "column `{name}` holds text, and so cannot be divided by; choose one of numbers"
                )));
            }
            let matches = match self.base {
                Some(_) if source.len() == 1 => vec![Some(0); rows.ids.len()],
                _ => rows.ids.positions_in(source.ids()),
            };
            let column =
                |series| source.regressors(series).get(name).unwrap_or(source.values(series));
            found.push(rows.join(source, &matches, column));
        }
        let divisors = found.into_iter().reduce(first_known).ok_or_else(|| {
            Error::Missing(format!(
                "there is no column `{name}` to divide by; read it as a regressor"
            ))
        })?;
        match (0..divisors.len()).find(|&row| needed(row) && !is_positive(divisors[row])) {
            Some(row) if divisors[row].is_nan() => Err(Error::Missing(format!(
                "`{name}` has no value for {}; give one for every time of the data and of the forecasts",
                rows.place(row)
            ))),
            Some(row) => Err(Error::Unsuitable(format!(
                "`{name}` is {} for {}, but must be positive to divide by",
                divisors[row],
                rows.place(row)
            ))),
            None => Ok(divisors
                .iter()
                .map(|&divisor| if is_positive(divisor) { divisor / base } else { f64::NAN })
                .collect()),
        }
    }
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

fn first_known(first: Vec<f64>, second: Vec<f64>) -> Vec<f64> {
    first
        .into_iter()
        .zip(second)
        .map(|(preferred, other)| if preferred.is_nan() { other } else { preferred })
        .collect()
}

fn days(rows: &Rows<'_>, panel: &Panel) -> Result<Vec<f64>> {
    let days =
        |&tick| panel.freq().days_in_period(rows.time_type.civil(tick)?.date()).map(f64::from);
    rows.times.iter().map(days).collect::<Option<_>>().ok_or_else(|| {
        Error::Unsuitable(format!(
            "a per-day adjustment needs monthly, quarterly or yearly dates, but the data is {}",
            panel.freq().describe()
        ))
    })
}
