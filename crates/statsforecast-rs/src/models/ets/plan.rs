//! Settings in one shape for the whole family: the forms allowed, and what is left to estimate.

use super::estimation::{Estimation, InitialStates, Roles};
use super::form::Component::Multiplicative;
use super::form::Form;
use super::system::{NAMES, PHI, SEASONS, present};
use super::tuned::Path;
use crate::limits::{check_season, check_share};
use crate::{Criterion, Error, Result};

/// The longest season whose starting states are optimised one by one.
pub(super) const LONGEST_OPTIMISED_SEASON: usize = 60;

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

    pub(super) fn optimises_seasons(&self) -> bool {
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
}

fn check_state(name: &str, value: f64, multiplies: bool) -> Result<()> {
    if value.is_finite() && (value > 0.0 || !multiplies) {
        return Ok(());
    }
    let needed = if multiplies { "positive in a multiplicative form" } else { "finite" };
    Err(Error::invalid_setting(name, format!("must be {needed}, but is {value}")))
}
