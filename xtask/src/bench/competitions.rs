//! The competitions' series: running either side on them, and scoring the forecasts.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::lab::Lab;
use super::process::{self, Finished};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Group {
    pub(super) name: &'static str,
    pub(super) horizon: usize,
    key: &'static str,
    series: usize,
    season: usize,
}

pub(super) const MONTHLY: Group =
    Group { name: "M3 monthly", key: "monthly", series: 1428, season: 12, horizon: 18 };
pub(super) const QUARTERLY: Group =
    Group { name: "M3 quarterly", key: "quarterly", series: 756, season: 4, horizon: 8 };
pub(super) const YEARLY: Group =
    Group { name: "M3 yearly", key: "yearly", series: 645, season: 1, horizon: 6 };
pub(super) const OTHER: Group =
    Group { name: "M3 other", key: "other", series: 174, season: 1, horizon: 8 };
pub(super) const HOURLY: Group =
    Group { name: "M4 hourly", key: "hourly", series: 414, season: 24, horizon: 48 };

pub(super) const GROUPS: [Group; 5] = [MONTHLY, QUARTERLY, YEARLY, OTHER, HOURLY];

/// Means over test points. Forecasts without bounds have no coverage or MSIS.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Scores {
    pub(super) smape: f64,
    pub(super) mase: f64,
    pub(super) coverage: Option<f64>,
    pub(super) msis: Option<f64>,
}

impl Scores {
    /// The coverage in percent, and the MSIS.
    pub(super) fn of_intervals(self) -> Result<(f64, f64)> {
        self.coverage.zip(self.msis).context("the forecasts have no intervals")
    }
}

/// A finished run and the file of its forecasts.
pub(super) struct Forecasts {
    pub(super) process: Finished,
    pub(super) file: PathBuf,
}

impl Group {
    /// Whether this run has the group, saying why if M4 is left out.
    pub(super) fn is_wanted(self, lab: &Lab) -> bool {
        if lab.options.sample {
            return self == MONTHLY;
        }
        let absent = self == HOURLY && lab.options.m4.is_none();
        if absent {
            eprintln!("  M4 hourly is skipped: name its folder with --m4");
        }
        !absent
    }

    pub(super) fn series(self, lab: &Lab) -> usize {
        (self.series as f64 * lab.options.scale).ceil() as usize
    }

    /// The files of training and test values.
    pub(super) fn files(self, lab: &Lab) -> Result<[PathBuf; 2]> {
        let files = ["train", "test"].map(|part| lab.file(&format!("{}-{part}.csv", self.key)));
        if !files[1].exists() {
            let mut command = lab.script("data.py")?;
            command.args(["competition", self.key, &self.series(lab).to_string()]).args(&files);
            if let Some(folder) = &lab.options.m3 {
                command.arg("--m3").arg(folder);
            }
            if let Some(folder) = &lab.options.m4 {
                command.arg("--m4").arg(folder);
            }
            process::run(&mut command)?;
        }
        Ok(files)
    }

    /// The training values, with a kind of disturbance from benches/peers/disturb.py in each series.
    pub(super) fn disturbed(self, lab: &Lab, kind: &str) -> Result<PathBuf> {
        let file = lab.file(&format!("{}-train-{kind}.csv", self.key));
        if !file.exists() {
            let mut command = lab.script("disturb.py")?;
            command.args([kind, &self.season.to_string()]).args([&self.files(lab)?[0], &file]);
            process::run(&mut command)?;
        }
        Ok(file)
    }

    fn seasons(self, model: &str) -> String {
        match model {
            "MSTL" | "Auto" if self == HOURLY => "24,168".into(),
            _ => self.season.to_string(),
        }
    }

    /// A build of the command, set to forecast `train` into `output` with 95% intervals.
    pub(super) fn command(
        self,
        lab: &Lab,
        program: &Path,
        model: &str,
        [train, output]: [&Path; 2],
    ) -> Command {
        let mut command = lab.command(program);
        command.arg("forecast").arg(train);
        command.args(["--models", model, "--season-length", &self.seasons(model)]);
        command.arg(format!("--horizon={}", self.horizon));
        command.arg(format!("--threads={}", lab.threads));
        command.args(["--level=95", "--output"]).arg(output);
        command
    }

    /// Runs the command, with 95% intervals. `how` is [`process::run`] or [`process::best_of`].
    pub(super) fn run_ours(
        self,
        lab: &Lab,
        model: &str,
        how: fn(&mut Command) -> Result<Finished>,
    ) -> Result<Forecasts> {
        remembered(lab, &format!("{}-{model}.csv", self.key), |output| {
            how(&mut self.command(lab, &lab.fcast()?, model, [&self.files(lab)?[0], output]))
        })
    }

    /// Runs statsforecast, with 95% intervals, on `sample` evenly spaced series.
    pub(super) fn run_peer(self, lab: &Lab, model: &str, sample: usize) -> Result<Forecasts> {
        remembered(lab, &format!("{}-{model}-peer-{sample}.csv", self.key), |output| {
            let seasons = self.seasons(model);
            let seasons = if seasons.contains(',') { format!("[{seasons}]") } else { seasons };
            let mut command = lab.peer("forecast", &self.files(lab)?[0])?;
            command.arg(format!("--models={model}(season_length={seasons})"));
            command.args([format!("--horizon={}", self.horizon), format!("--sample={sample}")]);
            process::run(command.arg("--output").arg(output))
        })
    }

    /// The scores of each file of forecasts or, with the option `--median`, of their median.
    pub(super) fn score(
        self,
        lab: &Lab,
        files: &[PathBuf],
        options: &[&str],
    ) -> Result<Vec<Scores>> {
        let mut command = lab.script("score.py")?;
        command.args(self.files(lab)?).arg(self.season.to_string()).args(files).args(options);
        process::run(&mut command)?.report()
    }
}

fn remembered(
    lab: &Lab,
    name: &str,
    run: impl FnOnce(&Path) -> Result<Finished>,
) -> Result<Forecasts> {
    let file = lab.file(name);
    let known = lab.runs.borrow().get(&file).cloned();
    let process = known.map_or_else(|| run(&file), Ok)?;
    lab.runs.borrow_mut().insert(file.clone(), process.clone());
    Ok(Forecasts { process, file })
}
