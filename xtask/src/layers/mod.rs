//! `cargo xtask layers`: checks that the imports follow the tables of docs/architecture.md.

mod imports;
mod page;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde::Deserialize;

use crate::shell::{cargo, output, root};
use imports::{Import, Modules};
use page::Page;

const PAGE: &str = "docs/architecture.md";

#[derive(Args)]
pub(crate) struct Layers {}

#[derive(Deserialize)]
struct Workspace {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    dependencies: Vec<Dependency>,
    targets: Vec<Target>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    /// `dev` or `build`, or none for an ordinary one.
    kind: Option<String>,
    /// Present if it is one of the workspace's crates.
    path: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    src_path: PathBuf,
}

impl Layers {
    pub(crate) fn run(self) -> Result<()> {
        let page = Page::parse(&std::fs::read_to_string(root().join(PAGE)).context(PAGE)?);
        let metadata = output(cargo().args(["metadata", "--format-version=1", "--no-deps"]))?;
        let workspace: Workspace = serde_json::from_str(&metadata)?;
        let mut faults = Vec::new();
        for package in &workspace.packages {
            let mut found = crate_faults(package, &page);
            for Target { src_path } in &package.targets {
                if src_path.ends_with("src/lib.rs") || src_path.ends_with("src/main.rs") {
                    found.extend(module_faults(src_path, page.layers(&package.name))?);
                }
            }
            faults.extend(found.iter().map(|fault| format!("{}: {fault}", package.name)));
        }
        ensure!(faults.is_empty(), "the code and {PAGE} disagree:\n{}", faults.join("\n"));
        Ok(())
    }
}

/// Where a crate's dependencies differ from its row in the table of crates.
fn crate_faults(package: &Package, page: &Page) -> Vec<String> {
    let Some(listed) = page.uses(&package.name) else {
        return vec!["the table of crates omits it".into()];
    };
    let used: BTreeSet<_> = (package.dependencies.iter())
        .filter(|dependency| dependency.kind.is_none() && dependency.path.is_some())
        .map(|dependency| dependency.name.clone())
        .collect();
    if used == *listed {
        return Vec::new();
    }
    vec![format!("it uses {used:?}, but the table of crates says {listed:?}")]
}

/// Where the crate that starts in `root_file` departs from its `layers`, given lowest first.
fn module_faults(root_file: &Path, layers: &[Vec<String>]) -> Result<Vec<String>> {
    let modules = Modules::read(root_file)?;
    let level =
        |name: &str| layers.iter().position(|layer| layer.iter().any(|other| other == name));
    let mut faults = Vec::new();
    for name in modules.top_level().filter(|name| level(name).is_none()) {
        faults.push(format!("its table omits the module `{name}`"));
    }
    for name in layers.iter().flatten() {
        if !modules.top_level().any(|other| other == name) {
            faults.push(format!("its table lists `{name}`, which is not a module"));
        }
    }
    let imports = modules.imports();
    for import in &imports {
        if let (Some(from), Some(to)) = (level(&import.from_module), level(&import.to_module))
            && from < to
        {
            let Import { from_file, to_file, name, .. } = import;
            faults.push(format!("{from_file} imports `{name}` from {to_file}, a higher layer"));
        }
    }
    faults.extend(circles(&imports));
    Ok(faults)
}

/// Enough circles, each as short as it can be, to show every file that lies on one.
fn circles(imports: &[Import]) -> Vec<String> {
    let files: BTreeSet<_> = imports.iter().map(|import| import.from_file.as_str()).collect();
    let (mut shown, mut circles) = (BTreeSet::new(), Vec::new());
    for file in files {
        if shown.contains(file) {
            continue;
        }
        let Some(circle) = shortest_circle(file, imports) else { continue };
        shown.extend(circle.iter().map(|import| import.from_file.as_str()));
        let steps: Vec<_> =
            circle.iter().map(|import| format!("{} (`{}`)", import.to_file, import.name)).collect();
        circles.push(format!("a circle: {file} -> {}", steps.join(" -> ")));
    }
    circles
}

