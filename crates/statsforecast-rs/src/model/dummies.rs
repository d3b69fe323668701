//! Regressors for models that take numbers alone.
//!
//! Text becomes a column of zeros and ones for each label, called `kind=flyer`. These go by label
//! and never by code, since the codes depend on the other series in a panel.

use tsframe::Regressors;

use super::{Horizon, Series};
use crate::{Error, Result};

/// More labels than this are notes or ids, and would make a fit slow and meaningless.
const MOST_LABELS: usize = 100;

/// The columns to estimate from. Of the labels that a series has been observed under, the most
/// frequent gets none, so that the others' effects are measured against it.
pub(crate) fn chosen(series: &Series) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for (name, column) in series.regressors().iter() {
        let Some(labels) = series.regressors().categories(name) else {
            names.push(name.into());
            continue;
        };
        let observed = column.iter().zip(series.values()).filter(|(_, value)| !value.is_nan());
        let mut seen: Vec<_> = observed.filter_map(|(&code, _)| label(labels, code)).collect();
        seen.sort_unstable();
        let mut runs: Vec<_> = seen.chunk_by(PartialEq::eq).collect();
        if runs.is_empty() {
            return Err(Error::Unsuitable(format!(
                "regressor `{name}` has no value where the series has one; fill it in or leave it out"
            )));
        }
        if runs.len() > MOST_LABELS {
            return Err(Error::Unsuitable(format!(
                "regressor `{name}` has {} different labels, above the limit of {MOST_LABELS}; group them or leave it out",
                runs.len()
            )));
        }
        // A lone label stays, so that the model reports it as constant.
        if runs.len() > 1 {
            let usual = (0..runs.len()).rev().max_by_key(|&run| runs[run].len());
            runs.remove(usual.unwrap_or(0));
        }
        names.extend(runs.iter().map(|run| format!("{name}={}", run[0])));
    }
    Ok(names)
}

/// Every column that a fit to this series could have, in the order of [`chosen`].
pub(crate) fn possible(series: &Series) -> Vec<String> {
    let mut names = Vec::new();
    for name in series.regressors().names() {
        let start = names.len();
        match series.regressors().categories(name) {
            Some(labels) => names.extend(labels.iter().map(|label| format!("{name}={label}"))),
            None => names.push(name.clone()),
        }
        names[start..].sort_unstable();
    }
    names
}

/// The column of that name over a series; `None` if its regressor is absent.
pub(crate) fn past(name: &str, series: &Series) -> Option<Vec<f64>> {
    let regressors = series.regressors();
    match source(name, regressors) {
        Some((regressor, labels, wanted)) => {
            Some(flags(regressors.get(regressor)?, labels, wanted))
        }
        None if regressors.categories(name).is_some() => None,
        None => regressors.get(name).map(<[f64]>::to_vec),
    }
}

/// The column of that name over the steps of a horizon.
pub(crate) fn future(name: &str, horizon: &Horizon) -> Result<Vec<f64>> {
    match source(name, horizon.regressors()) {
        Some((regressor, labels, wanted)) => {
            Ok(flags(horizon.regressor(regressor)?, labels, wanted))
        }
        None => Ok(horizon.regressor(name)?.to_vec()),
    }
}

/// The text regressor that a column is made from, its labels, and the one that the column marks.
fn source<'a>(
    name: &'a str,
    regressors: Regressors<'a>,
) -> Option<(&'a str, &'a [String], &'a str)> {
    if regressors.get(name).is_some() {
        return None;
    }
    regressors.names().iter().find_map(|regressor| {
        let wanted = name.strip_prefix(regressor.as_str())?.strip_prefix('=')?;
        Some((regressor.as_str(), regressors.categories(regressor)?, wanted))
    })
}

fn label(labels: &[String], code: f64) -> Option<&str> {
    labels.get(code as usize).filter(|_| !code.is_nan()).map(String::as_str)
}

fn flags(codes: &[f64], labels: &[String], wanted: &str) -> Vec<f64> {
    let flag =
        |&code: &f64| label(labels, code).map_or(f64::NAN, |label| f64::from(label == wanted));
    codes.iter().map(flag).collect()
}
