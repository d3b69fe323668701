//! From a plan and a series to a fit: which forms to try, and which to keep.

use tsframe::Hint;

use super::average::{self, Average};
use super::fitted::{FittedForm, observed_span};
use super::form::Form;
use super::plan::{LONGEST_OPTIMISED_SEASON, Plan};
use super::search;
use crate::{Error, Estimates, Fitted, Result, Series};

/// Relative errors with a larger standard deviation often take a value below zero, where the form
/// has no meaning, and their variance compounds from step to step. A choice passes such forms over.
const LARGEST_RELATIVE_ERROR: f64 = 0.5;

impl Plan<'_> {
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
        if self.forms.len() > 1 {
            kept.iter_mut().for_each(|(_, fit)| fit.doubt_exact_fit(span));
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
            return Err(Error::invalid_option(Hint::SeasonLength, problem));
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
