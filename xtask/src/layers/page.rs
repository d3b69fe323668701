//! Reads the tables of docs/architecture.md.

use std::collections::{BTreeMap, BTreeSet};

/// What the page says. Only names in backticks count.
#[derive(Default)]
pub(super) struct Page {
    /// From the table headed `Crate`: each crate, with those in its third column.
    uses: BTreeMap<String, BTreeSet<String>>,
    /// From each table headed `Module`: the heading above it, with the names in each row.
    layers: BTreeMap<String, Vec<Vec<String>>>,
}

fn names(cell: &str) -> impl Iterator<Item = String> {
    cell.split('`').skip(1).step_by(2).map(str::to_owned)
}

impl Page {
    pub(super) fn parse(text: &str) -> Self {
        let mut page = Self::default();
        let (mut heading, mut table) = ("", None);
        for line in text.lines() {
            if line.starts_with('#') {
                heading = line.trim_matches(['#', ' ', '`']);
            }
            let Some(row) = line.strip_prefix('|') else {
                table = None;
                continue;
            };
            let cells: Vec<_> = row.split('|').map(str::trim).collect();
            match (*table.get_or_insert(cells[0]), &cells[..]) {
                ("Crate", [crates, _job, uses, ..]) => {
                    page.uses.extend(names(crates).map(|name| (name, names(uses).collect())));
                }
                ("Module", [modules, ..]) if modules.contains('`') => {
                    page.layers.entry(heading.into()).or_default().push(names(modules).collect());
                }
                _ => {}
            }
        }
        page
    }

    /// The workspace's crates that this one uses, if it is listed.
    pub(super) fn uses(&self, package: &str) -> Option<&BTreeSet<String>> {
        self.uses.get(package)
    }

    /// The modules in each layer of a crate, lowest first.
    pub(super) fn layers(&self, package: &str) -> &[Vec<String>] {
        self.layers.get(package).map_or(&[], Vec::as_slice)
    }
}
