//! Tables that look inside the fits of a panel.

use tsframe::{Column, Table, Text};
use utilsforecast_rs::diagnostics::ResidualCheck;

use super::FittedPanel;
use super::attempt::guarded;
use super::fitted_panel::each;
use crate::{Fit, Result};

/// A row of a table: the series and the model that it is about, and its contents.
struct Row<T> {
    series: usize,
    model: usize,
    contents: T,
}

impl Fit {
    /// Tests whether the innovation residuals look like white noise.
    ///
    /// ```
    /// use statsforecast_rs::utilsforecast_rs::diagnostics::Verdict;
    /// use statsforecast_rs::{Model, models::HistoricAverage};
    ///
    /// let rising: Vec<f64> = (0..60).map(f64::from).collect();
    /// assert_ne!(HistoricAverage::new().fit(&rising)?.check_residuals().verdict, Verdict::WhiteNoise);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub fn check_residuals(&self) -> ResidualCheck {
        ResidualCheck::new(&self.innovations(), self.series().season_or(None), self.arma_terms())
    }
}

impl FittedPanel {
    /// The rows that `rows` makes of each fit, in order of series and model. Failed fits have none.
    fn rows<T: Send>(&self, rows: impl Fn(&Fit) -> Vec<T> + Sync) -> Result<Vec<Row<T>>> {
        let each = each(&self.engine, &self.panel, |model, series| {
            self.engine.control.check()?;
            let Ok(fit) = self.get(series, model) else { return Ok(Vec::new()) };
            Ok(guarded(|| Ok(rows(&fit)))?
                .into_iter()
                .map(|contents| Row { series, model, contents })
                .collect())
        })?;
        let mut rows: Vec<_> = each.into_iter().flatten().collect();
        rows.sort_by_key(|row| row.series);
        Ok(rows)
    }

    fn table<T>(&self, rows: &[Row<T>], contents: Vec<(&str, Column)>) -> Result<Table> {
        let names = self.engine.names()?;
        let mut columns = self
            .panel
            .ids()
            .table()
            .take(&rows.iter().map(|row| row.series).collect::<Vec<_>>())
            .into_columns();
        columns
            .push(("model".into(), Column::from_labels(rows.iter().map(|row| &names[row.model]))));
        columns.extend(contents.into_iter().map(|(name, column)| (name.into(), column)));
        Ok(Table::new(columns)?)
    }

    /// A row for each parameter of each fit: ids, `model`, `parameter`, `estimate` and `std_error`.
    /// Sigma, the log-likelihood and the information criteria follow a fit's own parameters.
    pub fn parameters(&self) -> Result<Table> {
        let rows = self.rows(|fit| {
            let criteria = fit.likelihood().into_iter().flat_map(|likelihood| {
                [
                    ("log_likelihood", likelihood.log_likelihood),
                    ("aic", likelihood.aic()),
                    ("aicc", likelihood.aicc()),
                    ("bic", likelihood.bic()),
                    ("hqic", likelihood.hqic()),
                ]
            });
            let derived = [("sigma", fit.sigma())].into_iter().chain(criteria);
            fit.parameters()
                .into_iter()
                .chain(derived.map(|(name, value)| crate::Parameter::new(name, value, None)))
                .collect()
        })?;
        let parameters = || rows.iter().map(|row| &row.contents);
        let columns = vec![
            ("parameter", Column::from_labels(parameters().map(|parameter| &parameter.name))),
            ("estimate", Column::Float(parameters().map(|parameter| parameter.value).collect())),
            (
                "std_error",
                Column::Float(
                    parameters().map(|parameter| parameter.std_error.unwrap_or(f64::NAN)).collect(),
                ),
            ),
        ];
        self.table(&rows, columns)
    }

    /// A row for each fit with the [tests of its residuals](Fit::check_residuals), ending in a
    /// `verdict` in plain words. A fit that failed has no row; the [`status`](Self::status) has it.
    pub fn diagnose(&self) -> Result<Table> {
        let rows = self.rows(|fit| vec![(fit.description(), fit.check_residuals())])?;
        let checks = || rows.iter().map(|row| &row.contents.1);
        let number =
            |field: fn(&ResidualCheck) -> f64| Column::Float(checks().map(field).collect());
        let count = |field: fn(&ResidualCheck) -> usize| {
            Column::from(checks().map(|check| field(check) as i64).collect::<Vec<_>>())
        };
        let columns = vec![
            ("fitted", Column::from_labels(rows.iter().map(|row| &row.contents.0))),
            ("residuals", count(|check| check.observations)),
            ("mean", number(|check| check.mean)),
            ("mean_p", number(|check| check.mean_test.p_value)),
            ("lags", count(|check| check.lags)),
            ("df", count(|check| check.ljung_box.df)),
            ("ljung_box", number(|check| check.ljung_box.statistic)),
            ("ljung_box_p", number(|check| check.ljung_box.p_value)),
            ("box_pierce", number(|check| check.box_pierce.statistic)),
            ("box_pierce_p", number(|check| check.box_pierce.p_value)),
            ("jarque_bera", number(|check| check.jarque_bera.statistic)),
            ("jarque_bera_p", number(|check| check.jarque_bera.p_value)),
            ("heteroskedasticity", number(|check| check.heteroskedasticity.statistic)),
            ("heteroskedasticity_p", number(|check| check.heteroskedasticity.p_value)),
            ("skew", number(|check| check.skew)),
            ("kurtosis", number(|check| check.kurtosis)),
            (
                "verdict",
                Column::Text(checks().map(|check| Some(check.to_string())).collect::<Text>()),
            ),
        ];
        self.table(&rows, columns)
    }

    /// A row for each value under each fit: ids, `model`, the time, the value, and then `fitted`,
    /// `residual` and `innovation`.
    pub fn residuals(&self) -> Result<Table> {
        let rows = self.rows(|fit| {
            let (series, fitted, innovations) =
                (fit.series(), fit.fitted_values(), fit.innovations());
            let time = |position| series.tick(position).unwrap_or(Column::MISSING);
            let values = series.values().iter().enumerate();
            values
                .map(|(at, &value)| {
                    (time(at), [value, fitted[at], value - fitted[at], innovations[at]])
                })
                .collect()
        })?;
        let ticks = rows.iter().map(|row| row.contents.0).collect();
        let mut columns =
            vec![(self.panel.time_name(), Column::from_times(ticks, self.panel.time_type()))];
        for (field, name) in
            [self.panel.target_name(), "fitted", "residual", "innovation"].into_iter().enumerate()
        {
            columns.push((
                name,
                Column::Float(rows.iter().map(|row| row.contents.1[field]).collect()),
            ));
        }
        self.table(&rows, columns)
    }
}
