//! Every model's documentation says where the model comes from and what it computes.

use std::fs;
use std::path::Path;

use statsforecast_rs::registry;

/// These repeat a given number, and have no source to cite.
const WITHOUT_PAPER: [&str; 2] = ["ConstantModel", "ZeroModel"];
/// This is a rule for combining other models, whose pages have the equations.
const WITHOUT_EQUATIONS: [&str; 1] = ["Auto"];

/// The text of every file under `folder`.
fn sources(folder: &Path) -> String {
    let mut text = String::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        text += &if path.is_dir() { sources(&path) } else { fs::read_to_string(path).unwrap() };
    }
    text
}

/// The doc comment of a model's settings, as one line.
fn page(sources: &str, model: &str) -> String {
    let (before, _) = sources.split_once(&format!("pub struct {model}(")).expect(model);
    let lines = before.trim_end().lines().rev().map_while(|line| line.trim().strip_prefix("///"));
    lines.collect::<Vec<_>>().into_iter().rev().collect()
}

/// Whether a title in italics is followed by its year, or by the part of the book that is meant.
fn has_citation(page: &str) -> bool {
    let is_year = |word: &str| matches!(word.get(..4).map(str::parse), Some(Ok(1900..2100)));
    let mut after_titles = page.split("*, ").skip(1).flat_map(|rest| rest.split(' ').take(3));
    after_titles.any(|word| is_year(word) || ["section", "chapter"].contains(&word))
}

/// Whether a `text` block holds an equation or an interval.
fn has_equation(page: &str) -> bool {
    let mut blocks = page.split("```text").skip(1).filter_map(|rest| rest.split_once("```"));
    blocks.any(|(block, _)| block.contains(['=', '±']))
}

#[test]
fn every_model_cites_a_source_and_gives_its_equations() {
    let sources = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/models"));
    let mut faults = Vec::new();
    for model in registry::all().iter().map(|info| info.name) {
        let page = page(&sources, model);
        if !has_citation(&page) && !WITHOUT_PAPER.contains(&model) {
            faults.push(format!("{model} needs a citation such as `Authors, *Title*, 2008`"));
        }
        if !has_equation(&page) && !WITHOUT_EQUATIONS.contains(&model) {
            faults.push(format!("{model} needs its equations in a `text` block"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
