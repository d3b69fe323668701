//! Distributions against closed forms, and their columns in a table.

use tsframe::{Distribution, ErrorRule, Forecasts, Levels, ModelForecasts, Panel, PanelOptions};

#[track_caller]
fn close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[test]
fn quantiles_match_published_tables() {
    close(Distribution::normal(0.0, 1.0).quantile(0.975), 1.959_963_984_540_054, 1e-13);
    close(
        Distribution::student_t(1.0, 2.0, 10.0).quantile(0.975),
        1.0 + 2.0 * 2.228_138_851_986,
        1e-9,
    );
    close(Distribution::from_samples(vec![4.0, 1.0, 2.0]).quantile(0.75), 3.0, 0.0);
}

#[test]
fn a_transformed_normal_has_lognormal_moments() {
    let lognormal = Distribution::normal(1.0, 0.5).inverse_box_cox(0.0);
    close(lognormal.mean(), 1.125_f64.exp(), 1e-10);
    close(lognormal.std_dev(), (0.25_f64.exp_m1() * 2.25_f64.exp()).sqrt(), 1e-9);
    assert_eq!(Distribution::normal(0.0, 9.0).inverse_box_cox(-1.0).quantile(0.9), f64::INFINITY);
    assert_eq!(Distribution::normal(1.0, 9.0).at_least(0.0).quantile(0.1), 0.0);
}

#[test]
fn ranked_errors_give_no_finite_bound_beyond_their_evidence() {
    let errors: Vec<_> = (1..=19).map(f64::from).collect();
    let ranked = Distribution::from_errors(0.0, &errors, ErrorRule::Ranked);
    assert_eq!((ranked.interval(95.0), ranked.interval(80.0)), ((-19.0, 19.0), (-16.0, 16.0)));
    assert_eq!((ranked.interval(96.0).1, ranked.supported_level()), (f64::INFINITY, 95.0));
}

#[test]
fn thinning_keeps_the_wanted_quantiles_exactly() {
    let samples =
        Distribution::from_samples((0..5000).map(|step| f64::from(step).powi(2)).collect())
            .affine(2.0, 1.0);
    assert_eq!(samples.clone().thinned(&[0.025, 0.975]).interval(95.0), samples.interval(95.0));
}

#[test]
fn senseless_levels_are_refused() {
    for level in [-5.0, 0.0, 100.0, 120.0, f64::NAN] {
        assert!(Levels::new(&[80.0, level], &[]).is_err(), "{level}");
    }
    assert_eq!(
        Levels::new(&[0.95], &[]).unwrap_err().to_string(),
        "`level` is 0.95, but levels are percentages: write 95"
    );
    assert!(Levels::new(&[0.5, 95.0], &[]).is_ok());
    assert!(Levels::new(&[], &[50.0]).is_err());
}

#[test]
fn a_table_of_forecasts_reads_back_whole() {
    let panel = Panel::from_values([("a", [1.0, 2.0, 4.0])]).unwrap();
    let model = ModelForecasts::new("my-model", vec![1.0, 2.0])
        .with_distributions(vec![Distribution::normal(1.0, 2.0); 2]);
    let forecasts = Forecasts::rolling(&panel, 1, |_| [1, 2]).unwrap().with_model(model).unwrap();
    let table =
        forecasts.with_levels(Levels::new(&[95.0, 80.0], &[0.07]).unwrap()).into_table().unwrap();
    let names = "unique_id,ds,cutoff,y,my-model,my-model-lo-95,my-model-lo-80,my-model-hi-80,my-model-hi-95,my-model-q-7";
    assert_eq!(table.names().collect::<Vec<_>>().join(","), names);
    let read = Forecasts::from_table(table.take(&[1, 0]), &PanelOptions::new()).unwrap();
    assert_eq!(read.to_table().unwrap(), table);
    close(read.models()[0].distributions().unwrap()[0].std_dev(), 2.0, 1e-9);
}

#[test]
fn the_cdf_matches_closed_forms_and_counts_a_mass_at_its_value() {
    // Φ(1) and Φ(-0.5); a Cauchy variable is below 1 three times in four.
    close(Distribution::normal(0.0, 1.0).inverse_box_cox(0.0).cdf(1f64.exp()), 0.841_344_746, 1e-9);
    close(Distribution::student_t(0.0, 1.0, 1.0).cdf(1.0), 0.75, 1e-6);
    let floored = Distribution::normal(1.0, 2.0).at_least(0.0);
    close(floored.cdf(0.0), 0.308_537_539, 1e-9);
    assert_eq!(floored.cdf(-1e-9), 0.0);
    let certain = Distribution::normal(7.0, 0.0);
    assert_eq!([certain.cdf(6.9), certain.cdf(7.0)], [0.0, 1.0]);
    close(Distribution::from_samples(vec![1.0, 2.0, 4.0]).cdf(3.0), 0.75, 1e-9);
    assert!(certain.cdf(f64::NAN).is_nan());
}
