//! The listing of a library's public items.

use std::path::Path;

use anyhow::{Context, Result};
use regex::Regex;
use serde_json::Value;

use super::listing;

/// A line for each public item in rustdoc's JSON, and for what each trait needs.
pub(super) fn items(json: &Path) -> Result<String> {
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let docs: Value = serde_json::from_slice(&std::fs::read(json)?)?;
    Ok(essentials(&api.to_string())? + &required_items(&docs)?)
}

/// For each trait, the items that an implementation must write. cargo-semver-checks misses a new
/// one, since it takes a trait for sealed if a required method returns our alias of `Result`.
fn required_items(docs: &Value) -> Result<String> {
    let index = docs["index"].as_object().context("rustdoc's JSON has no index")?;
    let mut lines = Vec::new();
    for item in index.values().filter(|item| item["crate_id"] == 0) {
        let Some(members) = item["inner"]["trait"]["items"].as_array() else { continue };
        let mut required = Vec::new();
        for member in members.iter().filter_map(|id| index.get(&id.to_string())) {
            let inner = &member["inner"];
            let has_default = inner["function"]["has_body"] == true
                || !inner["assoc_type"]["type"].is_null()
                || !inner["assoc_const"]["value"].is_null();
            if !has_default {
                required.extend(member["name"].as_str());
            }
        }
        let name = item["name"].as_str().context("a trait has no name")?;
        lines.push(listing::needs(&format!("trait {name}"), required));
    }
    lines.sort();
    Ok(lines.concat())
}

/// A listing without what no program can rely on: the names of parameters, which methods an
/// implementation overrides, and the module that defines a type. The line that declares an item
/// keeps its whole public path.
pub(super) fn essentials(listing: &str) -> Result<String> {
    let declaration = Regex::new(r"^(#\[.*\] )?pub (struct|enum|trait|type|use) [a-z0-9_:]+[A-Z]")?;
    let member = Regex::new(r"^pub (const )?fn [a-z0-9_:]+::[A-Z]")?;
    let modules = Regex::new(r"([a-z][a-z0-9_]*::)(?:[a-z][a-z0-9_]*::)+([A-Z])")?;
    let parameter = Regex::new(r"(\(|, )[a-z_][a-z0-9_]*: ")?;
    let mut kept = String::new();
    let mut in_trait_impl = false;
    for line in listing.lines() {
        if in_trait_impl && member.is_match(line) {
            continue;
        }
        if line.starts_with("impl") {
            in_trait_impl = line.contains(" for ");
        } else if line.contains("pub trait ") {
            in_trait_impl = false;
        }
        if is_promised(line) {
            let (path, rest) = line.split_at(declaration.find(line).map_or(0, |found| found.end()));
            kept += path;
            kept += &parameter.replace_all(&modules.replace_all(rest, "$1$2"), "$1");
            kept.push('\n');
        }
    }
    Ok(kept)
}

fn is_promised(line: &str) -> bool {
    // Of the traits that the compiler implements, programs rely on `Send` and `Sync`.
    let automatic = ["marker::Freeze", "marker::Unpin", "marker::UnsafeUnpin", "UnwindSafe for"];
    // Hidden items that are public only for other crates of the workspace.
    let internal = ["AutoETS::bench_", "utilsforecast_rs::features::Term"];
    !line.contains(" !core::") && !automatic.iter().chain(&internal).any(|name| line.contains(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LISTING: &str = "\
pub struct a::models::Naive
impl a::models::Naive
pub fn a::models::Naive::fit(&self, panel: &b::panel::Panel) -> a::Fit
impl a::Model for a::models::Naive
pub fn a::models::Naive::validate(&self)
impl core::marker::Send for a::models::Naive
pub fn a::models::all()
pub trait a::Model
pub fn a::Model::validate(&self)
";

    fn breaks(from: &str, to: &str) -> usize {
        assert!(LISTING.contains(from));
        let current = essentials(&LISTING.replace(from, to)).unwrap();
        listing::broken_promises(&essentials(LISTING).unwrap(), &current).len()
    }

    #[test]
    fn private_moves_parameter_names_and_overrides_are_not_promised() {
        assert_eq!(breaks("b::panel::Panel", "b::data::long::Panel"), 0);
        assert_eq!(breaks("panel: ", "_data: "), 0);
        assert_eq!(breaks("pub fn a::models::Naive::validate(&self)\n", ""), 0);
        let once = essentials(LISTING).unwrap();
        assert_eq!(essentials(&once).unwrap(), once);
    }

    #[test]
    fn public_paths_types_methods_and_send_are_promised() {
        assert_eq!(breaks("struct a::models::Naive", "struct a::Naive"), 1);
        assert_eq!(breaks("a::models::all", "a::all"), 1);
        assert_eq!(breaks("&b::panel::Panel", "b::panel::Panel"), 1);
        assert_eq!(breaks("pub fn a::Model::validate(&self)\n", ""), 1);
        assert_eq!(breaks("impl core::marker::Send", "impl !core::marker::Send"), 1);
    }
}
