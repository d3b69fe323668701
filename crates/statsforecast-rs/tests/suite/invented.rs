//! Invented series whose future is known, and checks over several draws of their noise.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use statsforecast_rs::models::Auto;
use statsforecast_rs::tsframe::jiff::ToSpan;
use statsforecast_rs::tsframe::jiff::civil::Date;
use statsforecast_rs::tsframe::{TimeType, Timeline};
use statsforecast_rs::{Model, Series};

use crate::support::noise;

pub(crate) type Check = Result<(), String>;

/// Runs a check with several seeds, and names those that fail.
#[track_caller]
pub(crate) fn each_seed(check: impl Fn(u64) -> Check) {
    let seeds = std::env::var("FCAST_SEEDS").map_or(5, |count| count.parse().unwrap());
    let failures: Vec<_> = (0..seeds)
        .filter_map(|seed| check(seed).err().map(|why| format!("seed {seed}: {why}")))
        .collect();
    assert!(
        failures.is_empty(),
        "{} of {seeds} failed: {:#?}",
        failures.len(),
        &failures[..failures.len().min(4)]
    );
}

/// Whether each value is within a `share` of what is expected.
#[track_caller]
pub(crate) fn near(actual: &[f64], expected: &[f64], share: f64) -> Check {
    assert_eq!(actual.len(), expected.len());
    let line = std::panic::Location::caller().line();
    match actual
        .iter()
        .zip(expected)
        .position(|(got, wanted)| (got - wanted).abs() > share * wanted.abs() || got.is_nan())
    {
        Some(step) => Err(format!(
            "line {line}, step {step} of {}: {}, not {}",
            actual.len(),
            actual[step],
            expected[step]
        )),
        None => Ok(()),
    }
}

/// A level near 1,000 with a mild yearly season.
pub(crate) fn monthly(count: u32) -> Vec<f64> {
    (0..count).map(|month| 1000.0 + 150.0 * (TAU * f64::from(month + 1) / 12.0).sin()).collect()
}

/// Each value off by about this `share`.
pub(crate) fn noisy(seed: u64, level: &[f64], share: f64) -> Vec<f64> {
    level
        .iter()
        .zip(noise(seed, level.len()))
        .map(|(value, shock)| value * (share * shock).exp())
        .collect()
}

pub(crate) fn poisson(seed: u64, mean: f64, count: usize) -> Vec<f64> {
    let mut generator = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| generator.sample(rand_distr::Poisson::new(mean).unwrap())).collect()
}

/// `Auto`'s point forecasts.
pub(crate) fn points(values: &[f64], seasons: &[usize], steps: usize) -> Vec<f64> {
    Auto::new().season_length(seasons).fit(values).unwrap().predict(steps).unwrap().into_parts().0
}

/// A run of days.
pub(crate) struct Days {
    first: Date,
    pub(crate) count: usize,
    timeline: Timeline,
}

impl Days {
    pub(crate) fn from(first: Date, count: usize) -> Self {
        let tick = TimeType::Date.tick(first.into()).unwrap();
        Self {
            first,
            count,
            timeline: Timeline::new("D".parse().unwrap(), &TimeType::Date, &[tick]).unwrap(),
        }
    }

    pub(crate) fn until(first: Date, last: Date) -> Self {
        Self::from(first, (last - first).get_days() as usize + 1)
    }

    pub(crate) fn date(&self, day: usize) -> Date {
        self.first + (day as i64).days()
    }

    pub(crate) fn series<'a>(&'a self, values: &'a [f64]) -> Series<'a> {
        Series::new(values).with_seasons(&[7, 365]).with_timeline(&self.timeline)
    }
}
