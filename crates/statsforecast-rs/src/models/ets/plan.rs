//! From settings and a series to a fit: which forms to try, what to estimate, and which to keep.

use super::average::{self, Average};
use super::fitted::{FittedForm, observed_span};
use super::form::Component::Multiplicative;
use super::form::Form;
use super::search;
use super::system::{NAMES, PHI, SEASONS, present};
use super::tuned::Path;
use super::{Estimation, InitialStates};
use crate::limits::{check_season, check_share};
use crate::{Criterion, Error, Estimates, Fitted, Result, Series};

/// The longest season whose starting states are optimised one by one.
const LONGEST_OPTIMISED_SEASON: usize = 60;

/// Relative errors with a larger standard deviation often take a value below zero, where the form
/// has no meaning, and their variance compounds from step to step. A choice passes such forms over.
const LARGEST_RELATIVE_ERROR: f64 = 0.5;

/// What every model of the family reduces to.
pub(super) struct Plan<'a> {
    pub(super) forms: Vec<Form>,
    pub(super) season_length: Option<usize>,
    /// The numbers that the user gave, in the order of a system's.
    pub(super) given: [Option<f64>; SEASONS],
    pub(super) given_seasons: Option<&'a [f64]>,
    pub(super) initial: InitialStates,
    pub(super) estimation: Estimation,
    pub(super) criterion: Criterion,
    pub(super) average: bool,
    pub(super) path: Path,
}

/// Which numbers of a form are optimised.
#[derive(Clone, Copy)]
pub(super) struct Roles {
    free: [bool; SEASONS + 1],
    /// The count of all that is taken from the data, by heuristic too, with the variance.
    pub(super) parameters: usize,
}

impl Roles {
    #[inline]
    pub(super) fn is_free(&self, index: usize) -> bool {
        self.free[index.min(SEASONS)]
    }
}

