//! How the ETS family chooses, and what it does with awkward series and settings.

use std::f64::consts::TAU;

use statsforecast_rs::{AnyModel, Fit, Result};

use crate::support::{assert_close, noise};

fn fit(model: &str, y: &[f64]) -> Result<Fit> {
    model.parse::<AnyModel>()?.fit(y)
}

fn points(fit: &Fit, steps: usize) -> Vec<f64> {
    fit.predict(steps).unwrap().points().to_vec()
}

/// The points, then the 95% bounds.
fn numbers(fit: &Fit, steps: usize) -> Vec<f64> {
    let bounds = fit.predict(steps).unwrap().interval(95.0).unwrap();
    points(fit, steps).into_iter().chain(bounds.into_iter().flat_map(<[f64; 2]>::from)).collect()
}

fn signal(time: usize, period: usize) -> f64 {
    (100.0 + 6.0 * time as f64 / period as f64)
        * (1.0 + 0.3 * (TAU * time as f64 / period as f64).sin())
}

fn seasonal(seed: u64, length: usize, period: usize) -> Vec<f64> {
    noise(seed, length)
        .iter()
        .enumerate()
        .map(|(t, e)| signal(t, period) * (1.0 + 0.02 * e))
        .collect()
}

const MODELS: [&str; 5] =
    ["AutoETS(4)", "AutoETS(4,average=true)", "ETS(4,MAM)", "Holt", "HoltWinters(4)"];

#[test]
fn finds_the_form_that_made_the_data() {
    for model in ["AutoETS(12)", "AutoETS(12,ic=bic)", "AutoETS(12,estimation=likelihood)"] {
        assert_eq!(
            fit(model, &seasonal(1, 240, 12)).unwrap().description(),
            "ETS(M,A,M)",
            "{model}"
        );
    }
    assert_eq!(fit("AutoETS(12,ic=bic)", &noise(1, 120)).unwrap().description(), "ETS(A,N,N)");
    let damped = fit("AutoETS(12,AZN,damped=true,phi=0.5)", &noise(1, 40)).unwrap();
    assert_eq!(
        (&*damped.description(), damped.estimates().number("phi").unwrap()),
        ("ETS(A,Ad,N)", 0.5)
    );
}

#[test]
fn constants_and_lines_are_fitted_exactly() {
    let line: Vec<_> = (1..=20).map(f64::from).collect();
    for model in MODELS {
        for value in [7.0, 0.0].into_iter().filter(|&value| value > 0.0 || !model.contains("MAM")) {
            let fit = fit(model, &[value; 12]).unwrap();
            assert_eq!(
                (numbers(&fit, 4), fit.fitted_values()),
                (vec![value; 12], vec![value; 12]),
                "{model}"
            );
            assert!(fit.notes().is_empty());
        }
        let fit = fit(model, &line).unwrap();
        assert_close(fit.predict(2).unwrap().points(), &[21.0, 22.0], 1e-9, model);
        assert_close(&fit.fitted_values(), &line, 1e-9, model);
    }
}

#[test]
fn zeros_rule_out_multiplicative_forms() {
    let y = [0., 0., 6., 0., 0., 9., 0., 0., 0., 0., 4., 0., 2., 0., 0., 0.];
    let chosen = fit("AutoETS(4)", &y).unwrap();
    assert!(!chosen.description().contains('M'));
    assert!(points(&chosen, 8).iter().all(|point| (0.0..=9.0).contains(point)));
    for model in ["AutoETS(4,MZZ)", "ETS(4,ANM)", "ETS(model=AMN)", "HoltWinters(4,M)"] {
        assert!(
            fit(model, &y).unwrap_err().to_string().contains("needs positive values"),
            "{model}"
        );
    }
}

#[test]
fn rescaled_data_give_rescaled_forecasts() {
    for (seed, model) in (0..20).zip(MODELS.iter().cycle()) {
        let y = seasonal(seed, 30 + 3 * seed as usize, 4);
        let expected = numbers(&fit(model, &y).unwrap(), 6);
        for scale in [1e8, 1e-8, 1e200, 1e-200] {
            let scaled: Vec<_> = y.iter().map(|value| value * scale).collect();
            let back: Vec<_> = numbers(&fit(model, &scaled).unwrap(), 6)
                .iter()
                .map(|number| number / scale)
                .collect();
            // The search takes the same steps, and magnifies only the rounding of the data.
            assert_close(&back, &expected, 1e-6, model);
        }
    }
}

