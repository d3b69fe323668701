//! The benchmark methods against closed forms and simulation.

use statsforecast_rs::{AnyModel, Forecast};

use crate::support::{assert_close, noise};

fn forecast(model: &str, values: &[f64], steps: usize) -> Forecast {
    model.parse::<AnyModel>().unwrap().fit(values).unwrap().predict(steps).unwrap()
}

fn variances(forecast: &Forecast) -> Vec<f64> {
    forecast.distributions().unwrap().iter().map(|step| step.std_dev().powi(2)).collect()
}

#[test]
fn variances_follow_the_books_table() {
    // Changes are 2, -1, 4, 3; changes at lag 2 are 1, 3, 7; the mean is 4.2.
    let y = [1.0, 3.0, 2.0, 6.0, 9.0];
    let check = |model, expected: [f64; 3]| {
        assert_close(&variances(&forecast(model, &y, 3)), &expected, 1e-12, model)
    };
    check("HistoricAverage", [42.8 / 4.0 * 1.2; 3]);
    check("Naive", [7.5, 15.0, 22.5]);
    check("SeasonalNaive(2)", [59.0 / 3.0, 59.0 / 3.0, 118.0 / 3.0]);
    check("RWD", [1.25, 3.0, 5.25].map(|factor| factor * 14.0 / 3.0));
    check("RWD(variance=statsforecast)", [1.25, 3.0, 5.25].map(|factor| factor * 14.0 / 4.0));
}

#[test]
fn missing_values_keep_their_place_in_time() {
    let y = [4.0, 5.0, f64::NAN, 7.0, 8.0, f64::NAN];
    assert_eq!(forecast("RWD", &y, 2).points(), [10.0, 11.0]);
    assert_eq!(forecast("SeasonalNaive(2)", &y, 2).points(), [8.0, 7.0]);
    assert_eq!(forecast("WindowAverage(3)", &y, 1).points(), [7.5]);
    // Squared changes per step are 1, 2 and 1, and the first forecast is two steps from the 8.
    assert_close(&variances(&forecast("Naive", &y, 1)), &[8.0 / 3.0], 1e-12, "naive");
}

#[test]
fn drift_intervals_cover_a_random_walk_with_drift() {
    let trials = 4000;
    let covered = (0..trials).filter(|&seed| {
        let mut level = 0.0;
        let walk: Vec<_> = noise(seed, 120)
            .iter()
            .map(|shock| {
                level += 0.3 + shock;
                level
            })
            .collect();
        let (low, high) = forecast("RWD", &walk[..100], 20).interval(80.0).unwrap()[19];
        (low..=high).contains(&walk[119])
    });
    // Three standard errors of a share near 0.8.
    assert!((covered.count() as f64 / trials as f64 - 0.8).abs() < 0.019);
}
