//! What each holiday and regressor does to each series of a panel.

use tsframe::{Column, Ids, Table};
use utilsforecast_rs::report::DriverEffect;

use super::FittedPanel;
use super::attempt::guarded;
use super::fitted_panel::each;
use crate::{Fit, Result};

/// The effects of the holidays and regressors that the models kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Effects {
    /// A row for each: ids, `model`, `driver`, `case`, the `effect` with the `low` and `high` ends
    /// of its 95% interval, and their `unit`, which is `percent` or else `units` of the data.
    pub table: Table,
    /// The same effects, for a figure.
    pub all: Vec<DriverEffect>,
}

impl Effects {
    pub(super) fn new(ids: &Ids, mut all: Vec<DriverEffect>) -> Result<Self> {
        all.sort_by_key(|effect| effect.series);
        let series: Vec<_> = all.iter().map(|effect| effect.series).collect();
        let text = |field: fn(&DriverEffect) -> &str| Column::from_labels(all.iter().map(field));
        let number = |field: fn(&DriverEffect) -> f64| {
            let in_unit = |effect: &DriverEffect| {
                field(effect) * if effect.is_relative { 100.0 } else { 1.0 }
            };
            Column::Float(all.iter().map(in_unit).collect())
        };
        let contents = [
            ("model", text(|effect| &effect.model)),
            ("driver", text(|effect| &effect.driver)),
            ("case", text(|effect| &effect.case)),
            ("effect", number(|effect| effect.size)),
            ("low", number(|effect| effect.low)),
            ("high", number(|effect| effect.high)),
            ("unit", text(|effect| if effect.is_relative { "percent" } else { "units" })),
        ];
        let mut columns = ids.table().take(&series).into_columns();
        columns.extend(contents.map(|(name, column)| (name.to_owned(), column)));
        let nothing = "there are no effects to show; Auto and Regressed give those of the holidays and regressors that help them";
        let table = Table::new(columns)?.with_warnings(all.is_empty().then(|| nothing.to_owned()));
        Ok(Self { table, all })
    }
}

/// The effects of a fit to the series at that position, by the model of that name.
pub(super) fn of_fit(fit: &Fit, series: usize, model: &str) -> Vec<DriverEffect> {
    let mut all = Vec::new();
    for effect in fit.effects() {
        let mut entry = DriverEffect::default();
        (entry.series, entry.model) = (series, model.into());
        (entry.driver, entry.case) = (effect.driver, effect.case);
        (entry.size, entry.low, entry.high) = (effect.size, effect.low, effect.high);
        entry.is_relative = effect.is_relative;
        all.push(entry);
    }
    all
}

impl FittedPanel {
    /// The [effects](Fit::effects) in every fit. One that failed has none.
    pub fn effects(&self) -> Result<Effects> {
        let names = self.engine.names()?;
        let found = each(&self.engine, &self.panel, |model, series| {
            self.engine.control.check()?;
            let Ok(fit) = self.get(series, model) else { return Ok(Vec::new()) };
            guarded(|| Ok(of_fit(&fit, series, &names[model])))
        })?;
        Effects::new(self.panel.ids(), found.concat())
    }
}