#[test]
fn noise_on_a_large_offset_is_still_seen() {
    let y = seasonal(3, 40, 4);
    let shifted: Vec<_> = y.iter().map(|value| value + 1e9).collect();
    let expected = numbers(&fit("ETS(4,AAA)", &y).unwrap(), 4);
    let back: Vec<_> = numbers(&fit("ETS(4,AAA)", &shifted).unwrap(), 4)
        .iter()
        .map(|number| number - 1e9)
        .collect();
    assert_close(&back, &expected, 1e-3, "offset");
}

#[test]
fn short_series_get_a_reason_or_a_note() {
    let error = |model, length| fit(model, &seasonal(1, length, 12)).unwrap_err().to_string();
    assert_eq!(error("AutoETS", 2), "the series has 2 observations; ETS(A,N,N) needs at least 5");
    assert_eq!(
        error("HoltWinters(12)", 23),
        "the series has 23 observations; ETS(A,A,A) with a season of 12 needs at least 24"
    );
    assert_eq!(
        fit("AutoETS(12)", &seasonal(1, 23, 12)).unwrap().notes(),
        ["the series is too short to estimate a season of 12, so none was fitted"]
    );
}

#[test]
fn long_seasons_are_fitted() {
    for period in [52, 168, 365] {
        let y = seasonal(2, 3 * period, period);
        let expected: Vec<_> = (0..period).map(|step| signal(y.len() + step, period)).collect();
        for model in [format!("AutoETS({period})"), format!("ETS({period},MAM)")] {
            let fit = fit(&model, &y).unwrap();
            // The season swings by 30%. Each state rests on at least two values with 2% noise.
            let errors = points(&fit, period)
                .into_iter()
                .zip(&expected)
                .map(|(point, true_value)| point / true_value - 1.0);
            let error = (errors.map(|error| error * error).sum::<f64>() / period as f64).sqrt();
            assert!(error < 0.02, "{model}: {error}");
            assert_eq!(
                fit.notes().len(),
                usize::from(period > 60 && model.starts_with("ETS")),
                "{model}"
            );
        }
    }
}

#[test]
fn a_long_season_keeps_its_spikes_and_is_never_dropped_in_silence() {
    let spike = |(time, error): (usize, &f64)| error + if time % 52 == 30 { 40.0 } else { 0.0 };
    let y: Vec<_> = noise(1, 156).iter().enumerate().map(spike).collect();
    assert!((points(&fit("AutoETS(52)", &y).unwrap(), 31)[30] - 40.0).abs() < 3.0);
    let plain = fit("AutoETS(168)", &noise(1, 504)).unwrap();
    assert_eq!(plain.description(), "ETS(A,N,N)");
    assert!(plain.notes()[0].starts_with("a season of 168 was tried"));
    // A season made of a few waves is counted as those, after restoring too.
    let y = seasonal(2, 504, 168);
    let smooth = fit("AutoETS(168)", &y).unwrap();
    assert!(smooth.likelihood().unwrap().parameters < 20);
    assert_eq!(
        smooth.model().restore(&smooth.estimates(), &y).unwrap().summary(),
        smooth.summary()
    );
}

#[test]
fn missing_values_keep_their_place_in_time() {
    let mut y = seasonal(5, 48, 4);
    for position in [1, 7, 8, 20, 45] {
        y[position] = f64::NAN;
    }
    for model in ["AutoETS(4)", "ETS(4,MAM)"] {
        let whole = fit(model, &y).unwrap();
        assert_eq!(whole.likelihood().unwrap().observations, 43);
        assert_close(
            &points(&whole, 4),
            &[48, 49, 50, 51].map(|time| signal(time, 4)),
            0.03,
            model,
        );
        // Two missing values at the end turn the third step into the first.
        let later = fit(model, &[&y[..], &[f64::NAN; 2]].concat()).unwrap();
        let third = |fit: &Fit, steps: usize| {
            fit.predict(steps).unwrap().interval(95.0).unwrap()[steps - 1]
        };
        assert_eq!(third(&later, 1), third(&whole, 3));
    }
}

