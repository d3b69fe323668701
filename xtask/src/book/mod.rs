//! `cargo xtask book`: runs the worked examples, compares them with what the sources print, and
//! writes their pages and snapshots.

mod data;
mod examples;
mod expected;
mod page;
mod render;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use crate::shell;
use examples::{EXAMPLES, Example};
use expected::Expected;
use page::Page;

const PAGES: &str = "docs/book";
const FIGURES: &str = "docs/book/figures";
const SNAPSHOTS: &str = "xtask/src/book/snapshots";

#[derive(Args)]
pub(crate) struct Book {
    /// Write nothing, and fail if a file differs from what would be written
    #[arg(long)]
    pub(crate) check: bool,
}

/// The text of each generated file, by its path from the top of the checkout.
type Files = BTreeMap<PathBuf, String>;

impl Book {
    pub(crate) fn run(self) -> Result<()> {
        let expected = expected::all()?;
        let mut files =
            Files::from([(Path::new(PAGES).join("README.md"), render::index(&expected))]);
        let (mut skipped, mut wrong) = (Vec::new(), Vec::new());
        for example in EXAMPLES {
            let Some(page) = output(example)? else {
                skipped.push(example);
                continue;
            };
            wrong.extend(mismatches(example, &page, &expected));
            files.extend(generated(example, page, &expected));
        }
        // Nothing is written after a mismatch, so regenerating cannot bless a wrong number.
        ensure!(wrong.is_empty(), "results differ from the expected values:\n{}", wrong.join("\n"));

        let root = shell::root();
        for example in &skipped {
            let page = fs::read_to_string(root.join(page_path(example))).unwrap_or_default();
            ensure!(
                page.starts_with(&render::opening(example)),
                "{} is out of date, and needs its data to be written again",
                page_path(example).display()
            );
        }
        let strays = strays(&root, &files, &skipped)?;
        files.retain(|path, text| fs::read_to_string(root.join(path)).ok().as_ref() != Some(text));
        if self.check && !(files.is_empty() && strays.is_empty()) {
            let stale: Vec<_> =
                files.keys().chain(&strays).map(|path| path.display().to_string()).collect();
            bail!("run `cargo xtask book`; these files are out of date:\n{}", stale.join("\n"));
        }
        for (path, text) in &files {
            let path = root.join(path);
            fs::create_dir_all(path.parent().unwrap_or(&root))?;
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        }
        strays.iter().try_for_each(|path| fs::remove_file(root.join(path)))?;
        eprintln!(
            "{} examples agree with their expected values, {} skipped, {} files changed",
            EXAMPLES.len() - skipped.len(),
            skipped.len(),
            files.len() + strays.len()
        );
        Ok(())
    }
}

/// What an example shows; `None`, with a message, if its data is not at hand.
fn output(example: &Example) -> Result<Option<Page>> {
    if let Some(extra) = example.needs.filter(|extra| !extra.is_at_hand()) {
        eprintln!("skipped {}: it needs {extra}", example.name);
        return Ok(None);
    }
    let mut page = Page::default();
    (example.run)(&mut page).with_context(|| format!("the example `{}` failed", example.name))?;
    Ok(Some(page))
}

fn mismatches(example: &Example, page: &Page, expected: &[Expected]) -> Vec<String> {
    let tables = expected.iter().filter(|table| table.example == example.name);
    tables.flat_map(|table| table.mismatches(page.find(&table.id))).collect()
}

fn page_path(example: &Example) -> PathBuf {
    Path::new(PAGES).join(format!("{}.md", example.name))
}

fn generated(example: &Example, page: Page, expected: &[Expected]) -> Files {
    let mut files = Files::from([(page_path(example), render::page(example, &page, expected))]);
    if page.tables().next().is_some() {
        let header = "---\nsource: xtask/src/book/mod.rs\nexpression: tables\n---\n";
        let path = Path::new(SNAPSHOTS).join(format!("{}.snap", example.name));
        files.insert(path, header.to_owned() + &render::snapshot(&page));
    }
    for (id, svg) in page.figures() {
        files.insert(Path::new(FIGURES).join(render::figure_file(example, id)), svg.to_owned());
    }
    files
}

/// The files in the generated folders that no example accounts for.
fn strays(root: &Path, files: &Files, skipped: &[&Example]) -> Result<Vec<PathBuf>> {
    let mut strays = Vec::new();
    for (folder, extension) in [(PAGES, "md"), (FIGURES, "svg"), (SNAPSHOTS, "snap")] {
        for entry in fs::read_dir(root.join(folder)).into_iter().flatten() {
            let name = entry?.file_name().to_string_lossy().into_owned();
            let (path, owner) = (Path::new(folder).join(&name), name.split(['-', '.']).next());
            let kept = files.contains_key(&path)
                || skipped.iter().any(|example| Some(example.name) == owner);
            if !kept && path.extension().is_some_and(|found| found == extension) {
                strays.push(path);
            }
        }
    }
    Ok(strays)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn examples_give_the_expected_values_and_their_snapshots() {
        let expected = expected::all().unwrap();
        for example in EXAMPLES {
            let Some(page) = output(example).unwrap() else { continue };
            assert_eq!(mismatches(example, &page, &expected), [""; 0]);
            let tables = render::snapshot(&page);
            if !tables.is_empty() {
                insta::with_settings!({ prepend_module_to_snapshot => false }, {
                    insta::assert_snapshot!(example.name, tables);
                });
            }
        }
    }
}
