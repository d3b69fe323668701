//! `cargo xtask holidays`.

use anyhow::Result;
use clap::Args;

use crate::{python, shell};

#[derive(Args)]
pub(crate) struct Holidays {
    /// Write nothing, and fail if a file differs from what would be written
    #[arg(long)]
    pub(crate) check: bool,
}

impl Holidays {
    pub(crate) fn run(self) -> Result<()> {
        let python = python::environment("holidays", "xtask/python/requirements-holidays.txt")?;
        shell::run(
            shell::command(python)
                .arg("xtask/python/public_holidays.py")
                .arg("crates/utilsforecast-rs/src/holidays/data")
                .args(self.check.then_some("--check")),
        )
    }
}
