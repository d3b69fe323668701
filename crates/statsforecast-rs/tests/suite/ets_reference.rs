//! ETS against R's forecast package, closed forms and simulation.

use serde::Deserialize;
use statsforecast_rs::models::ETS;
use statsforecast_rs::{AnyModel, Estimates, Fit, Horizon, Innovations, Model};

use crate::support::{assert_close, noise};

#[derive(Deserialize)]
struct Reference {
    y: Vec<f64>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    form: String,
    level: f64,
    trend: Option<f64>,
    seasons: Option<Vec<f64>>,
    sigma: f64,
    fitted: Vec<f64>,
    points: Vec<f64>,
    path: Vec<f64>,
    sd: Option<Vec<f64>>,
    log_likelihood: f64,
    best_log_likelihood: f64,
}

fn reference() -> Reference {
    let reference: Reference = serde_json::from_str(include_str!("../reference/ets.json")).unwrap();
    assert_eq!(reference.cases.len(), 30);
    reference
}

impl Case {
    /// The fit with everything given, `sigma` included.
    fn fit(&self, y: &[f64], sigma: f64) -> Fit {
        let mut model = ETS::new().model(&self.form).alpha(0.4).initial_level(self.level);
        if let Some(trend) = self.trend {
            model = model.beta(0.1).initial_trend(trend);
        }
        if self.form.contains('d') {
            model = model.phi(0.9);
        }
        if let Some(seasons) = &self.seasons {
            model = model.gamma(0.2).initial_seasons(seasons.clone());
        }
        let fit = model.fit(y).unwrap();
        fit.model().restore(&fit.estimates().with_number("sigma", sigma), y).unwrap()
    }
}

fn spreads(fit: &Fit, steps: usize) -> Vec<f64> {
    fit.predict(steps).unwrap().distributions().unwrap().iter().map(|step| step.std_dev()).collect()
}

fn spread_of_paths(paths: &[Vec<f64>], step: usize) -> f64 {
    tsframe::Distribution::from_samples(paths.iter().map(|path| path[step]).collect()).std_dev()
}

#[test]
fn all_thirty_forms_agree_with_r_when_everything_is_given() {
    let Reference { y, cases } = reference();
    for case in cases {
        let (fit, form) = (case.fit(&y, case.sigma), case.form.as_str());
        // The fixture has 13 digits.
        assert_close(&fit.fitted_values(), &case.fitted, 1e-10, form);
        assert_close(
            &[fit.likelihood().unwrap().log_likelihood],
            &[case.log_likelihood],
            1e-10,
            form,
        );
        let forecast = fit.predict(Horizon::new(9).with_distributions(false)).unwrap();
        assert_close(forecast.points(), &case.path, 1e-10, form);
        // R's `forecast` leaves its own error-free path in three cases. In class 3 it gives the mean
        // after one season, and with damping it is off from the first step, intervals included.
        // Where it simulates a damped form, it sums φ + φ + φ² for φ + φ² + φ³.
        if form == "MAdM" {
            continue;
        }
        let shared = match (&case.sd, form) {
            (None, _) if form.contains('d') => 1,
            (Some(_), "MNM" | "MAM") => 4,
            _ => 9,
        };
        assert_close(&forecast.points()[..shared], &case.points[..shared], 1e-10, form);
        // With an additive season and no trend, R brings gamma into the variance a step too early.
        let steps = if form.ends_with("NA") { 3 } else { 9 };
        if let Some(sd) = &case.sd {
            assert_close(&spreads(&fit, steps), &sd[..steps], 1e-9, form);
        }
    }
}

#[test]
fn maximum_likelihood_is_at_least_as_good_as_in_r() {
    let Reference { y, cases } = reference();
    for case in cases {
        let fit = ETS::new().season_length(4).model(&case.form).fit(&y).unwrap();
        let log_likelihood = fit.likelihood().unwrap().log_likelihood;
        // R's lower bounds for beta and gamma differ from ours by up to 1e-4.
        assert!(
            log_likelihood > case.best_log_likelihood - 2e-3,
            "{}: {log_likelihood} against {}",
            case.form,
            case.best_log_likelihood
        );
    }
}

#[test]
fn variance_formulas_agree_with_simulation_even_after_missing_values() {
    let Reference { mut y, cases } = reference();
    y.push(f64::NAN);
    for case in cases.iter().filter(|case| case.sd.is_some()) {
        // Large relative errors bring out the terms in higher powers of the variance.
        let fit = case.fit(&y, if case.form.starts_with('M') { 0.2 } else { 5.0 });
        let (exact, paths) =
            (spreads(&fit, 10), fit.simulate(10, 20_000, Innovations::Normal).unwrap());
        for step in [0, 3, 4, 9] {
            // The standard error of the ratio is 0.5% for normal values, and 0.7% for the most skewed.
            let ratio = spread_of_paths(&paths, step) / exact[step];
            assert!((ratio - 1.0).abs() < 0.025, "{}, step {step}: {ratio}", case.form);
        }
    }
}

