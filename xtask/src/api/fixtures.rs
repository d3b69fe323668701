//! The checksums of the saved fits and pickles that the tests replay. As promises, they let files
//! be added, but never changed or removed to make a test pass.

use std::path::Path;

use anyhow::Result;

use crate::shell;

const FOLDERS: [&str; 2] = ["crates/fcast-py/tests/saved", "crates/statsforecast-rs/tests/saved"];

/// A line for each file, with its path and CRC-32.
pub(super) fn checksums() -> Result<String> {
    let mut lines = Vec::new();
    for folder in FOLDERS {
        add(&shell::root().join(folder), folder, &mut lines)?;
    }
    lines.sort();
    Ok(lines.concat())
}

fn add(path: &Path, shown: &str, lines: &mut Vec<String>) -> Result<()> {
    if path.is_file() {
        lines.push(format!("{shown} {:08x}\n", crc32fast::hash(&std::fs::read(path)?)));
        return Ok(());
    }
    for entry in std::fs::read_dir(path)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !name.starts_with('.') {
            add(&entry.path(), &format!("{shown}/{name}"), lines)?;
        }
    }
    Ok(())
}
