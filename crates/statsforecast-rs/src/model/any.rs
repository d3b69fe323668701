//! A handle on a model of any type.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Estimates, Fit, Model, Series};
use crate::text::{self, Value};
use crate::{Error, Result, registry};

/// Any model, cheap to clone. It is what lists and wrappers hold, and what model text parses to.
///
/// ```
/// use statsforecast_rs::AnyModel;
///
/// let model: AnyModel = "seasonalnaive(season_length=2, alias=LastYear)".parse()?;
/// assert_eq!(model.to_string(), "SeasonalNaive(2,alias=LastYear)");
/// assert_eq!(model.fit(&[1.0, 5.0, 2.0, 6.0])?.predict(1)?.points(), [2.0]);
/// # Ok::<(), statsforecast_rs::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyModel {
    model: Arc<dyn Model>,
    alias: Option<Arc<str>>,
}

impl AnyModel {
    /// Parses models separated by commas, such as `Naive,SeasonalNaive(4)`.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        text::parse(text)?.iter().map(registry::build).collect()
    }

    /// Gives the model's column another name.
    #[must_use]
    pub fn alias(self, alias: impl Into<String>) -> Self {
        Self { alias: Some(alias.into().into()), ..self }
    }

    /// The name of the model's column: its alias, or else its default name.
    pub fn name(&self) -> String {
        self.alias.as_deref().map_or_else(|| self.model.name(), str::to_owned)
    }

    /// Whether the model reads the series' regressors.
    pub fn uses_regressors(&self) -> bool {
        self.model.uses_regressors()
    }

    /// Rejects settings that make no sense whatever the data.
    pub fn validate(&self) -> Result<()> {
        self.model.validate()
    }

    /// Fits the model, as [`Model::fit`] does.
    pub fn fit<'a>(&self, series: impl Into<Series<'a>>) -> Result<Fit> {
        Fit::new(self, series.into(), |model, series| model.estimate(series))
    }

    /// Runs earlier [`estimates`](Fit::estimates) over `series` without estimating anything.
    /// They include starting states, so the series must start where the fitted one did.
    pub fn restore<'a>(&self, estimates: &Estimates, series: impl Into<Series<'a>>) -> Result<Fit> {
        Fit::new(self, series.into(), |model, series| model.restore(estimates, series))
    }

    pub(crate) fn has_alias(&self) -> bool {
        self.alias.is_some()
    }

    pub(crate) fn inner(&self) -> &dyn Model {
        &*self.model
    }
}

impl<M: Model + 'static> From<M> for AnyModel {
    fn from(model: M) -> Self {
        Self { model: Arc::new(model), alias: None }
    }
}

impl FromStr for AnyModel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match <[Self; 1]>::try_from(Self::parse_list(text)?) {
            Ok([model]) => Ok(model),
            Err(all) => {
                Err(Error::ModelText(format!("expected one model, but found {}", all.len())))
            }
        }
    }
}

impl fmt::Display for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.model.to_string();
        let Some(alias) = &self.alias else { return f.write_str(&text) };
        let alias = Value::Word(alias.to_string());
        match text.strip_suffix(')') {
            Some(open) => write!(f, "{open},alias={alias})"),
            None => write!(f, "{text}(alias={alias})"),
        }
    }
}

impl fmt::Debug for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Models are equal when their text forms are.
impl PartialEq for AnyModel {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Serialize for AnyModel {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for AnyModel {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
    }
}