#[test]
fn restoring_repeats_the_fit_and_updating_keeps_its_parameters() {
    let y = seasonal(6, 44, 4);
    for model in MODELS {
        let first = fit(model, &y[..37]).unwrap();
        let again = first.model().restore(&first.estimates(), &y[..37]).unwrap();
        assert_eq!(
            (again.predict(5).unwrap(), again.summary()),
            (first.predict(5).unwrap(), first.summary())
        );
        let updated = first.update(&y[37..]).unwrap();
        assert_eq!(updated.estimates(), first.estimates());
        assert_eq!(updated.fitted_values()[37], points(&first, 1)[0]);
    }
    let first = fit("ETS(4,MAM)", &y).unwrap();
    assert!(first.update(&[0.0]).unwrap().notes()[0].contains("zero or negative"));
    for (name, value) in
        [("alpha", 1.5), ("sigma", -1.0), ("initial_level", f64::NAN), ("form", 1.0)]
    {
        assert!(
            first.model().restore(&first.estimates().with_number(name, value), &y).is_err(),
            "{name}"
        );
    }
}

#[test]
fn given_numbers_stay_and_bound_the_rest() {
    let y = seasonal(7, 40, 4);
    let estimates = fit("ETS(4,AAA,beta=0.3,gamma=0.6,initial_trend=0.1)", &y).unwrap().estimates();
    let number = |name| estimates.number(name).unwrap();
    assert_eq!(["beta", "gamma", "initial_trend"].map(number), [0.3, 0.6, 0.1]);
    assert!((0.3..=0.4).contains(&number("alpha")));
    let heuristic =
        fit("ETS(initial=heuristic)", &y).unwrap().estimates().number("initial_level").unwrap();
    assert_close(&[heuristic], &[y[..10].iter().sum::<f64>() / 10.0], 1e-12, "heuristic level");
}

#[test]
fn senseless_settings_are_refused_by_name() {
    for (model, part) in [
        ("ETS(model=AXN)", "`model` is `AXN`, but must name"),
        ("ETS(model=ZNN)", "`model` is `ZNN`, which leaves a choice"),
        ("ETS(model=AAdN,damped=false)", "`damped` is false"),
        ("AutoETS(model=ZNZ,damped=true)", "`damped` needs a trend"),
        ("AutoETS(damped=false,phi=0.9)", "`phi` is given, but"),
        ("ETS(beta=0.1)", "`beta` is given, but ETS(A,N,N) has no use for it"),
        ("ETS(alpha=2)", "`alpha` must lie between 0 and 1"),
        ("ETS(4,AAA,beta=0.6,gamma=0.6)", "`alpha` is estimated between"),
        ("ETS(4,ANA,initial_seasons=(1,2))", "`initial_seasons` has 2 values"),
        ("ETS(2,MNM,initial_seasons=(2,0))", "`initial_seasons` must be positive"),
        ("HoltWinters", "`season_length` is 1"),
        ("Holt(error_type=Z)", "`error_type` must be A or M"),
    ] {
        let message = fit(model, &seasonal(1, 30, 4)).unwrap_err().to_string();
        assert!(message.contains(part), "{model}: {message}");
    }
}

#[test]
fn wild_series_always_get_a_finite_forecast() {
    for seed in 0..300 {
        let (length, period) = (5 + seed as usize % 47, 1 + seed as usize % 7);
        let shape = |(time, draw): (usize, &f64)| match seed % 5 {
            0 => (4.0 * draw).exp(),
            1 => draw.round().max(0.0),
            2 => 0.5_f64.powi(time as i32) * (0.1 * draw).exp(),
            3 if time > 4 && *draw > 0.0 => f64::NAN,
            _ => 1.0 + 1e6 * f64::from(*draw > 1.8) + 0.01 * draw,
        };
        let y: Vec<_> = noise(seed, length).iter().enumerate().map(shape).collect();
        for options in ["average=false", "average=true"] {
            let fit = fit(&format!("AutoETS({period},{options})"), &y).unwrap();
            assert!(numbers(&fit, 8).iter().all(|number| number.is_finite()), "seed {seed}");
        }
    }
}