#[test]
fn simulated_intervals_are_seeded_and_start_from_the_exact_one() {
    let Reference { y, cases } = reference();
    for case in cases.iter().filter(|case| ["AAM", "MMdM"].contains(&&*case.form)) {
        let fit = case.fit(&y, case.sigma);
        let forecast = |seed| fit.predict(Horizon::new(3).with_seed(seed)).unwrap();
        assert!(forecast(1) == forecast(1) && forecast(1) != forecast(2));
        let exact = case.sigma * if case.form == "AAM" { 1.0 } else { case.path[0] };
        // 5,000 paths give a standard error of 1%.
        assert!((spreads(&fit, 1)[0] / exact - 1.0).abs() < 0.04, "{}", case.form);
    }
}

#[test]
fn class_two_widths_match_the_worked_example_with_and_without_damping() {
    let estimates =
        Estimates::new().with_number("sigma", 0.1).with_numbers("initial_seasons", [0.0; 4]);
    let numbers = [
        ("alpha", 0.5),
        ("beta", 0.1),
        ("gamma", 0.2),
        ("phi", 1.0 - 1e-9),
        ("initial_level", 100.0),
        ("initial_trend", 0.0),
    ];
    let estimates =
        numbers.iter().fold(estimates, |all, (name, value)| all.with_number(name, *value));
    for form in ["MAA", "MAdA"] {
        let model = AnyModel::from(ETS::new().model(form));
        let fit = model.restore(&estimates.clone().with_word("form", form), &[100.0; 4]).unwrap();
        let intervals = fit.predict(3).unwrap().interval(95.0).unwrap();
        let widths: Vec<_> =
            intervals.iter().map(|(low, high)| format!("{:.2}", high - low)).collect();
        assert_eq!(widths, ["39.20", "45.77", "53.46"], "{form}");
    }
}

#[test]
fn an_average_has_the_spread_of_its_own_paths() {
    let y: Vec<_> =
        noise(4, 14).iter().zip(0..).map(|(e, t)| 30.0 + 0.5 * f64::from(t) + 2.0 * e).collect();
    let fit = "AutoETS(average=true)".parse::<AnyModel>().unwrap().fit(&y).unwrap();
    let weights: Vec<_> = fit.parameters().iter().map(|parameter| parameter.value).collect();
    assert!(weights[0] < 0.7 && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-12, "{weights:?}");
    let paths = fit.simulate(20, 40_000, Innovations::Normal).unwrap();
    // Four standard errors.
    assert!((spread_of_paths(&paths, 19) / spreads(&fit, 20)[19] - 1.0).abs() < 0.02);
}

#[test]
fn parameters_and_standard_errors_match_theory() {
    // ETS(A,N,N) is an integrated moving average with θ = α - 1, whose variance is (1 - θ²) / n.
    let mut level = 0.0;
    let value = |error: f64| {
        level += 0.4 * error;
        level + 0.6 * error
    };
    let y: Vec<_> = noise(2, 4000).into_iter().map(value).collect();
    let alpha = &ETS::new().fit(&y).unwrap().parameters()[0];
    let expected = (0.64_f64 / 4000.0).sqrt();
    assert!((alpha.value - 0.4).abs() < 3.0 * expected);
    // Observed information differs from the expected one by a few percent at this length.
    assert!((alpha.std_error.unwrap() / expected - 1.0).abs() < 0.1, "{alpha:?}");

    // With no smoothing, the model is a regression on the seasons.
    let fit = ETS::new().season_length(4).model("ANA").alpha(0.0).gamma(0.0).fit(&y[..40]).unwrap();
    let (parameters, likelihood) = (fit.parameters(), fit.likelihood().unwrap());
    assert_eq!((likelihood.parameters, parameters[0].std_error), (5, None));
    assert_close(&[parameters[2].value], &[y[..40].iter().sum::<f64>() / 40.0], 1e-5, "level");
    let variance = fit.sigma().powi(2) * 36.0 / 40.0;
    let errors = [parameters[2].std_error.unwrap(), parameters[3].std_error.unwrap()];
    assert_close(
        &errors,
        &[(variance / 40.0).sqrt(), (3.0 * variance / 40.0).sqrt()],
        1e-4,
        "errors",
    );
}
