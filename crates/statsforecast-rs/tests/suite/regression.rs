//! Linear regression against statsmodels, and its treatment of regressors and the calendar.

use statsforecast_rs::tsframe::{Regressors, TimeType, Timeline};
use statsforecast_rs::{Fit, Horizon, Series};

use crate::support::assert_close;
use crate::wrappers::{agree, bounds, failure, fit, reference};

#[test]
fn regressions_agree_with_statsmodels() {
    let (y, peer) = reference();
    let names = ["x".to_owned()];
    let columns = [(1..=y.len() + 14).map(|t| (t % 7) as f64).collect()];
    let x = Regressors::new(&names, &columns).unwrap();
    let check = |case: &str, fitted: Fit| {
        let (parameters, peer) = (fitted.parameters(), &peer[case]);
        agree(&parameters.iter().map(|p| p.value).collect::<Vec<_>>(), &peer["coefficients"]);
        agree(
            &parameters.iter().flat_map(|p| p.std_error).collect::<Vec<_>>(),
            &peer["std_errors"],
        );
        let log_likelihood = fitted.likelihood().unwrap().log_likelihood;
        assert_close(&[log_likelihood], &[peer["log_likelihood"].as_f64().unwrap()], 1e-9, case);
        let horizon = Horizon::new(14).with_regressors(x.slice(y.len()..usize::MAX));
        let forecast = fitted.predict(horizon).unwrap();
        agree(forecast.points(), &peer["mean"]);
        agree(&bounds(&forecast, 80.0).1, &peer["hi-80"]);
        let again = fitted.model().restore(&fitted.estimates(), fitted.series()).unwrap();
        assert_eq!(again.predict(horizon).unwrap(), forecast);
    };
    let with_x = Series::new(&y).with_regressors(x.slice(0..y.len()));
    check("trend", fit("LinearTrend", with_x));
    check("dummies", fit("LinearRegression(12)", with_x));
    check(
        "fourier",
        fit("LinearRegression(fourier=(1,2))", Series::new(&y).with_seasons(&[5, 12])),
    );
}

#[test]
fn regressors_are_matched_by_name_and_useless_ones_reported() {
    let names = ["price", "promo", "vat", "cents"].map(String::from);
    let price = vec![3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0];
    let promo = vec![0.0, 1.0, 1.0, 0.0, 0.0, 1.0, f64::NAN];
    let y: Vec<_> =
        price.iter().zip(&promo).map(|(a, b)| 50.0 - 2.0 * a + 7.0 * f64::max(*b, 0.0)).collect();
    let columns =
        [price.clone(), promo, vec![0.2; 7], price.iter().map(|cost| 100.0 * cost).collect()];
    let series = Series::new(&y).with_regressors(Regressors::new(&names, &columns).unwrap());
    let (swapped, future) = (["promo", "price"].map(String::from), [vec![1.0], vec![10.0]]);
    let horizon = Horizon::new(1).with_regressors(Regressors::new(&swapped, &future).unwrap());
    for model in
        ["LinearRegression(trend=false)", "Median(BoxCox(LinearRegression(trend=false),1))"]
    {
        assert_close(fit(model, series).predict(horizon).unwrap().points(), &[37.0], 1e-12, model);
    }
    let fitted = fit("LinearRegression(trend=false)", series);
    insta::assert_snapshot!(fitted.notes().join("; "), @"dropped as constant or explained by other terms: `vat`, `cents`; skipped 1 of 7 rows for lack of a regressor");
    insta::assert_snapshot!(fitted.predict(1).unwrap_err(), @"regressor `price` has no future value for step 1 of 1; supply one for each step");
}

#[test]
fn calendar_classes_follow_the_dates() {
    // Day 0 is a Thursday, and the weekend sells 10 more.
    let days = Timeline::new("D".parse().unwrap(), &TimeType::Date, &[0]).unwrap();
    let y: Vec<_> =
        (0..30).map(|day| if [2, 3].contains(&(day % 7)) { 15.0 } else { 5.0 }).collect();
    let series = Series::new(&y).with_timeline(&days);
    for feature in ["day_of_week", "is_weekend"] {
        let fitted = fit(&format!("LinearRegression(calendar={feature})"), series);
        assert_close(fitted.predict(3).unwrap().points(), &[15.0, 15.0, 5.0], 1e-12, feature);
        let later = fitted.update(&[15.0]).unwrap();
        assert_close(later.predict(2).unwrap().points(), &[15.0, 5.0], 1e-12, feature);
    }
    let monthly = fit("LinearRegression(calendar=month)", series);
    insta::assert_snapshot!(monthly.predict(2).unwrap_err(), @"the forecast reaches month 2, which has never been observed; drop that feature from `calendar`");
    assert!(failure("LinearRegression(calendar=month)", &y).contains("needs dates"));
}

#[test]
fn too_little_data_is_an_error_and_not_a_dropped_term() {
    insta::assert_snapshot!(failure("LinearRegression(4)", &[5.0, 6.0, 7.0, 9.0]), @"the series has 4 observations; a regression on 5 terms needs at least 5");
    insta::assert_snapshot!(failure("LinearRegression(4,fourier=3)", &[1.0; 20]), @"`fourier` is 3, more than half of its period of 4");
    assert_eq!(
        fit("LinearRegression(4,fourier=2)", &[7.0; 12])
            .predict(1)
            .unwrap()
            .interval(95.0)
            .unwrap(),
        [(7.0, 7.0)]
    );
}
