//! The decomposition of every series of a panel, as one table.

use rayon::prelude::*;
use tsframe::{Column, Panel, Table};

use super::cautions::per_series;
use crate::Result;
use crate::decompose::{
    Decomposition, DecompositionType, StlOptions, classical, mstl, stl, usable_periods,
};

/// A way of decomposing, with its settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// [`classical`], with the shortest season.
    Classical(DecompositionType),
    /// [`stl`](fn@stl), with the shortest season.
    Stl(StlOptions),
    /// [`mstl`], with every season.
    Mstl(StlOptions),
}

/// The decomposition of a panel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Components {
    /// A row for each of the panel's: ids, time, value, `trend`, `seasonal`, `remainder` and
    /// `adjusted`. Several seasons are named by their lengths, as in `seasonal24`. Its
    /// [`warnings`](Table::warnings) sum up the failures and notes.
    pub table: Table,
    /// A row for each series: ids and [`seasonal_strength`](Decomposition::seasonal_strength).
    pub strengths: Table,
    /// The position of each series that could not be decomposed, and why. Its components are missing.
    pub failures: Vec<(usize, String)>,
    /// The position of a series, and a [note](Decomposition::notes) on it.
    pub notes: Vec<(usize, String)>,
}

/// Decomposes every series in parallel. Empty `season_lengths` stand for those of the frequency.
///
/// Fails if there is no season or a setting is senseless, but not because of one series.
///
/// ```
/// use statsforecast_rs::decompose::{self, DecompositionType, Method};
/// use statsforecast_rs::tsframe::Panel;
///
/// let panel = Panel::from_values([("long", vec![4.0, 8.0, 4.0, 8.0]), ("short", vec![5.0])])?;
/// let parts = decompose::panel(&panel, &Method::Classical(DecompositionType::Additive), &[2])?;
/// assert_eq!(parts.table.floats("adjusted")?[..4], [6.0; 4]);
/// assert_eq!(parts.failures.len(), 1);
/// # Ok::<(), statsforecast_rs::Error>(())
/// ```
pub fn panel(panel: &Panel, method: &Method, season_lengths: &[usize]) -> Result<Components> {
    let usual = panel.freq().seasons();
    let wanted = if season_lengths.is_empty() { &usual } else { season_lengths };
    let (mut periods, _) = usable_periods(wanted, usize::MAX)?;
    if let Method::Stl(options) | Method::Mstl(options) = method {
        options.validate()?;
    }
    let decompose = |series: usize| match method {
        Method::Classical(kind) => classical(panel.values(series), periods[0], *kind),
        Method::Stl(options) => stl(panel.values(series), periods[0], options),
        Method::Mstl(options) => mstl(panel.values(series), &periods, options),
    };
    let each: Vec<_> = (0..panel.len()).into_par_iter().map(decompose).collect();

    // Seasons drop out longest first, so the shortest few are the ones that some series has.
    periods.truncate(each.iter().flatten().map(|parts| parts.seasonals().len()).max().unwrap_or(1));
    let column = |part: &dyn Fn(&Decomposition) -> &[f64]| {
        let mut values = Vec::with_capacity(panel.rows());
        for (parts, &end) in each.iter().zip(&panel.offsets()[1..]) {
            values.extend(parts.as_ref().map_or(&[][..], part));
            values.resize(end, f64::NAN);
        }
        Column::from(values)
    };
    let mut columns = panel.to_table()?.into_columns();
    columns.truncate(columns.len() - panel.regressor_names().len());
    columns.push(("trend".into(), column(&|parts| parts.trend())));
    for (rank, period) in periods.iter().enumerate() {
        let name = if periods.len() == 1 { "seasonal".into() } else { format!("seasonal{period}") };
        columns.push((name, column(&|parts| parts.seasonals().nth(rank).unwrap_or_default().1)));
    }
    columns.push(("remainder".into(), column(&|parts| parts.remainder())));
    columns.push(("adjusted".into(), column(&|parts| parts.adjusted())));

    let (mut failures, mut notes) = (Vec::new(), Vec::new());
    for (series, outcome) in each.iter().enumerate() {
        match outcome {
            Ok(parts) => notes.extend(parts.notes().iter().map(|note| (series, note.clone()))),
            Err(error) => failures.push((series, error.to_string())),
        }
    }
    let strength = |outcome: &Result<Decomposition>| {
        outcome.as_ref().map_or(f64::NAN, Decomposition::seasonal_strength)
    };
    let mut strengths = panel.ids().table().clone().into_columns();
    strengths
        .push(("seasonal_strength".into(), Column::Float(each.par_iter().map(strength).collect())));
    let warnings = [
        per_series(panel, "the decomposition failed", &failures),
        per_series(panel, "the decomposition has a note", &notes),
    ];
    Ok(Components {
        table: Table::new(columns)?.with_warnings(warnings.concat()),
        strengths: Table::new(strengths)?,
        failures,
        notes,
    })
}
