//! The Markdown of the pages and the text of the snapshots.

use tsframe::{Column, Table};

use super::examples::{EXAMPLES, Example};
use super::expected::Expected;
use super::page::{Item, Page};

const NOTICE: &str = "<!-- Written by `cargo xtask book`; edit xtask/src/book/ instead. -->\n";

/// An example's title, its introduction and its program, from its source file.
fn parts(example: &Example) -> (&str, String, &str) {
    let (comment, program) = example.source.split_once("\n\n").unwrap_or_default();
    let mut lines = comment.lines().map(|line| line.trim_start_matches("//!").trim_start());
    let title = lines.next().unwrap_or_default();
    (title, lines.collect::<Vec<_>>().join("\n"), program)
}

/// The part of a page that does not depend on running the example.
pub(super) fn opening(example: &Example) -> String {
    let (title, introduction, program) = parts(example);
    let needs = example.needs.map(|extra| format!("\nThis example needs {extra}.\n"));
    let needs = needs.unwrap_or_default();
    format!("{NOTICE}# {title}\n{introduction}\n{needs}\n```rust\n{program}```\n\n## Output\n")
}

pub(super) fn figure_file(example: &Example, id: &str) -> String {
    format!("{}-{id}.svg", example.name)
}

pub(super) fn page(example: &Example, page: &Page, expected: &[Expected]) -> String {
    let mut text = opening(example);
    for (id, item) in &page.items {
        text += &match (item, expected.iter().find(|table| table.id == *id)) {
            (Item::Svg(_), _) => {
                format!("\n`{id}`\n\n![{id}](figures/{})\n", figure_file(example, id))
            }
            (Item::Table(table), None) => format!("\n`{id}`\n\n{}", markdown(table)),
            (Item::Table(table), Some(source)) => {
                let errata = source.errata.iter().map(|erratum| {
                    format!(
                        "\nThe source prints {}, where {} is right. {}\n",
                        erratum.printed, erratum.right, erratum.reason
                    )
                });
                let errata: String = errata.collect();
                format!(
                    "\n`{id}`: {}; {}.\n\n{}{errata}",
                    source.title,
                    state(source),
                    markdown(table)
                )
            }
        };
    }
    text
}

pub(super) fn snapshot(page: &Page) -> String {
    let tables = page.tables().map(|(id, table)| format!("{id}\n{}", markdown(table)));
    tables.collect::<Vec<_>>().join("\n")
}

fn state(expected: &Expected) -> String {
    match (&expected.peer, expected.errata.len()) {
        _ if !expected.has_values() => "not reproduced, as its data is not available".into(),
        (Some(peer), _) => format!("agrees with {peer}"),
        (None, 0) => "matches the printed digits".into(),
        (None, 1) => "matches the printed digits, but for an erratum".into(),
        (None, errata) => format!("matches the printed digits, but for {errata} errata"),
    }
}

pub(super) fn index(expected: &[Expected]) -> String {
    let tables = |printed: bool| -> String {
        let row = |table: &Expected| {
            format!(
                "| [{}]({}.md) | {} | {} |\n",
                table.id,
                table.example,
                table.title,
                state(table)
            )
        };
        expected.iter().filter(|table| table.peer.is_none() == printed).map(row).collect()
    };
    let errata = expected.iter().flat_map(|table| {
        (table.errata.iter()).map(|erratum| {
            format!(
                "| {} | {} | {} | {} |\n",
                table.id, erratum.printed, erratum.right, erratum.reason
            )
        })
    });
    let examples = EXAMPLES.iter().map(|example| {
        let data = example.needs.map(|extra| format!("`{}`: {}", extra.file, extra.origin));
        format!("| [{}]({}.md) | {} |\n", parts(example).0, example.name, data.unwrap_or_default())
    });
    NOTICE.to_owned()
        + &include_str!("index.md")
            .replace("{printed}\n", &tables(true))
            .replace("{peers}\n", &tables(false))
            .replace("{errata}\n", &errata.collect::<String>())
            .replace("{examples}\n", &examples.collect::<String>())
}

/// Eight significant digits, without trailing zeros.
fn number(value: f64) -> String {
    match format!("{value:.7e}").parse::<f64>() {
        Ok(rounded) if rounded != 0.0 && rounded.abs() < 1e-5 => format!("{value:.2e}"),
        Ok(rounded) if !rounded.is_nan() => (rounded + 0.0).to_string(),
        _ => String::new(),
    }
}

fn markdown(table: &Table) -> String {
    let line = |cell: &dyn Fn(&str, &Column) -> String| {
        let cells: Vec<_> =
            table.columns().iter().map(|(name, column)| cell(name, column)).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let mut text = line(&|name, _| name.into());
    text +=
        &line(&|_, column| if matches!(column, Column::Float(_)) { "--:" } else { "---" }.into());
    for row in 0..table.rows() {
        text += &line(&|_, column| match column {
            Column::Float(values) => number(values[row]),
            _ => column.label(row).unwrap_or_default().into(),
        });
    }
    text
}