/// The fewest imports that lead from `start` back to it.
fn shortest_circle<'a>(start: &'a str, imports: &'a [Import]) -> Option<Vec<&'a Import>> {
    let mut reached_by = BTreeMap::<&str, &Import>::new();
    let mut queue = VecDeque::from([start]);
    while !reached_by.contains_key(start) {
        let file = queue.pop_front()?;
        for import in imports.iter().filter(|import| import.from_file == file) {
            reached_by.entry(&import.to_file).or_insert_with(|| {
                queue.push_back(&import.to_file);
                import
            });
        }
    }
    let mut last = reached_by[start];
    let mut circle = vec![last];
    while last.from_file != start {
        last = reached_by[last.from_file.as_str()];
        circle.push(last);
    }
    circle.reverse();
    Some(circle)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLES: &str = "
| Crate | Its job | Uses |
|---|---|---|
| `app` | runs `things` | `base` |

## app

| Module | Holds |
|---|---|
| `low`, `beside` | not `high` |
| `high` | the rest |
";

    /// The faults of a crate in which these files replace or join sound ones.
    fn faults(files: &[(&str, &str)]) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        let sound = [
            ("lib.rs", "mod beside; mod high; mod low; pub use high::Top;"),
            ("low.rs", "pub struct Bottom;"),
            ("beside.rs", ""),
            ("high/mod.rs", "mod top; pub use top::Top; struct Shared;"),
            ("high/top.rs", "use super::Shared; use crate::low::Bottom; pub struct Top;"),
        ];
        std::fs::create_dir(folder.path().join("high")).unwrap();
        for (name, text) in sound.iter().chain(files) {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        module_faults(&folder.path().join("lib.rs"), Page::parse(TABLES).layers("app")).unwrap()
    }

    #[test]
    fn parents_tests_and_re_exports_are_no_fault() {
        for beside in ["", "pub use crate::Top;", "#[cfg(test)] mod tests { use crate::Top; }"] {
            assert_eq!(faults(&[("beside.rs", beside)]), [""; 0], "{beside}");
        }
    }

    #[test]
    fn an_import_that_points_up_is_found_however_it_is_written() {
        for beside in [
            "use crate::Top;",
            "use crate::{high::{Top as Other}};",
            "use super::*; fn f(_: Top) {}",
            "use crate::high; fn f() { high::Top::new(); }",
            "pub use crate::Top; fn f(_: Top) {}",
            "fn f() { use crate::Top; }",
            "mod inner { fn f(_: super::super::Top) {} }",
            "macro_rules! m { () => { $crate::Top } }",
        ] {
            let found = faults(&[("beside.rs", beside)]);
            let expected = "beside.rs imports `Top` from high/top.rs, a higher layer";
            assert!(found.iter().any(|fault| fault == expected), "{beside}: {found:?}");
        }
    }

    #[test]
    fn a_circle_is_found_within_a_layer() {
        let low = ("low.rs", "use crate::beside::Side; pub struct Bottom;");
        let beside = ("beside.rs", "pub struct Side(crate::low::Bottom);");
        assert_eq!(
            faults(&[low, beside]),
            ["a circle: beside.rs -> low.rs (`Bottom`) -> beside.rs (`Side`)"]
        );
    }

    #[test]
    fn the_table_lists_each_module_and_no_other() {
        assert_eq!(
            faults(&[("lib.rs", "mod high; mod low; mod new;"), ("new.rs", "")]),
            ["its table omits the module `new`", "its table lists `beside`, which is not a module"]
        );
    }

    #[test]
    fn a_crate_uses_what_its_row_says() {
        let faults = |name: &str, used: &str| {
            let dependency = Dependency { name: used.into(), kind: None, path: Some(used.into()) };
            let package =
                Package { name: name.into(), dependencies: vec![dependency], targets: Vec::new() };
            crate_faults(&package, &Page::parse(TABLES))
        };
        assert_eq!(faults("app", "base"), [""; 0]);
        assert_eq!(faults("app", "x"), [r#"it uses {"x"}, but the table of crates says {"base"}"#]);
        assert_eq!(faults("new", "base"), ["the table of crates omits it"]);
    }
}
