//! How time and memory follow the number of threads, the number of series and their length.

use std::process::Command;

use anyhow::Result;

use super::lab::{Lab, Simulated};
use super::panels::{NINE_MODELS, WINDOWS};
use super::process;
use super::table::{Table, Target, count, duration, megabytes};

/// A job of the driver.
#[derive(Clone, Copy)]
enum Work {
    Forecast(&'static str),
    NineModels,
}

impl Work {
    fn command(self, lab: &Lab, panel: Simulated, threads: usize) -> Result<Command> {
        let (job, models, options) = match self {
            Self::Forecast(model) => ("forecast", model, &WINDOWS[..1]),
            Self::NineModels => ("cross-validate", NINE_MODELS, &WINDOWS[..]),
        };
        let mut command = lab.driver(job, &lab.simulate(panel, "parquet")?)?;
        command.env("RAYON_NUM_THREADS", threads.to_string());
        command.args(["--models", models]).args(options);
        Ok(command)
    }

    fn describe(self, panel: Simulated) -> String {
        let name = match self {
            Self::Forecast(model) => model,
            Self::NineModels => "Nine models cross-validated",
        };
        let mut lengths = vec![count(panel.shortest), count(panel.longest)];
        lengths.dedup();
        format!("{name}, {} series of {}", count(panel.series), lengths.join(" to "))
    }
}

fn threads(lab: &Lab) -> Result<Table> {
    let mut table = Table::new(&["Work", "Two threads", "One thread", "Times faster"]);
    let uneven =
        Simulated { kind: "uneven", series: lab.size(1000), shortest: 30, longest: 20_000 };
    for (work, panel) in [
        (Work::Forecast("AutoETS"), Simulated::smooth(lab.size(2000), 120)),
        (Work::Forecast("AutoETS"), uneven),
        (Work::NineModels, Simulated::demand(lab.size(100_000))),
    ] {
        let [two, one] =
            process::in_turn([work.command(lab, panel, 2)?, work.command(lab, panel, 1)?])?;
        table.race(&work.describe(panel), two.seconds()?, one.seconds()?, Target::AtLeast(1.8));
    }
    Ok(table)
}

fn sizes(lab: &Lab) -> Result<Table> {
    let mut table = Table::new(&["Work", "Ten times the", "Measure", "Before", "After", "Ratio"]);
    for (work, series, length) in [
        (Work::Forecast("AutoETS"), 500, 120),
        (Work::Forecast("AutoETS"), 300, 300),
        (Work::Forecast("AutoARIMA"), 100, 120),
        (Work::NineModels, 10_000, 120),
    ] {
        let series = lab.size(series);
        let command =
            |series, length| work.command(lab, Simulated::smooth(series, length), lab.threads);
        let name = work.describe(Simulated::smooth(series, length));
        let [before, more, longer] = process::in_turn([
            command(series, length)?,
            command(10 * series, length)?,
            command(series, 10 * length)?,
        ])?;
        for (grown, after) in [("series", more), ("length", longer)] {
            let mut row = |measure, show: fn(f64) -> String, before: f64, after: f64| {
                let cells = [&name[..], grown, measure, &show(before), &show(after)];
                table.ratio(&cells, after / before, Target::AtMost(12.0));
            };
            row("time", duration, before.seconds()?, after.seconds()?);
            row("memory", megabytes, before.peak_bytes, after.peak_bytes);
        }
    }
    Ok(table)
}

pub(super) fn measure(lab: &Lab) -> Result<String> {
    Ok(format!("{}\n{}", threads(lab)?, sizes(lab)?))
}
