//! Rewrites the marked parts of docs/performance.md.

use std::fs;

use anyhow::{Context, Result};

use crate::shell;

const PAGE: &str = "docs/performance.md";

pub(super) fn rewrite(section: &str, text: &str) -> Result<()> {
    let path = shell::root().join(PAGE);
    let page = fs::read_to_string(&path).with_context(|| format!("cannot read {PAGE}"))?;
    Ok(fs::write(path, spliced(&page, section, text)?)?)
}

fn spliced(page: &str, section: &str, text: &str) -> Result<String> {
    let (open, close) = (format!("<!-- bench:{section} -->"), format!("<!-- /bench:{section} -->"));
    let parts = page
        .split_once(&open)
        .and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) = parts.with_context(|| format!("{PAGE} lacks `{open}` or `{close}`"))?;
    Ok(format!("{before}{open}\n{text}{close}{after}"))
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use crate::bench::Section;

    #[test]
    fn only_the_marked_part_changes() {
        let page = "above\n<!-- bench:a -->\nold\n<!-- /bench:a -->\nbelow\n";
        assert_eq!(spliced(page, "a", "new\n").unwrap(), page.replace("old", "new"));
        assert!(spliced(page, "b", "new\n").is_err());
    }

    #[test]
    fn the_page_has_a_place_for_every_section() {
        let page = fs::read_to_string(shell::root().join(PAGE)).unwrap();
        for section in Section::value_variants() {
            spliced(&page, &section.name(), "").unwrap();
        }
    }
}
