//! The simple and seasonal smoothers.

use serde::Deserialize;
use statsforecast_rs::models::{ETS, SeasonalExponentialSmoothing, SimpleExponentialSmoothing};
use statsforecast_rs::{AnyModel, Innovations, Model, Series};

use crate::support::{assert_close, noise};

#[derive(Deserialize)]
struct Reference {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    model: AnyModel,
    y: Vec<f64>,
    points: Vec<f64>,
    fitted: Vec<Option<f64>>,
}

#[test]
fn agree_with_statsforecast() {
    let reference: Reference =
        serde_json::from_str(include_str!("../reference/smoothing.json")).unwrap();
    assert_eq!(reference.cases.len(), 12);
    for Case { model, y, points, fitted } in reference.cases {
        let (fit, name) = (model.fit(&y).unwrap(), model.to_string());
        // Comparing values locates a least point only to the root of the machine precision.
        let tolerance = if name.contains("Optimized") { 1e-7 } else { 1e-12 };
        let fitted: Vec<_> = fitted.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        assert_close(fit.predict(6).unwrap().points(), &points, tolerance, &name);
        assert_close(&fit.fitted_values(), &fitted, tolerance, &name);
        assert_eq!(
            model.restore(&fit.estimates(), &y).unwrap().predict(6).unwrap(),
            fit.predict(6).unwrap()
        );
    }
}

#[test]
fn intervals_are_those_of_the_state_space_form() {
    let mut y = noise(1, 30);
    (y[11], y[29]) = (f64::NAN, f64::NAN);
    let simple = SimpleExponentialSmoothing::new(0.3).fit(&y).unwrap();
    // The first value sets the level, and so has no error.
    let state_space = ETS::new().alpha(0.3).initial_level(y[0]).fit(&y[1..]).unwrap();
    let [bounds, expected] =
        [simple, state_space].map(|fit| fit.predict(5).unwrap().interval(90.0).unwrap()[4]);
    assert_close(&[bounds.0, bounds.1], &[expected.0, expected.1], 1e-12, "bounds");
}

#[test]
fn seasonal_intervals_agree_with_simulation() {
    let mut y = noise(2, 31);
    y[29] = f64::NAN;
    let fit = SeasonalExponentialSmoothing::new(0.8).season_length(3).fit(&y).unwrap();
    let paths = fit.simulate(7, 20_000, Innovations::Normal).unwrap();
    for (step, exact) in fit.predict(7).unwrap().distributions().unwrap().iter().enumerate() {
        let drawn =
            tsframe::Distribution::from_samples(paths.iter().map(|path| path[step]).collect());
        // Four standard errors.
        assert!((drawn.std_dev() / exact.std_dev() - 1.0).abs() < 0.02, "step {step}");
    }
}

#[test]
fn quick_points_equal_those_of_full_fits() {
    fn check(model: impl Model + Clone + 'static) {
        let (y, origins) = (noise(3, 30), [4, 8, 9, 17, 23, 27]);
        let mut points = [0.0; 30];
        assert!(model.quick_points(&Series::new(&y), &origins, 5, &mut points));
        for (&origin, points) in origins.iter().zip(points.chunks(5)) {
            assert_eq!(model.fit(&y[..origin]).unwrap().predict(5).unwrap().points(), points);
        }
    }
    check(SimpleExponentialSmoothing::new(0.3));
    check(SeasonalExponentialSmoothing::new(0.3).season_length(4));
}

#[test]
fn every_season_needs_a_value() {
    let model = SeasonalExponentialSmoothing::new(0.5).season_length(2);
    assert!(model.fit(&[1.0]).unwrap_err().to_string().contains("a season of 2 needs at least 2"));
    assert!(
        model.fit(&[1.0, f64::NAN, 2.0]).unwrap_err().to_string().contains("never been observed")
    );
    assert_eq!(model.fit(&[1.0, 2.0, f64::NAN]).unwrap().predict(2).unwrap().points(), [2.0, 1.0]);
}
