//! Residual tests, against statsmodels and R.

use insta::assert_snapshot;
use serde_json::Value;
use utilsforecast_rs::diagnostics::*;

use crate::support::{assert_close, numbers};

fn reference(case: &str) -> (Vec<f64>, Value) {
    let all: Value = serde_json::from_str(include_str!("../reference/diagnostics.json")).unwrap();
    (numbers(&all[case]["values"]), all[case].clone())
}

fn pair(test: Test) -> [f64; 2] {
    [test.statistic, test.p_value]
}

#[test]
fn correlations_agree_with_statsmodels_and_over_gaps_with_r() {
    for (values, expected) in ["complete", "gaps"].map(reference) {
        assert_close(&acf(&values, 10), &numbers(&expected["acf"]));
        assert_close(&pacf(&values, 10), &numbers(&expected["pacf"]));
        assert_close(&pair(ljung_box(&values, 10, 2)), &numbers(&expected["ljung_box"]));
        assert_close(&pair(box_pierce(&values, 10, 2)), &numbers(&expected["box_pierce"]));
    }
}

#[test]
fn moments_agree_with_statsmodels_at_any_scale() {
    let (values, expected) = reference("complete");
    for scale in [1.0, 1e-200, 1e200] {
        let scaled: Vec<_> = [f64::NAN].iter().chain(&values).map(|value| value * scale).collect();
        let check = ResidualCheck::new(&scaled, 1, 2);
        assert_close(&pair(check.ljung_box), &numbers(&expected["ljung_box"]));
        assert_close(&pair(check.jarque_bera), &numbers(&expected["jarque_bera"]));
        assert_close(&pair(check.heteroskedasticity), &numbers(&expected["heteroskedasticity"]));
        assert_close(&pair(check.mean_test), &numbers(&expected["mean_test"]));
        assert_close(&[check.skew, check.kurtosis], &numbers(&expected["shape"]));
        assert_close(&[check.bound], &[1.959963984540054 / 62_f64.sqrt()]);
    }
}

#[test]
fn lags_are_ten_or_two_seasons_and_at_most_a_fifth() {
    assert_eq!(
        [(200, 1), (200, 12), (60, 12), (4, 1)].map(|(n, m)| default_lags(n, m)),
        [10, 24, 12, 0]
    );
}

#[test]
fn verdicts_are_in_plain_words() {
    let verdict = |values: &[f64]| ResidualCheck::new(values, 1, 0);
    assert_snapshot!(verdict(&[]), @"There are too few residuals to test (0).");
    assert_snapshot!(verdict(&[1.0, f64::NAN, 3.0]), @"There are too few residuals to test (2).");
    assert_snapshot!(verdict(&[0.0; 30]), @"The residuals are all zero: the fit is exact.");
    assert_snapshot!(verdict(&[0.1; 30]), @"The residuals are constant: every fitted value is 0.1 too low.");
    let falling: Vec<_> = (0..40).map(|t| -f64::from(t)).collect();
    assert_snapshot!(verdict(&falling), @"The residuals do not look like white noise (Ljung-Box p < 0.001 at lag 8): they hold a pattern that the model missed. The fit is biased: it is 19.5 too high on average (p < 0.001).");
    assert_eq!(verdict(&[f64::INFINITY; 30]).verdict, Verdict::TooFew);
}
