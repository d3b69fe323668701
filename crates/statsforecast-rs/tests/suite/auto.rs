//! The default model: what it chooses, and what it promises of any series.

use std::f64::consts::TAU;

use statsforecast_rs::models::Auto;
use statsforecast_rs::{Fit, Innovations, Model};

use crate::support::{assert_close, noise};

fn fit(values: &[f64], seasons: &[usize]) -> Fit {
    Auto::new().season_length(seasons).fit(values).unwrap()
}

fn with_noise(seed: u64, length: usize, value: impl Fn(usize, f64) -> f64) -> Vec<f64> {
    noise(seed, length).into_iter().enumerate().map(|(time, shock)| value(time, shock)).collect()
}

fn walk(seed: u64, length: usize, start: f64, drift: f64) -> Vec<f64> {
    let steps = noise(seed, length).into_iter().scan(start, |level, shock| {
        *level += drift + shock;
        Some(*level)
    });
    steps.collect()
}

fn sparse(seed: u64, length: usize) -> Vec<f64> {
    with_noise(seed, length, |_, shock| (4.0 * shock - 2.0).ceil().max(0.0))
}

#[test]
fn any_series_with_a_value_gets_finite_bounds() {
    for length in 1..=14 {
        let gapped = with_noise(3, length, |t, shock| if t % 3 == 2 { f64::NAN } else { shock });
        for values in [walk(1, length, 50.0, 0.0), sparse(2, length), gapped, vec![0.0; length]] {
            let fit = fit(&values, &[4]);
            let forecast = fit.predict(5).unwrap();
            for ((low, high), point) in
                forecast.interval(95.0).unwrap().iter().zip(forecast.points())
            {
                assert!(low <= point && low <= high && (high - low).is_finite(), "{values:?}");
            }
            fit.simulate(5, 2, Innovations::Normal).unwrap();
        }
    }
    assert!(fit(&[5.0], &[]).notes()[0].contains("one value"));
}

#[test]
fn exact_patterns_are_continued() {
    let line: Vec<_> = (1..=20).map(f64::from).collect();
    assert_close(fit(&line, &[]).predict(2).unwrap().points(), &[21.0, 22.0], 1e-6, "line");
    assert_close(fit(&[7.0; 12], &[4]).predict(2).unwrap().points(), &[7.0; 2], 1e-12, "constant");
    let one_cycle = [9.0, 1.0, 4.0, 2.0, 7.0, 3.0, 9.0, 1.0, 4.0];
    assert_eq!(fit(&one_cycle, &[6]).predict(2).unwrap().points(), [2.0, 7.0]);
}

#[test]
fn zeros_are_intermittent_unless_they_follow_a_season_or_precede_a_launch() {
    assert!(fit(&sparse(1, 140), &[7]).description().contains("IMAPA"));

    let closed = with_noise(2, 70, |t, shock| if t % 7 > 4 { 0.0 } else { 20.0 + shock });
    let points = fit(&closed, &[7]).predict(7).unwrap().into_parts().0;
    assert!(points[0] > 18.0 && points[6] < 1.0, "{points:?}");

    let launched = fit(&with_noise(3, 60, |t, shock| if t < 40 { 0.0 } else { 20.0 + shock }), &[]);
    assert!(launched.notes()[0].contains("first 40 values"));
    assert!(launched.predict(1).unwrap().interval(95.0).unwrap()[0].0 > 15.0);
}

#[test]
fn a_long_season_is_used_only_if_it_repeats() {
    let load = |long: f64, t: usize| {
        50.0 + [3.0, -1.0, -4.0, 2.0][t % 4] + long * (TAU * t as f64 / 120.0).sin()
    };
    let with = fit(&with_noise(4, 400, |t, shock| load(8.0, t) + shock), &[4, 120]);
    assert!(with.description().contains("MSTL"), "{with:?}");
    let without = fit(&with_noise(4, 400, |t, shock| load(0.0, t) + shock), &[4, 120]);
    assert!(!without.description().contains("MSTL"), "{without:?}");
}

#[test]
fn only_a_series_that_has_been_negative_may_go_negative() {
    let falling = with_noise(5, 30, |t, shock| 64.0 - 2.0 * t as f64 + shock);
    let fit = fit(&falling, &[]);
    let forecast = fit.predict(20).unwrap();
    let bounds = forecast.interval(99.0).unwrap().into_iter().map(|bounds| bounds.0);
    let paths = fit.simulate(20, 50, Innovations::Bootstrap).unwrap().concat();
    assert!(bounds.chain(paths).chain(forecast.into_parts().0).all(|value| value >= 0.0));
    assert!(fit.update(&[3.0, 1.0, -1.0]).unwrap().predict(5).unwrap().points()[4] < 0.0);
}

#[test]
fn it_survives_members_that_newer_values_do_not_suit() {
    let updated = fit(&sparse(6, 60), &[]).update(&[-3.0]).unwrap();
    assert_eq!(updated.predict(1).unwrap().points(), [-3.0]);
    assert!(updated.notes()[0].starts_with("IMAPA was left out: demand cannot be negative"));
}

#[test]
fn paths_agree_with_intervals_and_remember_their_shocks() {
    for values in [sparse(7, 80), walk(7, 80, -5.0, 0.0), walk(8, 80, 40.0, 0.2)] {
        let fit = fit(&values, &[]);
        let bounds = fit.predict(10).unwrap().interval(80.0).unwrap();
        let paths = fit.simulate(10, 4000, Innovations::Normal).unwrap();
        for step in [0, 9] {
            // 400 are expected, with a standard deviation of 19.
            let above = paths.iter().filter(|path| path[step] > bounds[step].1).count();
            assert!((330..470).contains(&above), "{fit:?}: {above}");
        }
        if !fit.description().contains("IMAPA") {
            let stay = |path: &&Vec<f64>| path[8] > bounds[8].1 && path[9] > bounds[9].1;
            assert!(paths.iter().filter(stay).count() > 200, "independent steps would give 40");
        }
    }
}

#[test]
fn intervals_cover_random_walks_with_drift() {
    let covered = (0..300).filter(|&seed| {
        let values = walk(seed, 46, 100.0, 0.3);
        let (low, high) = fit(&values[..40], &[]).predict(6).unwrap().interval(95.0).unwrap()[5];
        (low..=high).contains(&values[45])
    });
    // 285 are expected, with a standard deviation of 4.
    let covered = covered.count();
    assert!((273..=297).contains(&covered), "{covered}");
}
