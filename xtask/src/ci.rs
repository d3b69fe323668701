//! `cargo xtask ci`: every check, with the quickest first.

use anyhow::Result;
use clap::Args;

use crate::datasets::Datasets;
use crate::shell::{cargo, run};

#[derive(Args)]
pub(crate) struct Ci {}

impl Ci {
    pub(crate) fn run(self) -> Result<()> {
        run(cargo().args(["fmt", "--all", "--check"]))?;
        run(cargo().args([
            "clippy",
            "--locked",
            "--workspace",
            "--all-targets",
            "--",
            "--deny",
            "warnings",
        ]))?;
        run(cargo().args(["test", "--locked", "--workspace"]))?;
        Datasets { check: true }.run()
    }
}
