//! Virtual environments for the chores that need Python.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::shell;

/// The interpreter of an environment under the target folder, made or brought up to date from a
/// requirements file, whose path is taken from the top of the checkout.
pub(crate) fn environment(name: &str, requirements_file: impl AsRef<Path>) -> Result<PathBuf> {
    let requirements_file = shell::root().join(requirements_file);
    let requirements = fs::read_to_string(&requirements_file)
        .with_context(|| format!("cannot read {}", requirements_file.display()))?;
    let folder = shell::target()?.join("python").join(name);
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let installed = folder.join("installed.txt");
    if !python.exists() || fs::read_to_string(&installed).ok().as_ref() != Some(&requirements) {
        let system = if cfg!(windows) { "python" } else { "python3" };
        shell::run(shell::command(system).args(["-m", "venv", "--clear"]).arg(&folder))?;
        shell::run(
            shell::command(&python)
                .args(["-m", "pip", "install", "--quiet", "--requirement"])
                .arg(&requirements_file),
        )?;
        fs::write(installed, requirements)?;
    }
    Ok(python)
}
