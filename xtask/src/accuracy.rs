//! `cargo xtask accuracy`: `Auto`'s scores on a sample of datasets/, so that none moves unnoticed.
//!
//! The sample is far too small to tell whether a change is for the better. `cargo xtask bench`
//! does that.

use std::fs;

use anyhow::{Context, Result, ensure};
use clap::Args;
use statsforecast_rs::models::Auto;
use statsforecast_rs::{Model, Series};
use tsframe::files::{self, ReadOptions};
use tsframe::{Panel, PanelOptions};
use utilsforecast_rs::losses;

use crate::shell;

const RECORD: &str = "xtask/accuracy.csv";
/// Relative. It leaves room for an optimiser to stop a little elsewhere on another platform.
const TOLERANCE: f64 = 1e-5;

#[derive(Args)]
pub(crate) struct Accuracy {
    /// Write nothing, and fail if a score has moved
    #[arg(long)]
    pub(crate) check: bool,
}

/// A series whose last `horizon` values are forecast from the rest.
struct Sample {
    name: String,
    values: Vec<f64>,
    seasons: &'static [usize],
    horizon: usize,
}

impl Sample {
    /// Its line of the record: the mean absolute error, and the Winkler score of the 80% interval.
    fn scores(&self) -> Result<String> {
        let (past, actuals) = self.values.split_at(self.values.len() - self.horizon);
        let fit = Auto::new().fit(Series::new(past).with_seasons(self.seasons))?;
        let forecast = fit.predict(self.horizon)?;
        let (lows, highs): (Vec<_>, Vec<_>) = forecast.interval(80.0)?.into_iter().unzip();
        let mae = losses::mae(actuals, forecast.points());
        let winkler = losses::winkler_score(actuals, &lows, &highs, 80.0);
        Ok(format!("{},{mae:.7e},{winkler:.7e}\n", self.name))
    }
}

fn dataset(name: &str) -> Result<Panel> {
    let table =
        files::read(shell::root().join(format!("datasets/{name}.csv")), &ReadOptions::new())?;
    Ok(Panel::from_table(table, &PanelOptions::new().target_col("y"))?)
}

/// Series that between them take each branch of the rule.
fn samples() -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    let mut add = |name: &str, values: &[f64], seasons, horizon| {
        samples.push(Sample { name: name.into(), values: values.to_vec(), seasons, horizon });
    };
    let (passengers, eggs) = (dataset("air_passengers")?, dataset("eggs")?);
    add("air_passengers", passengers.values(0), &[12], 12);
    add("air_passengers: 30 months", &passengers.values(0)[..36], &[12], 6);
    add("air_passengers: 18 months", &passengers.values(0)[..24], &[12], 6);
    add("eggs", eggs.values(0), &[], 6);
    add("eggs: 6 years", &eggs.values(0)[..9], &[], 3);
    add("ausbeer", dataset("ausbeer")?.values(0), &[4], 8);
    add("goog200", dataset("goog200")?.values(0), &[], 10);
    let employment = dataset("us_employment")?;
    let changes: Vec<_> = employment.values(0).windows(2).map(|pair| pair[1] - pair[0]).collect();
    add("us_employment: changes", &changes[changes.len() - 132..], &[12], 12);
    let nights = dataset("visnights")?;
    for region in (0..nights.len()).step_by(4) {
        add(&format!("visnights: {}", nights.ids().label(region)), nights.values(region), &[4], 8);
    }
    let power = dataset("elecdemand")?;
    let totals = |steps| power.values(0).chunks(steps).map(|part| part.iter().sum());
    add("elecdemand: daily", &totals(48).collect::<Vec<f64>>(), &[7, 365], 14);
    let hourly: Vec<f64> = totals(2).skip(20 * 168).take(5 * 168).collect();
    add("elecdemand: hourly", &hourly, &[24, 168], 48);
    let peaks = |day: &[f64]| day.iter().filter(|&&demand| demand > 6.0).count() as f64;
    let peaks: Vec<_> = power.values(0).chunks(48).take(70).map(peaks).collect();
    add("elecdemand: half-hours a day over 6 GW", &peaks, &[], 14);
    Ok(samples)
}

fn agree(recorded: &str, current: &str) -> bool {
    let cells_agree = |(old, new): (&str, &str)| match (old.parse::<f64>(), new.parse::<f64>()) {
        (Ok(old), Ok(new)) => (new - old).abs() <= TOLERANCE * old.abs(),
        _ => old == new,
    };
    recorded.split(',').count() == current.split(',').count()
        && recorded.split(',').zip(current.split(',')).all(cells_agree)
}

impl Accuracy {
    pub(crate) fn run(self) -> Result<()> {
        let mut current = String::from("series,mae,winkler_80\n");
        for sample in samples()? {
            current += &sample.scores().with_context(|| format!("on {}", sample.name))?;
        }
        let path = shell::root().join(RECORD);
        let recorded = fs::read_to_string(&path).unwrap_or_default();
        let mut has_moved = recorded.lines().count() != current.lines().count();
        for (old, new) in recorded.lines().zip(current.lines()) {
            if !agree(old, new) {
                eprintln!("was {old}\nnow {new}");
                has_moved = true;
            }
        }
        if has_moved {
            ensure!(
                !self.check,
                "Auto's scores differ from {RECORD}; if that is meant, run `cargo xtask accuracy`"
            );
            fs::write(path, current)?;
        }
        Ok(())
    }
}
