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
    assert!(fit(&sparse(1, 140), &[7]).description().contains("intermittent"));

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
    for long in [8.0, 0.0] {
        let values = with_noise(4, 400, |t, shock| load(long, t) + shock);
        // A forecast that lacked the long season would miss by 5, and one that made it up by 0.5.
        let error = error(&values, &[4, 120], |t| load(long, t), 120);
        assert!(error < 0.4 + 0.1 * long, "{long}: {error}");
    }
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
fn a_return_after_intermittent_demand_counts_as_none() {
    let fit = fit(&sparse(6, 60), &[]);
    let (returned, none) = (fit.update(&[-3.0]).unwrap(), fit.update(&[0.0]).unwrap());
    assert_eq!(returned.predict(1).unwrap().points(), none.predict(1).unwrap().points());
    assert!(returned.notes()[0].starts_with("negative values count as no demand"));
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
            // Counts can equal their bound.
            let reaching = paths.iter().filter(|path| path[step] >= bounds[step].1).count();
            assert!(above < 470 && reaching >= 330, "{fit:?}: {above} to {reaching}");
        }
        if !fit.description().contains("intermittent") {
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

/// The mean distance from `truth` of the forecasts that follow `values`.
fn error(values: &[f64], seasons: &[usize], truth: impl Fn(usize) -> f64, steps: usize) -> f64 {
    let forecast = fit(values, seasons).predict(steps).unwrap();
    let each = forecast.points().iter().zip(values.len()..);
    each.map(|(point, time)| (point - truth(time)).abs()).sum::<f64>() / steps as f64
}

#[test]
fn a_smooth_season_is_followed_after_few_cycles() {
    for (season, length) in [(12, 21), (12, 24), (12, 30), (52, 80), (52, 104), (52, 156)] {
        let wave = |t: usize| 100.0 + 30.0 * (TAU * t as f64 / season as f64 + 1.0).sin();
        let values = with_noise(9, length, |t, shock| wave(t) + 3.0 * shock);
        // A flat forecast would miss by 19 or more.
        let error = error(&values, &[season], wave, season);
        assert!(error < 6.0, "{length} values of season {season}: {error}");
    }
}

#[test]
fn a_yearly_peak_in_daily_data_is_kept() {
    let sales = |t: usize| {
        let peak = if (336..358).contains(&(t % 365)) { 200.0 } else { 0.0 };
        100.0 + [0.0, -10.0, -10.0, 0.0, 20.0, 60.0, -30.0][t % 7] + peak
    };
    let values = with_noise(10, 1050, |t, shock| sales(t) + 10.0 * shock);
    // Without the peak the error would be 200 * 22 / 60, or 73.
    let error = error(&values, &[7, 365], sales, 60);
    assert!(error < 20.0, "{error}");
}

#[test]
fn the_order_of_zeros_tells_a_launch_or_an_end_from_intermittent_demand() {
    let steady = |count: usize| with_noise(11, count, |_, shock| (100.0 + 3.0 * shock).round());
    let next = |parts: &[&[f64]]| fit(&parts.concat(), &[12]).predict(1).unwrap().points()[0];
    for zeros in [13, 20, 60, 270] {
        assert_eq!(next(&[&steady(60), &vec![0.0; zeros]]), 0.0, "{zeros}");
    }
    for demands in [3, 7, 8] {
        assert!((next(&[&[0.0; 36], &steady(demands)]) - 100.0).abs() < 5.0, "{demands}");
    }
    let ramp: Vec<_> = (1..=20).map(|step| 5.0 * f64::from(step)).collect();
    assert!(next(&[&sparse(12, 40), &ramp]) > 95.0);
    assert!(next(&[&sparse(12, 60), &[0.0; 100]]) < 0.01);
}

#[test]
fn one_spike_does_not_set_off_the_bounds() {
    for place in 36..47 {
        let values = with_noise(place as u64, 48, |t, shock| {
            (if t == place { 1000.0 } else { 100.0 }) * (0.1 * shock).exp()
        });
        let bounds = fit(&values, &[12]).predict(24).unwrap().interval(95.0).unwrap();
        assert!(bounds[23].1 < 3000.0, "{place}: {bounds:?}");
    }
}

#[test]
fn a_short_trend_goes_on_and_a_last_surprise_is_noted() {
    let points = fit(&[10.0, 21.0, 29.0, 41.0, 50.0], &[]).predict(1).unwrap().into_parts().0;
    assert!((55.0..=60.0).contains(&points[0]), "{points:?}");

    let mut values = with_noise(13, 40, |_, shock| 100.0 + shock);
    assert!(fit(&values, &[]).notes().is_empty());
    values[39] = 10.0;
    assert!(fit(&values, &[]).notes()[0].starts_with("the last value, 10 at position 40, is far"));
}

#[test]
fn estimates_choose_the_version_that_restores_them() {
    let values = [3.0, 5.0, 4.0, 6.0, 5.0, 8.0, 6.0, 9.0, 8.0, 9.0];
    let fit = Auto::new().fit(&values).unwrap();
    let restore =
        |version| fit.model().restore(&fit.estimates().with_count("version", version), &values);
    assert_eq!(restore(2).unwrap().predict(3).unwrap(), fit.predict(3).unwrap());
    assert!(restore(99).unwrap_err().to_string().contains("version 99 of `Auto`"));
}
