//! The robust pass on planted anomalies, and the wrapper that applies it.

use statsforecast_rs::anomalies::{self, Kind};
use statsforecast_rs::models::{Auto, BoxCox, Cleaned, HistoricAverage, SeasonalNaive};
use statsforecast_rs::tsframe::jiff::civil::date;
use statsforecast_rs::{Innovations, Model, Series};

use crate::invented::{Check, Days, each_seed, monthly, near, noisy};
use crate::support::noise;

fn finds<'a>(series: impl Into<Series<'a>>, expected: &[(usize, Kind)]) -> Check {
    let found = anomalies::find(series).unwrap();
    let listed: Vec<_> = found.iter().map(|anomaly| (anomaly.position, anomaly.kind)).collect();
    (listed == expected).then_some(()).ok_or(format!("found {listed:?}, not {expected:?}"))
}

#[test]
fn spikes_shocks_and_shifts_are_told_apart() {
    each_seed(|seed| {
        let days = Days::from(date(2024, 1, 1), 200);
        let usual = |day: usize| if day % 7 < 5 { 125.0 } else { 100.0 } + if day >= 150 { 40.0 } else { 0.0 };
        let mut values: Vec<_> = noise(seed, 200)
            .iter()
            .enumerate()
            .map(|(day, shock)| usual(day) + 3.0 * shock.tanh())
            .collect();
        // A Saturday at a weekday's level is within the series' range, and still a spike.
        values[40] = 128.0;
        values[90..93].iter_mut().for_each(|value| *value -= 50.0);
        let spike = |position| (position, Kind::Spike);
        finds(
            days.series(&values),
            &[spike(40), spike(90), spike(91), spike(92), (150, Kind::Shift)],
        )?;
        let found = anomalies::find(days.series(&values)).unwrap();
        assert!(found[0].score > 5.0 && found[1].score < -5.0 && found[0].value == 128.0);
        near(
            &[found[0].expected, found[2].expected, found[4].expected],
            &[100.0, 125.0, 125.0],
            0.08,
        )
    });
}

#[test]
fn a_peak_that_comes_every_year_is_no_anomaly() {
    each_seed(|seed| {
        for (period, count) in [(12, 26), (12, 60), (52, 110)] {
            let level: Vec<_> =
                (0..count).map(|time| if time % period == 10 { 500.0 } else { 100.0 }).collect();
            finds(Series::new(&noisy(seed, &level, 0.05)).with_seasons(&[period]), &[])?;
        }
        Ok(())
    });
}

#[test]
fn plain_noise_and_random_walks_seldom_have_one() {
    let has_one = |&seed: &u64| {
        let mut values = noise(seed, 100);
        (1..100).for_each(|time| values[time] += (seed % 2) as f64 * values[time - 1]);
        !anomalies::find(&values).unwrap().is_empty()
    };
    let count = (0..400).filter(has_one).count();
    assert!(count <= 12, "{count} of 400");
}

#[test]
fn a_code_for_no_reading_is_named() {
    let mut values = noisy(1, &[20.0; 120], 0.05);
    [30, 31, 77, 118].into_iter().for_each(|day| values[day] = -999.0);
    let fit = Auto::new().season_length([7]).fit(&values).unwrap();
    near(fit.predict(7).unwrap().points(), &[20.0; 7], 0.1).unwrap();
    assert!(fit.notes().iter().any(|note| note.starts_with("-999 recurs")), "{:?}", fit.notes());
}

#[test]
fn the_pass_can_be_turned_off_or_given_to_any_model() {
    let mut values = noisy(2, &monthly(48), 0.02);
    values[40] *= 8.0;
    values.insert(0, f64::NAN);
    let series = Series::new(&values).with_seasons(&[12]);
    assert_eq!(Auto::new().fit(series).unwrap().anomalies()[0].position, 41);
    assert!(Auto::new().clean(false).fit(series).unwrap().anomalies().is_empty());

    let cleaned = Cleaned::new(SeasonalNaive::new());
    near(cleaned.fit(series).unwrap().predict(12).unwrap().points(), &monthly(60)[48..], 0.1)
        .unwrap();
    let in_logs = BoxCox::new(cleaned).lambda(0.0).fit(series).unwrap().anomalies()[0];
    near(&[in_logs.value, in_logs.expected], &[values[41], monthly(48)[40]], 0.1).unwrap();
}

#[test]
fn what_the_wrapper_removed_widens_its_intervals_and_paths_alike() {
    let mut values = noisy(3, &[100.0; 40], 0.02);
    values[10] = f64::NAN;
    let without = HistoricAverage::new().fit(&values).unwrap().predict(1).unwrap();
    values[10] = 300.0;
    let fit = Cleaned::new(HistoricAverage::new()).fit(&values).unwrap();
    let with = fit.predict(1).unwrap();
    assert_eq!(with.points(), without.points());
    let high = with.interval(80.0).unwrap()[0].1;
    assert!(high > without.interval(80.0).unwrap()[0].1 + 0.5);
    // 400 are expected, with a standard deviation of 19.
    let above = fit
        .simulate(1, 4000, Innovations::Normal)
        .unwrap()
        .iter()
        .filter(|path| path[0] > high)
        .count();
    assert!((330..470).contains(&above), "{above}");
}
