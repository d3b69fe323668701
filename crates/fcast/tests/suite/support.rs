//! A scratch folder in which to run the command.

use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) struct Folder(tempfile::TempDir);

/// What a run printed, and its exit status.
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

pub(crate) fn checkout() -> PathBuf {
    Path::new(&std::env::var("CARGO_MANIFEST_DIR").unwrap()).join("../..")
}

impl Folder {
    /// A folder that holds these files.
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, contents)| std::fs::write(folder.path(name), contents).unwrap());
        folder
    }

    /// A folder that holds a bundled data set as `data.csv`.
    pub(crate) fn with_dataset(name: &str) -> Self {
        Self::with(&[(
            "data.csv",
            &std::fs::read_to_string(checkout().join(format!("datasets/{name}.csv"))).unwrap(),
        )])
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments, which spaces separate.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fcast"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// The output of a run that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, arguments: &str) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.status, 0, "fcast {arguments}\n{}", ran.err);
        ran.out
    }
}

impl Ran {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

impl std::fmt::Display for Ran {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}exit {}", self.err, self.out, self.status)
    }
}

/// The numbers in a column of CSV text with no quoted fields.
#[track_caller]
pub(crate) fn column(csv: &str, name: &str) -> Vec<f64> {
    let mut rows = csv.lines().map(|line| line.split(','));
    let position = rows
        .next()
        .unwrap()
        .position(|header| header == name)
        .unwrap_or_else(|| panic!("no {name} in {csv}"));
    rows.map(|mut row| row.nth(position).unwrap().parse().unwrap_or(f64::NAN)).collect()
}

/// The numbers in a column, to some decimals and joined by spaces.
#[track_caller]
pub(crate) fn rounded(csv: &str, name: &str, decimals: usize) -> String {
    column(csv, name)
        .iter()
        .map(|value| format!("{value:.decimals$}"))
        .collect::<Vec<_>>()
        .join(" ")
}
