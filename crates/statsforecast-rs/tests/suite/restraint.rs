//! Automatic models on histories with a spike, a step or a launch: no runaway, and no certainty.

use statsforecast_rs::{AnyModel, Estimates, Series};

use crate::support::{assert_close, noise};
use crate::wrappers::fit;

/// A seeded series of 4 to 44 values near 1,000 with one of eight troubles, and its season.
fn troubled(seed: u64) -> (Vec<f64>, usize) {
    let draws = noise(seed, 50);
    let share = |index: usize| (1e3 * draws[index]).abs().fract();
    let period = [1, 4, 7, 12][seed as usize % 4];
    let length = 4 + (40.0 * share(45) * share(46).sqrt()) as usize;
    let (onset, size) = ((share(47) * length as f64) as usize, share(48));
    let value = |t: usize| {
        let angle = std::f64::consts::TAU * t as f64 / period as f64;
        let usual = 1000.0 * (1.0 + 0.5 * share(49) * angle.sin()) * (0.1 * draws[t]).exp();
        match seed / 4 % 8 {
            0 if t == onset => usual * (3.0 + 50.0 * size),
            1 if t == onset => usual * 0.03 * size,
            2 if t == onset || t == onset + 1 => 5.0,
            3 if t >= onset => usual * (1.0 + 9.0 * size),
            4 if t > onset => 20.0,
            5 => usual / (1.0 + ((onset as f64 - t as f64) * (0.3 + size)).exp()),
            6 if t < onset => 0.0,
            7 if draws[t] < 0.5 => 0.0,
            _ => usual,
        }
    };
    ((0..length).map(value).collect(), period)
}

/// From `T` values, step `h` lies within `1 + 2 h / T` times their range of the lowest and highest.
#[test]
fn theta_and_ces_stay_within_a_multiple_of_the_range() {
    for model in AnyModel::parse_list("AutoTheta,AutoCES").unwrap() {
        for seed in 0..1600 {
            let (values, period) = troubled(seed);
            let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
            let highest = values.iter().copied().fold(0.0, f64::max);
            let fit = model.fit(Series::new(&values).with_seasons(&[period])).unwrap();
            let forecast = fit.predict(36).unwrap();
            for (point, step) in forecast.points().iter().zip(1..) {
                let room = (1.0 + 2.0 * f64::from(step) / values.len() as f64) * (highest - lowest);
                let allowed = lowest - room..=highest + room;
                assert!(allowed.contains(point), "{model} gives {point} after {values:?}");
            }
            let (low, high) = forecast.interval(80.0).unwrap()[0];
            assert!(high - low >= 1e-6 * (highest - lowest), "{model} is certain after {values:?}");
        }
    }
}

#[test]
fn one_value_near_zero_does_not_become_a_seasonal_ratio() {
    for values in [
        [94.0, 135.0, 94.0, 66.0, 106.0, 1.0, 99.0, 71.0, 98.0, 148.0],
        [88.8, 111.0, 83.2, 107.6, 86.3, 2.1, 95.5, 87.5, 87.9, 126.8],
    ] {
        for model in ["Theta(4)", "OptimizedTheta(4)", "DynamicTheta(4)", "AutoTheta(4)"] {
            let fit = fit(model, &values);
            let points = fit.predict(8).unwrap().into_parts().0;
            assert!(points.iter().all(|point| (0.0..400.0).contains(point)), "{model}: {points:?}");
            assert!(fit.notes()[0].starts_with("the season is additive"));
        }
    }
}

#[test]
fn ces_holds_long_forecasts_unless_it_was_saved_without_a_bound() {
    let values: Vec<_> = (0..40).map(|t| 1.05_f64.powi(t)).collect();
    let fit = fit("AutoCES", &values);
    let forecast = fit.predict(200).unwrap();
    assert_close(&forecast.points()[5..6], &[1.05_f64.powi(45)], 0.02, "true growth goes on");
    assert_close(
        &forecast.points()[199..],
        &[values[39] + 11.0 * (values[39] - 1.0)],
        1e-12,
        "held",
    );

    let mut saved = serde_json::to_value(fit.estimates()).unwrap();
    saved.as_object_mut().unwrap().remove("bounded").unwrap();
    let saved: Estimates = serde_json::from_value(saved).unwrap();
    let unbounded = fit.model().restore(&saved, &values).unwrap().predict(200).unwrap();
    assert!(unbounded.points()[199] > 100.0 * forecast.points()[199]);
}

#[test]
fn only_a_series_that_never_moved_gets_an_interval_without_width() {
    let fallen = [80.0, 20.0, 20.0, 20.0, 20.0, 20.0, 20.0, 20.0, 20.0, 20.0];
    let line: Vec<_> = (1..=20).map(f64::from).collect();
    let cycle = [3.0, 9.0, 4.0, 1.0].repeat(5);
    for model in ["AutoTheta", "AutoCES", "AutoETS", "AutoETS(average=true)", "AutoARIMA", "MSTL"] {
        let width = |values: &[f64]| {
            let forecast = fit(model, Series::new(values).with_seasons(&[4])).predict(1).unwrap();
            let (low, high) = forecast.interval(95.0).unwrap()[0];
            high - low
        };
        for values in [&fallen[..], &line, &cycle] {
            assert!(width(values) > 1e-3, "{model} on {values:?}: {}", width(values));
        }
        assert!(width(&[7.0; 20]) < 1e-9, "{model}");
    }
}
