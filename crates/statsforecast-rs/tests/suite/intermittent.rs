//! The intermittent-demand and constant models.

use serde::Deserialize;
use statsforecast_rs::models::{
    ADIDA, ConstantModel, CrostonClassic, CrostonOptimized, CrostonSBA, IMAPA, TSB, ZeroModel,
};
use statsforecast_rs::tsframe::Distribution;
use statsforecast_rs::{AnyModel, Innovations, Model, Series};

use crate::support::{assert_close, noise};

#[derive(Deserialize)]
struct Reference {
    models: Vec<AnyModel>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    y: Vec<f64>,
    points: Vec<f64>,
}

fn reference() -> Reference {
    serde_json::from_str(include_str!("../reference/intermittent.json")).unwrap()
}

/// Whole numbers, of which about seven in ten are zero.
fn demand(seed: u64, count: usize) -> Vec<f64> {
    noise(seed, count).iter().map(|score| (4.0 * score - 2.0).ceil().max(0.0)).collect()
}

#[test]
fn points_agree_with_statsforecast() {
    let Reference { models, cases } = reference();
    for Case { y, points } in cases {
        let forecasts =
            models.iter().map(|model| model.fit(&y).unwrap().predict(1).unwrap().points()[0]);
        // Both sides search for the smoothing weights, to about seven digits.
        assert_close(&forecasts.collect::<Vec<_>>(), &points, 1e-6, &format!("{y:?}"));
    }
}

fn check_shortcut(model: impl Model + Clone + 'static) {
    for (seed, length, stride) in [(1, 40, 1), (2, 90, 7), (3, 300, 12)] {
        let values: Vec<_> = demand(seed, length).iter().map(|value| 0.3 * value).collect();
        let origins: Vec<_> = (1..=length).step_by(stride).collect();
        let mut points = vec![f64::NAN; 2 * origins.len()];
        assert!(model.quick_points(&Series::new(&values), &origins, 2, &mut points));
        for (&origin, quick) in origins.iter().zip(points.chunks(2)) {
            let forecast = model.fit(&values[..origin]).unwrap().predict(2).unwrap();
            assert_eq!(quick, forecast.points(), "{model} from {origin}");
        }
    }
}

#[test]
fn shortcuts_equal_full_fits() {
    check_shortcut(CrostonClassic::new());
    check_shortcut(CrostonOptimized::new());
    check_shortcut(CrostonSBA::new());
    check_shortcut(TSB::new(0.2, 0.3));
    check_shortcut(ADIDA::new());
    check_shortcut(IMAPA::new());
    check_shortcut(ConstantModel::new(3.0));
    check_shortcut(ZeroModel::new());
}

#[test]
fn fitted_values_are_the_forecasts_of_the_same_parameters() {
    let mut values = demand(4, 50);
    (values[0], values[20]) = (2.0, f64::NAN);
    for model in reference().models {
        let fit = model.fit(&values).unwrap();
        let earlier = (1..values.len()).map(|origin| {
            let past = model.restore(&fit.estimates(), &values[..origin]).unwrap();
            past.predict(1).unwrap().points()[0]
        });
        assert_eq!(fit.fitted_values()[1..], earlier.collect::<Vec<_>>(), "{model}");
        assert_eq!(fit.notes(), ["1 period with a missing value was left out"]);
    }
}

#[test]
fn distributions_keep_the_mean_and_cover_demand_without_going_below_zero() {
    let values = demand(5, 1200);
    let (past, future) = values.split_at(200);
    for model in reference().models {
        let fit = model.fit(past).unwrap();
        let forecast = fit.predict(1).unwrap();
        let next = &forecast.distributions().unwrap()[0];
        assert_close(&[next.mean()], forecast.points(), 1e-12, "mean");
        let (low, high) = next.interval(95.0);
        assert_eq!(low, 0.0);
        let covered = future.iter().filter(|&&value| value <= high).count();
        assert!((940..995).contains(&covered), "{model} covers {covered}");
        let paths = fit.simulate(1, 4000, Innovations::Normal).unwrap().concat();
        assert!(paths.iter().all(|&value| value >= 0.0));
        let expected = 4000.0 * (1.0 - next.cdf(high));
        let above = paths.iter().filter(|&&value| value > high).count() as f64;
        assert!(
            (above - expected).abs() < 3.5 * expected.sqrt(),
            "{model}: {above}, not {expected}"
        );
    }
}

#[test]
fn negative_demand_and_senseless_settings_are_refused() {
    let values = [0.0, -2.0, 3.0];
    let error = ADIDA::new().fit(&values).unwrap_err().to_string();
    assert!(error.contains("cannot be negative") && error.contains("-2"), "{error}");
    assert!(!ADIDA::new().quick_points(&Series::new(&values), &[3], 1, &mut [0.0]));
    assert!(TSB::new(0.1, 1.5).fit(&[1.0]).unwrap_err().to_string().contains("alpha_p"));
    assert!(ConstantModel::new(f64::NAN).fit(&[1.0]).is_err());
}

#[test]
fn counts_get_whole_quantiles_and_paths() {
    // Poisson counts with a mean of a half, whose cumulative probabilities these are.
    let below = [0.6065, 0.9098, 0.9856, 0.9982];
    let count = |score: &f64| {
        let probability = Distribution::normal(0.0, 1.0).cdf(*score);
        below.iter().filter(|&&bound| bound < probability).count() as f64
    };
    let values: Vec<_> = noise(6, 400).iter().map(count).collect();
    let steady = TSB::new(0.01, 0.01).fit(&values).unwrap().predict(1).unwrap();
    let next = &steady.distributions().unwrap()[0];
    assert_eq!([0.3, 0.8, 0.96].map(|probability| next.quantile(probability)), [0.0, 1.0, 2.0]);
    for model in reference().models {
        let fit = model.fit(&values).unwrap();
        let forecast = fit.predict(6).unwrap();
        for innovations in [Innovations::Normal, Innovations::Bootstrap] {
            let paths = fit.simulate(6, 2000, innovations).unwrap();
            assert!(paths.concat().iter().all(|value| value.fract() == 0.0), "{model}");
            let mean = paths.iter().map(|path| path[5]).sum::<f64>() / 2000.0;
            // The standard error is 0.02, and resampled errors are not quite normal.
            assert_close(&[mean], &forecast.points()[5..], 0.1, &format!("{model} {innovations}"));
        }
    }
}

#[test]
fn intervals_hold_the_point_after_a_bulk_order_or_for_a_rare_item() {
    let bulk = [3000.0, 40.0, 52.0, 47.0, 55.0, 43.0, 50.0, 48.0, 53.0, 45.0, 51.0, 49.0];
    let mut rare = [0.0; 300];
    (rare[20], rare[290]) = (5.0, 2.5);
    for model in reference().models {
        for (values, level) in [(&bulk[..], 50.0), (&bulk, 95.0), (&rare, 80.0)] {
            let forecast = model.fit(values).unwrap().predict(3).unwrap();
            let (point, (low, high)) = (forecast.points()[2], forecast.interval(level).unwrap()[2]);
            assert!(low <= point && point <= high && low < high, "{model}: {low} {point} {high}");
        }
    }
}
