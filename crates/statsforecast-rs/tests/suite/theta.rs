//! The Theta family and complex exponential smoothing.

use std::collections::BTreeMap;

use serde::Deserialize;
use statsforecast_rs::models::{AutoCES, AutoTheta, CesForm, DynamicOptimizedTheta, Theta};
use statsforecast_rs::{AnyModel, Estimates, Innovations, Model};

use crate::support::{assert_close, noise};

#[derive(Deserialize)]
struct Reference {
    y: Vec<f64>,
    points: BTreeMap<String, Vec<f64>>,
}

fn reference() -> Reference {
    serde_json::from_str(include_str!("../reference/theta.json")).unwrap()
}

fn every_form() -> Vec<AnyModel> {
    let text = "Theta(12),OptimizedTheta(12,additive),DynamicTheta,DynamicOptimizedTheta(12),\
                AutoCES(12,N),AutoCES(12,S),AutoCES(12,P),AutoCES(12,F)";
    AnyModel::parse_list(text).unwrap()
}

#[test]
fn points_agree_with_statsforecast() {
    let Reference { y, points } = reference();
    for (text, expected) in points {
        let forecast = text.parse::<AnyModel>().unwrap().fit(&y).unwrap().predict(12).unwrap();
        // statsforecast's simplex search stops short of the optimum, and CES also starts from
        // other states.
        let tolerance = if text.contains("CES") { 0.02 } else { 0.005 };
        assert_close(forecast.points(), &expected, tolerance, &text);
    }
}

/// The least-squares line through values at times 1, 2 and so on.
fn line(values: &[f64]) -> (f64, f64) {
    let n = values.len() as f64;
    let total: f64 = values.iter().sum();
    let moment: f64 = values.iter().zip(1..).map(|(value, time)| value * f64::from(time)).sum();
    let slope = 6.0 / (n * n - 1.0) * (2.0 * moment / n - (n + 1.0) * total / n);
    (total / n - 0.5 * (n + 1.0) * slope, slope)
}

#[test]
fn the_dynamic_model_follows_the_equations_of_the_paper() {
    let y = &reference().y[..30];
    let (alpha, theta, start) = (0.3_f64, 3.0, 40.0);
    let share = 1.0 - 1.0 / theta;
    let estimates = Estimates::new()
        .with_word("form", "DOTM")
        .with_number("alpha", alpha)
        .with_number("theta", theta)
        .with_number("initial_level", start + share * y[0])
        .with_number("sigma", 1.0);
    let fit = AnyModel::from(DynamicOptimizedTheta::new()).restore(&estimates, y).unwrap();
    let expected = (2..y.len()).map(|seen| {
        let level = y[..seen].iter().fold(start, |level, y| alpha * y + (1.0 - alpha) * level);
        let ((intercept, slope), decay) = (line(&y[..seen]), (1.0 - alpha).powi(seen as i32));
        level + share * (decay * intercept + (1.0 - decay * (1.0 - alpha)) / alpha * slope)
    });
    assert_close(&fit.fitted_values()[2..], &expected.collect::<Vec<_>>(), 1e-12, "predictions");
}

#[test]
fn standard_theta_is_smoothing_with_half_the_slope() {
    let y = &reference().y;
    let fit = Theta::new().fit(y).unwrap();
    let forecast = fit.predict(5).unwrap();
    let (points, alpha) = (forecast.points(), fit.estimates().number("alpha").unwrap());
    let found = [points[4] - points[3], forecast.distributions().unwrap()[4].std_dev()];
    let expected = [0.5 * line(y).1, fit.sigma() * (1.0 + 4.0 * alpha * alpha).sqrt()];
    assert_close(&found, &expected, 1e-12, "slope and spread");
}

