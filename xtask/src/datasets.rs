//! `cargo xtask datasets`.

use anyhow::Result;
use clap::Args;

use crate::{python, shell};

#[derive(Args)]
pub(crate) struct Datasets {
    /// Write nothing, and fail if a file differs from what would be written
    #[arg(long)]
    pub(crate) check: bool,
}

impl Datasets {
    pub(crate) fn run(self) -> Result<()> {
        let python = python::environment("datasets", "xtask/python/requirements-datasets.txt")?;
        shell::run(
            shell::command(python)
                .args(["xtask/python/datasets.py", "datasets"])
                .args(self.check.then_some("--check")),
        )
    }
}
