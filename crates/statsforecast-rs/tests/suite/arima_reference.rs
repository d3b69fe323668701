//! ARIMA against R's `Arima`, on the cases that `tests/reference/arima.R` writes.

use std::collections::BTreeMap;

use serde::Deserialize;
use statsforecast_rs::tsframe::Regressors;
use statsforecast_rs::{AnyModel, Fit, Horizon, Series};

use crate::support::assert_close;

#[derive(Deserialize)]
struct Reference {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    model: String,
    y: Vec<Option<f64>>,
    /// Past and future values.
    regressors: BTreeMap<String, Vec<f64>>,
    chosen: Chosen,
    given: Given,
    fit: Estimated,
}

/// What `auto.arima` makes of the series.
#[derive(Deserialize)]
struct Chosen {
    season_length: usize,
    differences: [f64; 2],
    aicc: f64,
}

#[derive(Deserialize)]
struct Ahead {
    points: Vec<f64>,
    sd_over_sigma: Vec<f64>,
}

#[derive(Deserialize)]
struct Given {
    fixed: String,
    log_likelihood: f64,
    last_innovations: Vec<Option<f64>>,
    #[serde(flatten)]
    ahead: Ahead,
}

#[derive(Deserialize)]
struct Estimated {
    fixed: String,
    method: String,
    names: Vec<String>,
    coefficients: Vec<f64>,
    std_errors: Vec<f64>,
    log_likelihood: f64,
    aicc: Option<f64>,
    sigma: f64,
    #[serde(flatten)]
    ahead: Ahead,
}

fn cases() -> Vec<Case> {
    let reference: Reference =
        serde_json::from_str(include_str!("../reference/arima.json")).unwrap();
    assert!(reference.cases.len() >= 20);
    reference.cases
}

fn with_nan(values: &[Option<f64>]) -> Vec<f64> {
    values.iter().map(|value| value.unwrap_or(f64::NAN)).collect()
}

impl Case {
    fn columns(&self) -> (Vec<String>, Vec<Vec<f64>>) {
        self.regressors.clone().into_iter().unzip()
    }

    /// Fits the case's model with further `settings`.
    fn fit(&self, settings: &str) -> Fit {
        self.run(&format!("ARIMA({},{settings})", self.model))
    }

    fn run(&self, model: &str) -> Fit {
        let model: AnyModel = model.parse().unwrap();
        let ((names, columns), y) = (self.columns(), with_nan(&self.y));
        let past = Regressors::new(&names, &columns).unwrap().slice(0..y.len());
        model.fit(Series::new(&y).with_regressors(past)).unwrap()
    }

    fn check_forecast(&self, fit: &Fit, expected: &Ahead, tolerance: f64) {
        let (names, columns) = self.columns();
        let future = Regressors::new(&names, &columns).unwrap().slice(self.y.len()..usize::MAX);
        let forecast =
            fit.predict(Horizon::new(expected.points.len()).with_regressors(future)).unwrap();
        let spreads: Vec<_> = forecast
            .distributions()
            .unwrap()
            .iter()
            .map(|step| step.std_dev() / fit.sigma())
            .collect();
        assert_close(
            forecast.points(),
            &expected.points,
            tolerance,
            &format!("points of {}", self.model),
        );
        assert_close(
            &spreads,
            &expected.sd_over_sigma,
            tolerance,
            &format!("spreads of {}", self.model),
        );
    }
}

/// The tolerance is what R's finite prior for the start allows; see the script.
#[test]
fn given_coefficients_have_rs_likelihood_and_forecasts() {
    for case in cases() {
        let Given { fixed, log_likelihood, last_innovations, ahead } = &case.given;
        let fit = case.fit(&format!("fixed={fixed}"));
        case.check_forecast(&fit, ahead, 1e-6);
        let gap = fit.likelihood().unwrap().log_likelihood - log_likelihood;
        assert!(gap.abs() < 1e-6, "{}: the log-likelihood is off by {gap}", case.model);
        let last = &fit.innovations()[case.y.len() - last_innovations.len()..];
        assert_close(last, &with_nan(last_innovations), 1e-6, &case.model);
    }
}

/// Both optimisers stop within about 1e-4 of the optimum, and forecasts magnify that. R's standard
/// errors come from differences of differences, good to about 1%.
#[test]
fn estimates_are_no_worse_than_rs_and_match_them() {
    let mut higher_peaks = 0;
    for case in cases() {
        let (expected, what) = (&case.fit, &case.model);
        let settings = format!("fixed={},method={}", expected.fixed, expected.method);
        let is_css = expected.method == "CSS";
        let fit = case.fit(&settings);
        let likelihood = fit.likelihood().unwrap();
        if !is_css && likelihood.log_likelihood > expected.log_likelihood + 0.01 {
            higher_peaks += 1;
            continue;
        }
        case.check_forecast(&fit, &expected.ahead, 1e-3);
        let parameters = fit.parameters();
        let mut errors = expected.std_errors.iter();
        for (name, &value) in expected.names.iter().zip(&expected.coefficients) {
            let found = parameters.iter().find(|parameter| parameter.name == *name);
            if expected.fixed.contains(name) {
                assert!(
                    found.is_none_or(|fixed| fixed.value == value && fixed.std_error.is_none())
                );
                continue;
            }
            let (estimated, error) = (found.unwrap(), errors.next().unwrap());
            assert_close(&[estimated.value], &[value], 1e-3, &format!("{name} of {what}"));
            if !is_css {
                assert_close(
                    &[estimated.std_error.unwrap() / error],
                    &[1.0],
                    0.01,
                    &format!("error in {name} of {what}"),
                );
            }
        }
        if !is_css {
            assert!(likelihood.log_likelihood > expected.log_likelihood - 1e-6, "{what}");
            assert_close(&[likelihood.aicc()], &[expected.aicc.unwrap()], 1e-6, what);
            assert_close(&[fit.sigma()], &[expected.sigma], 1e-4, what);
        }
    }
    assert!(higher_peaks <= 1, "only on the ARMA(3,2) is R known to stop at a lower peak");
}

/// A stepwise search may take another turn, so one in ten may end at a worse model. Equal models agree
/// to 0.01 in AICc, at R's default prior and tolerance.
#[test]
fn the_search_differences_as_r_does_and_seldom_ends_worse() {
    let mut worse = Vec::new();
    for case in cases() {
        let Chosen { season_length, differences, aicc } = case.chosen;
        let fit = case.run(&format!("AutoARIMA(season_length={season_length})"));
        let chosen = ["differences", "seasonal_differences"]
            .map(|name| fit.estimates().number(name).unwrap());
        assert_eq!(chosen, differences, "{}", case.model);
        if fit.likelihood().unwrap().aicc() > aicc + 0.01 {
            worse.push(case.model);
        }
    }
    assert!(10 * worse.len() <= cases().len(), "{worse:#?}");
}