impl Plan<'_> {
    /// Chooses among `forms` as `AutoETS` does by default.
    pub(super) fn new(forms: Vec<Form>, season_length: Option<usize>) -> Self {
        Self {
            forms,
            season_length,
            given: [None; SEASONS],
            given_seasons: None,
            initial: InitialStates::Estimated,
            estimation: Estimation::Penalized,
            criterion: Criterion::Aicc,
            average: false,
            path: Path::detect(),
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_season(self.season_length)?;
        let unused = |name| {
            Error::invalid_setting(
                name,
                format!("is given, but {} has no use for it", self.forms[0]),
            )
        };
        for (index, name) in NAMES.into_iter().enumerate() {
            let Some(value) = self.given[index] else { continue };
            if !self.forms.iter().any(|&form| present(form)[index]) {
                return Err(unused(name));
            } else if index <= PHI {
                check_share(name, value)?;
            } else {
                check_state(name, value, self.forms[0].trend == Multiplicative)?;
            }
        }
        if let [None, Some(beta), Some(gamma), ..] = self.given
            && beta + gamma > 1.0
        {
            let problem =
                "is estimated between beta and 1 - gamma, which leave it no room; give it too";
            return Err(Error::invalid_setting("alpha", problem));
        }
        let Some(seasons) = self.given_seasons else { return Ok(()) };
        if !self.forms[0].has_season() {
            return Err(unused("initial_seasons"));
        }
        let length = self.season_length.unwrap_or(seasons.len().max(2));
        if seasons.len() != length {
            let problem = format!(
                "has {} values, but a season of {length} needs one for each step",
                seasons.len()
            );
            return Err(Error::invalid_setting("initial_seasons", problem));
        }
        let multiplies = self.forms[0].season == Multiplicative;
        seasons.iter().try_for_each(|&state| check_state("initial_seasons", state, multiplies))
    }

    fn optimises_seasons(&self) -> bool {
        self.estimation == Estimation::Likelihood && self.initial == InitialStates::Estimated
    }

    pub(super) fn roles(&self, form: Form, period: usize) -> Roles {
        let optimised = self.initial == InitialStates::Estimated;
        let mut roles = Roles { free: [false; SEASONS + 1], parameters: 1 };
        for index in
            (0..SEASONS).filter(|&index| present(form)[index] && self.given[index].is_none())
        {
            roles.free[index] = index <= PHI || optimised;
            roles.parameters += 1;
        }
        if form.has_season() && self.given_seasons.is_none() {
            roles.free[SEASONS] = self.optimises_seasons() && period <= LONGEST_OPTIMISED_SEASON;
            roles.parameters += period - 1;
        }
        roles
    }

    pub(super) fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let period = series.season_or(self.season_length.or(self.given_seasons.map(<[f64]>::len)));
        let span = observed_span(series.values());
        let observed = series.observed();
        let forms = self.suitable_forms(span, observed, period)?;
        let ranked = search::ranked(self, &forms, span, period);
        if ranked.is_empty() {
            return Err(Error::Numerical(format!(
                "{} could not be fitted, as its predictions do not stay positive and finite; try an additive form",
                forms[0]
            )));
        }
        let has_additive = ranked.iter().any(|(_, system)| !system.form.relative);
        let mut kept: Vec<(f64, FittedForm)> = Vec::new();
        let mut note = None;
        for (criterion, system) in ranked {
            match kept.first() {
                None => note = self.note(&forms, system.form, span, period),
                Some(best) if self.average && average::is_worth_keeping(criterion, best.0) => {}
                Some(_) => break,
            }
            let fit = FittedForm::new(self, system, series.values(), note.clone())?;
            if !(has_additive && fit.form().relative && fit.sigma() > LARGEST_RELATIVE_ERROR) {
                kept.push((criterion, fit));
            }
        }
        if !self.average || forms.len() == 1 {
            return Ok(Box::new(kept.swap_remove(0).1));
        }
        Ok(Box::new(Average::new(average::weighted(kept), series)))
    }

    pub(super) fn restore(
        &self,
        estimates: &Estimates,
        series: &Series,
    ) -> Result<Box<dyn Fitted>> {
        Ok(if estimates.contains("weights") {
            Box::new(Average::restore(self, estimates, series.values())?)
        } else {
            Box::new(FittedForm::restore(self, estimates, series.values())?)
        })
    }

    /// The forms that the data can support. If there is none, fails with the simplest one's reason.
    fn suitable_forms(&self, values: &[f64], observed: usize, period: usize) -> Result<Vec<Form>> {
        let mut forms = self.forms.clone();
        forms.retain(|form| period > 1 || !form.has_season());
        let Some(&simplest) = forms.first() else {
            let problem = format!("is 1, but {} needs a season of at least 2 steps", self.forms[0]);
            return Err(Error::invalid_setting("season_length", problem));
        };
        if let Some(value) = values.iter().find(|&&value| value <= 0.0) {
            forms.retain(|form| !form.needs_positive_data());
            if forms.is_empty() {
                return Err(Error::Unsuitable(format!(
                    "{simplest} needs positive values, but the series holds {value}; use an additive form"
                )));
            }
        }
        // A choice needs the two spare observations that make AICc finite.
        let spare = if self.forms.len() > 1 { 2 } else { 0 };
        let needed = |form: Form| {
            let decomposed = form.has_season() && self.given_seasons.is_none();
            let seasons = if decomposed && values.len() < 2 * period { 2 * period } else { 0 };
            seasons.max(self.roles(form, period).parameters + spare)
        };
        let simplest = forms[0];
        forms.retain(|&form| observed >= needed(form));
        if forms.is_empty() {
            let season = if simplest.has_season() {
                format!(" with a season of {period}")
            } else {
                String::new()
            };
            return Err(Error::too_short(
                observed,
                needed(simplest),
                format!("{simplest}{season}"),
            ));
        }
        // Every form fits a constant perfectly, which leaves nothing for a criterion to compare.
        if is_constant(values) {
            forms.truncate(1);
        }
        Ok(forms)
    }

    /// Says where the season is not treated as the settings would suggest.
    fn note(&self, forms: &[Form], best: Form, values: &[f64], period: usize) -> Option<String> {
        let seasonal = |forms: &[Form]| forms.iter().any(|form| form.has_season());
        if period == 1 || !seasonal(&self.forms) || self.given_seasons.is_some() {
            return None;
        }
        let unseen = |season: &usize| {
            values.iter().skip(*season).step_by(period).all(|value| value.is_nan())
        };
        if !seasonal(forms) {
            (!is_constant(values) || values.len() < 2 * period).then(|| {
                format!(
                    "the series is too short to estimate a season of {period}, so none was fitted"
                )
            })
        } else if !best.has_season() {
            (period > LONGEST_OPTIMISED_SEASON).then(|| {
                format!("a season of {period} was tried, but the best form has none; MSTL may suit so long a season better")
            })
        } else if let Some(season) = (0..period).find(unseen) {
            Some(format!(
                "step {} of the season of {period} was never observed, so its effect is interpolated",
                season + 1
            ))
        } else {
            (self.optimises_seasons() && period > LONGEST_OPTIMISED_SEASON).then(|| {
                format!("the {period} seasonal starting states come from a classical decomposition, and were not optimised")
            })
        }
    }
}

fn is_constant(values: &[f64]) -> bool {
    values.iter().all(|&value| value == values[0] || value.is_nan())
}

fn check_state(name: &str, value: f64, multiplies: bool) -> Result<()> {
    if value.is_finite() && (value > 0.0 || !multiplies) {
        return Ok(());
    }
    let needed = if multiplies { "positive in a multiplicative form" } else { "finite" };
    Err(Error::invalid_setting(name, format!("must be {needed}, but is {value}")))
}