#[test]
fn ces_recovers_the_parameters_of_a_simulation() {
    let (real, imaginary) = (1.4, 0.97);
    let (mut level, mut hidden) = (0.0, 0.0);
    let y: Vec<f64> = (noise(3, 4000).iter())
        .map(|error| {
            let value = level + error;
            (level, hidden) = (
                level - (1.0 - imaginary) * hidden + (real - imaginary) * error,
                level + (1.0 - real) * hidden + (real + imaginary) * error,
            );
            value
        })
        .collect();
    let found = AutoCES::new().fit(&y).unwrap().parameters();
    for (estimate, truth) in found.iter().zip([real, imaginary]) {
        let error = estimate.std_error.unwrap();
        assert!(error < 0.03 && (estimate.value - truth).abs() < 3.0 * error, "{estimate:?}");
    }
}

#[test]
fn variances_agree_with_simulation_even_after_a_missing_end() {
    let mut y = reference().y[..50].to_vec();
    y[48..].fill(f64::NAN);
    for (model, length) in every_form().iter().flat_map(|model| [(model, 48), (model, 50)]) {
        let fit = model.fit(&y[..length]).unwrap();
        let forecast = fit.predict(15).unwrap();
        let paths = fit.simulate(15, 4000, Innovations::Normal).unwrap();
        for step in [0, 14] {
            let (mean, sd) = forecast.distributions().unwrap()[step].as_normal().unwrap();
            let squares: f64 = paths.iter().map(|path| (path[step] - mean).powi(2)).sum();
            // Four standard errors of a standard deviation from 4,000 draws.
            assert_close(&[(squares / 4000.0).sqrt() / sd], &[1.0], 0.045, &model.to_string());
        }
    }
}

#[test]
fn a_missing_end_is_stepped_over() {
    let y = &reference().y[..60];
    for model in every_form() {
        let fit = model.fit(y).unwrap();
        let later = fit.update(&[f64::NAN; 2]).unwrap().predict(3).unwrap();
        let expected = fit.predict(5).unwrap();
        assert_eq!(later.distributions().unwrap(), &expected.distributions().unwrap()[2..]);
    }
}

#[test]
fn fits_are_restored_exactly_and_scale_with_the_data() {
    let mut y = reference().y[..60].to_vec();
    y[17] = f64::NAN;
    for model in every_form() {
        let fit = model.fit(&y).unwrap();
        let forecast = fit.predict(14).unwrap();
        assert_eq!(model.restore(&fit.estimates(), &y).unwrap().predict(14).unwrap(), forecast);
        assert!(model.restore(&fit.estimates().with_number("sigma", -1.0), &y).is_err());
        for scale in [1e-8, 1e8] {
            let scaled: Vec<_> = y.iter().map(|value| value * scale).collect();
            let points = model.fit(&scaled).unwrap().predict(14).unwrap().into_parts().0;
            let points: Vec<_> = points.iter().map(|point| point / scale).collect();
            // Rounding moves the point at which a search stops.
            assert_close(&points, forecast.points(), 1e-5, &model.to_string());
        }
    }
}

#[test]
fn constants_stay_constant() {
    for (model, level) in every_form().iter().flat_map(|model| [(model, 0.0), (model, 7.0)]) {
        let bounds = model.fit(&[level; 30]).unwrap().predict(3).unwrap().interval(95.0).unwrap();
        assert_close(&[bounds[2].0, bounds[2].1], &[level; 2], 1e-9, &model.to_string());
    }
}

#[test]
fn a_season_that_cannot_be_as_asked_is_reported() {
    let y = reference().y;
    let shifted: Vec<_> = y.iter().map(|value| value - 200.0).collect();
    let fit = AutoTheta::new().season_length(12).fit(&shifted).unwrap();
    assert!(fit.description().ends_with("(12,additive)") && fit.notes()[0].contains("additive"));
    for model in AnyModel::parse_list("AutoTheta(12),AutoCES(12)").unwrap() {
        assert!(model.fit(&y[..20]).unwrap().notes()[0].contains("season of 12 was left out"));
    }
    let full = AutoCES::new().model(CesForm::Full);
    assert!(full.fit(&y).unwrap_err().to_string().contains("season_length"));
    assert!(full.season_length(12).fit(&y[..20]).unwrap_err().to_string().contains("least 24"));
}
