//! Losses on slices. `evaluate.rs` compares all of utilsforecast's with that package.

use proptest::prelude::*;
use tsframe::{Distribution, ErrorRule};
use utilsforecast_rs::losses::*;

use crate::support::{assert_close, numbers, reference};

const NAN: f64 = f64::NAN;

#[test]
fn tweedie_deviance_agrees_with_utilsforecast_at_every_kind_of_power() {
    let (actuals, forecasts) = ([0.0, 3.0, 1.5], [0.5, 7.0, 1.0]);
    let found = [(0, 0.0), (0, 1.0), (0, 1.2), (1, 2.0), (1, 3.0)]
        .map(|(first, power)| tweedie_deviance(&actuals[first..], &forecasts[first..], power));
    assert_close(&found, &numbers(&reference("tweedie")));
}

#[test]
fn crps_agrees_with_the_integral_that_defines_it() {
    let expected = numbers(&reference("crps"));
    assert_close(&[crps(&[2.5], &[Distribution::normal(1.0, 2.0)])], &expected[..1]);
    let integrated = [
        Distribution::from_quantiles([(0.5, 1.0), (0.975, 1.0 + 2.0 * 1.959963984540054)]),
        Distribution::student_t(1.0, 2.0, 4.0),
        Distribution::normal(0.0, 0.7).inverse_box_cox(0.0),
    ];
    for (distribution, expected) in integrated.into_iter().zip(expected) {
        // Simpson's rule with steps near 0.1 is good to about their fourth power over 180.
        assert!((crps(&[2.5], &[distribution]) / expected - 1.0).abs() < 1e-5);
    }
}

#[test]
fn crps_of_conformal_ranks_is_finite() {
    // Every error is 2, so half the probability lies on each of 8 and 12.
    let found = crps(&[10.0], &[Distribution::from_errors(10.0, &[2.0; 5], ErrorRule::Ranked)]);
    assert!((found - 1.0).abs() < 1e-4, "{found}");
}

#[test]
fn the_books_first_day_scores_are_reproduced() {
    // Forecasting: Principles and Practice, section 5.9: 4.86 and 55.68.
    assert_eq!(format!("{:.2}", quantile_score(&[741.84], &[744.54], 0.1)), "4.86");
    assert_eq!(format!("{:.2}", winkler_score(&[741.84], &[744.54], &[773.22], 80.0)), "55.68");
    assert_close(&[mape_pct(&[100.0], &[150.0]), smape_pct(&[100.0], &[150.0])], &[50.0, 40.0]);
}

#[test]
fn undefined_scores_are_never_zero() {
    let undefined = [
        mae(&[1.0, 2.0], &[1.0, NAN]),
        mae(&[1.0, 2.0], &[1.0]),
        cfe(&[NAN], &[1.0]),
        mape(&[0.0], &[1.0]),
        wape(&[0.0], &[1.0]),
        mase(&[5.0], &[7.0], &[5.0, 5.0, 5.0], 1),
        mase(&[5.0], &[7.0], &[1.0, 2.0], 4),
        spis(&[5.0], &[7.0], &[-1.0, -2.0]),
        coverage(&[1.0], &[NAN], &[2.0]),
        calibration(&[1.0], &[NAN]),
        tweedie_deviance(&[-1.0], &[1.0], 1.5),
        crps(&[1.0], &[Distribution::normal(NAN, NAN)]),
        skill(1.0, 0.0),
    ];
    assert_close(&undefined, &[NAN; 13]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn crps_of_samples_is_the_energy_form(samples in prop::collection::vec(-9.0..9.0_f64, 1..20), y in -12.0..12.0_f64) {
        let distance = |from: f64| samples.iter().map(|x| (x - from).abs()).sum::<f64>() / samples.len() as f64;
        let spread = samples.iter().map(|&x| distance(x)).sum::<f64>() / samples.len() as f64;
        let found = crps(&[y], &[Distribution::from_samples(samples.clone())]);
        assert_close(&[found], &[distance(y) - spread / 2.0]);
    }

    #[test]
    fn winkler_is_the_sum_of_two_quantile_scores_over_alpha(y in -9.0..9.0_f64, low in -5.0..0.0_f64, high in 0.0..5.0_f64) {
        let ends = quantile_score(&[y], &[low], 0.1) + quantile_score(&[y], &[high], 0.9);
        assert_close(&[winkler_score(&[y], &[low], &[high], 80.0)], &[ends / 0.2]);
    }
}
