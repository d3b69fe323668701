//! The programs, folders and sizes that every section works with.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::Bench;
use super::process::{self, Finished};
use crate::{python, shell};

pub(super) struct Lab {
    pub(super) options: Bench,
    pub(super) threads: usize,
    /// The runs on competition data so far, by their output file, since sections share them.
    pub(super) runs: RefCell<HashMap<PathBuf, Finished>>,
    target: PathBuf,
    /// Holds the data and the outputs, which are large, for this run alone.
    scratch: TempDir,
    python: OnceCell<PathBuf>,
    built: OnceCell<()>,
}

/// Simulated daily series, with lengths from `shortest` to `longest`.
#[derive(Clone, Copy)]
pub(super) struct Simulated {
    /// `demand`, `smooth` or `uneven`; see benches/peers/data.py.
    pub(super) kind: &'static str,
    pub(super) series: usize,
    pub(super) shortest: usize,
    pub(super) longest: usize,
}

impl Simulated {
    pub(super) fn smooth(series: usize, length: usize) -> Self {
        Self { kind: "smooth", series, shortest: length, longest: length }
    }

    pub(super) fn demand(series: usize) -> Self {
        Self { kind: "demand", series, shortest: 20, longest: 100 }
    }
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    make().map(|value| cell.get_or_init(|| value))
}

/// The Python that the user named, or else an environment with these requirements.
pub(super) fn interpreter(name: &str, requirements: &str) -> Result<PathBuf> {
    match env::var_os("FCAST_BENCH_PYTHON") {
        Some(python) => Ok(python.into()),
        None => python::environment(name, requirements),
    }
}

impl Lab {
    pub(super) fn new(mut options: Bench) -> Result<Self> {
        // Programs run at the top of the checkout, wherever the user is.
        let Bench { m3, m4, suite, fcast, earlier, .. } = &mut options;
        for path in [m3, m4, &mut suite.folder, fcast, earlier].into_iter().flatten() {
            ensure!(path.exists(), "there is no {}", path.display());
            *path = absolute(&path)?;
        }
        let target = shell::target()?;
        fs::create_dir_all(target.join("bench"))?;
        Ok(Self {
            threads: options.threads.map_or_else(std::thread::available_parallelism, Ok)?.get(),
            options,
            runs: RefCell::default(),
            scratch: TempDir::with_prefix_in("run-", target.join("bench"))?,
            target,
            python: OnceCell::new(),
            built: OnceCell::new(),
        })
    }

    /// The share of its usual work that a section is to do.
    pub(super) fn share(&self) -> f64 {
        self.options.scale * if self.options.sample { 0.1 } else { 1.0 }
    }

    /// A count of series, shrunk if that was asked for.
    pub(super) fn size(&self, usual: usize) -> usize {
        ((usual as f64 * self.share()).ceil() as usize).max(self.threads)
    }

    /// How many of `all` series a slow peer is timed on.
    pub(super) fn peer_sample(&self, usual: usize, all: usize) -> usize {
        if self.options.full { all } else { self.size(usual).min(all) }
    }

    /// A file that lasts as long as this run.
    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// A folder that later runs may use again.
    pub(super) fn lasting_folder(&self, name: &str) -> PathBuf {
        self.target.join("bench").join(name)
    }

    /// A program held to the chosen number of threads.
    pub(super) fn command(&self, program: &Path) -> Command {
        let mut command = shell::command(program);
        let threads = self.threads.to_string();
        command.env("RAYON_NUM_THREADS", &threads).env("POLARS_MAX_THREADS", &threads);
        // statsforecast has a process per core, which threads inside BLAS would only fight with.
        command.env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
        command
    }

    /// A script of benches/peers.
    pub(super) fn script(&self, name: &str) -> Result<Command> {
        let python = once(&self.python, || interpreter("bench", "benches/peers/requirements.txt"))?;
        Ok(self.script_in(python, name))
    }

    /// A script of benches/peers, run by the given interpreter.
    pub(super) fn script_in(&self, python: &Path, name: &str) -> Command {
        let mut command = self.command(python);
        command.arg(Path::new("benches/peers").join(name));
        command
    }

    /// A job of benches/peers/peer.py on a file.
    pub(super) fn peer(&self, job: &str, file: &Path) -> Result<Command> {
        let mut command = self.script("peer.py")?;
        command.arg(job).arg(file).arg(format!("--threads={}", self.threads));
        Ok(command)
    }

    /// A Python peer's name and installed version.
    pub(super) fn peer_name(&self, package: &str) -> Result<String> {
        let versions: HashMap<String, String> =
            process::run(self.script("peer.py")?.arg("versions"))?.report()?;
        Ok(format!("{package} {}", versions.get(package).context("the peer has no version")?))
    }

    /// The optimised build of `fcast` or `bench-driver`.
    fn build(&self, program: &str) -> Result<PathBuf> {
        once(&self.built, || {
            // The driver asks for no feature that the command lacks, so this is what
            // `cargo install` would build.
            let packages = ["--package=fcast", "--package=bench-driver"];
            shell::run(shell::cargo().args(["build", "--release", "--locked"]).args(packages))
        })?;
        Ok(self.target.join("release").join(program))
    }

    /// The command that is being measured.
    pub(super) fn fcast(&self) -> Result<PathBuf> {
        match &self.options.fcast {
            Some(program) => Ok(program.clone()),
            None => self.build("fcast"),
        }
    }

    /// What `--version` prints for the command of `--earlier`, if there is one.
    pub(super) fn earlier_name(&self) -> Result<Option<String>> {
        let Some(program) = &self.options.earlier else { return Ok(None) };
        Ok(Some(shell::output(self.command(program).arg("--version"))?.trim().to_owned()))
    }

    /// A job of `bench-driver` on a file.
    pub(super) fn driver(&self, job: &str, file: &Path) -> Result<Command> {
        let mut command = self.command(&self.build("bench-driver")?);
        command.arg(job).arg(file);
        Ok(command)
    }

    /// A `parquet` or `csv` file of simulated series.
    pub(super) fn simulate(&self, panel: Simulated, format: &str) -> Result<PathBuf> {
        let Simulated { kind, series, shortest, longest } = panel;
        let path = self.file(&format!("{kind}-{series}-{shortest}-{longest}.{format}"));
        if !path.exists() {
            let counts = [series, shortest, longest].map(|count| count.to_string());
            process::run(self.script("data.py")?.args(["panel", kind]).args(counts).arg(&path))?;
        }
        Ok(path)
    }

    pub(super) fn hardware(&self) -> String {
        let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let field = |name: &str| {
            let line = info.lines().find(|line| line.starts_with(name))?;
            Some(line.split_once(':')?.1.trim())
        };
        let vectors = [("avx512f", " with AVX-512"), ("avx2", " with AVX2")]
            .into_iter()
            .find(|(flag, _)| field("flags").is_some_and(|flags| flags.contains(flag)));
        format!(
            "{}{} ({}, {}), {} threads",
            field("model name").unwrap_or("an unnamed processor"),
            vectors.map_or("", |(_, name)| name),
            consts::ARCH,
            consts::OS,
            self.threads
        )
    }
}
