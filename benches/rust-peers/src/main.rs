//! Runs one model of one Rust peer over monthly series, for as long as it is allowed.
//!
//! `rust-peers PEER MODEL TRAIN.csv FORECASTS.csv THREADS SECONDS` prints, as JSON, the number of
//! series forecast, the number that failed, and the sum of the seconds that the former took.

mod models;

use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{env, fs, panic, thread};

use anofox_forecast::core::TimeSeries;
use anyhow::{Context, Result, bail};
use chrono::{DateTime, Months};

use models::Method;

struct Series {
    id: String,
    values: TimeSeries,
    /// Set once the series has been tried: its forecasts and their time, unless the model failed.
    outcome: OnceLock<Option<(Vec<f64>, Duration)>>,
}

/// Reads `unique_id,ds,y`, in an order of which any first part is spread evenly over the file.
fn read(path: &str) -> Result<Vec<Series>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {path}"))?;
    let rows: Vec<Vec<_>> = text.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let mut all = Vec::new();
    for (position, rows) in (0_u32..).zip(rows.chunk_by(|a, b| a[0] == b[0])) {
        let values = rows.iter().map(|row| row[2].parse()).collect::<Result<_, _>>()?;
        let months = (0..).map(|month| DateTime::UNIX_EPOCH + Months::new(month));
        let values = TimeSeries::univariate(months.take(rows.len()).collect(), values)?;
        let series = Series { id: rows[0][0].to_owned(), values, outcome: OnceLock::new() };
        all.push((position.reverse_bits(), series));
    }
    all.sort_by_key(|(rank, _)| *rank);
    Ok(all.into_iter().map(|(_, series)| series).collect())
}

/// The forecasts and the best time of a few runs, or of one if it is slow.
fn attempt(method: Method, values: &TimeSeries) -> Option<(Vec<f64>, Duration)> {
    let run = || {
        let start = Instant::now();
        let points = panic::catch_unwind(panic::AssertUnwindSafe(|| method(values))).ok()?.ok()?;
        let time = start.elapsed();
        points.iter().all(|point| point.is_finite()).then_some((points, time))
    };
    let first = run()?;
    let repeats = if first.1 < Duration::from_micros(500) { 4 } else { 0 };
    (0..repeats).filter_map(|_| run()).chain([first]).min_by_key(|(_, time)| *time)
}

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [peer, model, train, output, threads, seconds] = &arguments[..] else {
        bail!("usage: rust-peers PEER MODEL TRAIN.csv FORECASTS.csv THREADS SECONDS");
    };
    let method = models::named(peer, model)?;
    let (all, next) = (Arc::new(read(train)?), Arc::new(AtomicUsize::new(0)));
    let (start, limit) = (Instant::now(), seconds.parse::<f64>()?);
    // The threads are never joined, since one fit can outlast the limit.
    for _ in 0..threads.parse::<usize>()? {
        let (all, next) = (Arc::clone(&all), Arc::clone(&next));
        thread::spawn(move || {
            while let Some(series) = all.get(next.fetch_add(1, Ordering::Relaxed)) {
                series.outcome.get_or_init(|| attempt(method, &series.values));
            }
        });
    }
    while start.elapsed().as_secs_f64() < limit
        && all.iter().any(|series| series.outcome.get().is_none())
    {
        thread::sleep(Duration::from_millis(20));
    }

    let mut csv = String::from("unique_id,ds,forecast\n");
    let (mut done, mut failed, mut total) = (0, 0, Duration::ZERO);
    for series in all.iter() {
        match series.outcome.get() {
            Some(Some((points, time))) => {
                for (ds, point) in (series.values.len() + 1..).zip(points) {
                    writeln!(csv, "{},{ds},{point:?}", series.id)?;
                }
                (done, total) = (done + 1, total + *time);
            }
            Some(None) => failed += 1,
            None => {}
        }
    }
    fs::write(output, csv)?;
    println!(r#"{{"series": {done}, "failed": {failed}, "seconds": {}}}"#, total.as_secs_f64());
    Ok(())
}
