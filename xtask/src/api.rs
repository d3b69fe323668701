//! `cargo xtask api`: the listing of all that releases promise to keep, in docs/api.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use clap::Args;

use crate::shell;

const LIBRARIES: [&str; 4] = ["tsframe", "utilsforecast_rs", "statsforecast_rs", "fcplot"];

/// Set when cargo runs this program in place of rustdoc.
pub(crate) const AS_RUSTDOC: &str = "XTASK_AS_RUSTDOC";

#[derive(Args)]
pub(crate) struct Api {
    /// Write nothing, and fail if a listing is out of date
    #[arg(long)]
    pub(crate) check: bool,
}

impl Api {
    pub(crate) fn run(self) -> Result<()> {
        let target = shell::target()?;
        shell::run(shell::cargo().args(["build", "--quiet", "--workspace", "--all-targets"]))?;
        let (help, flags) = command_listings(&target.join("debug/fcast"))?;
        // The wording of the help may change; the flags may not.
        self.settle("fcast-help.txt", &help, false)?;
        self.settle("fcast-flags.txt", &flags, true)?;
        self.settle("models.txt", &model_listing()?, true)?;

        let mut doc = shell::cargo();
        doc.args(["doc", "--quiet", "--workspace", "--lib", "--no-deps"]);
        shell::run(doc.env("RUSTDOC", std::env::current_exe()?).env(AS_RUSTDOC, "1"))?;
        for name in LIBRARIES {
            let builder =
                public_api::Builder::from_rustdoc_json(target.join(format!("doc/{name}.json")));
            let items = builder.omit_blanket_impls(true).build()?.to_string();
            let promised = items.split_inclusive('\n').filter(|line| is_promised(line));
            self.settle(&format!("{name}.txt"), &promised.collect::<String>(), true)?;
        }
        Ok(())
    }

    /// Brings one listing up to date. If it is a `promise`, no line may leave it.
    fn settle(&self, name: &str, current: &str, promise: bool) -> Result<()> {
        let folder = shell::root().join("docs/api");
        let path = folder.join(name);
        let recorded = fs::read_to_string(&path).unwrap_or_default();
        let lost = lost_lines(&recorded, current);
        if promise && !lost.is_empty() {
            bail!(
                "these lines of docs/api/{name} were removed or changed, which would break programs:\n{}",
                lost.join("\n")
            );
        }
        if recorded != current {
            ensure!(!self.check, "docs/api/{name} is out of date; run `cargo xtask api`");
            fs::create_dir_all(&folder)?;
            fs::write(path, current)?;
        }
        Ok(())
    }
}

/// Of the traits that the compiler implements, programs rely on `Send` and `Sync`.
fn is_promised(line: &str) -> bool {
    let others = ["marker::Freeze", "marker::Unpin", "marker::UnsafeUnpin", "UnwindSafe for"];
    !line.contains(" !core::") && !others.iter().any(|name| line.contains(name))
}

fn lost_lines<'a>(recorded: &'a str, current: &str) -> Vec<&'a str> {
    let current: BTreeSet<_> = current.lines().collect();
    recorded.lines().filter(|line| !current.contains(line)).collect()
}

/// Runs rustdoc for its JSON output, with warnings denied. That output needs `RUSTC_BOOTSTRAP`,
/// which would rebuild every dependency if cargo itself saw it.
pub(crate) fn rustdoc() -> Result<()> {
    let mut rustdoc = std::process::Command::new("rustdoc");
    rustdoc.args(std::env::args_os().skip(1)).args([
        "-Zunstable-options",
        "--output-format=json",
        "--deny=warnings",
    ]);
    ensure!(rustdoc.env("RUSTC_BOOTSTRAP", "1").status()?.success(), "rustdoc failed");
    Ok(())
}

/// All of the command's help, and a line for each flag of each subcommand.
fn command_listings(fcast: &Path) -> Result<(String, String)> {
    let help_of = |arguments: &[&str]| {
        shell::output(shell::command(fcast).args(arguments).arg("--help").env("COLUMNS", "100"))
    };
    let mut help = help_of(&[])?;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .map(str::to_owned)
        .collect();
    let mut flags = String::new();
    for name in names {
        let text = help_of(&[&name])?;
        write!(help, "\n$ fcast {name} --help\n{text}")?;
        writeln!(flags, "fcast {name}")?;
        let declarations =
            text.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
        for declaration in declarations.filter_map(|line| line.trim().split("  ").next()) {
            let takes_value = if declaration.contains('<') { " VALUE" } else { "" };
            for flag in declaration.split([' ', ',']).filter(|word| word.starts_with('-')) {
                writeln!(flags, "fcast {name} {flag}{takes_value}")?;
            }
        }
    }
    Ok((help, flags))
}

/// Each model's column, and the position and default of each of its arguments.
fn model_listing() -> Result<String> {
    let mut listing = String::new();
    for info in statsforecast_rs::registry::all() {
        writeln!(listing, "{} as {}", info.name, info.column)?;
        for (position, argument) in (1..).zip(&info.arguments) {
            let default = argument.default.as_ref().map_or(String::new(), |own| format!("={own}"));
            writeln!(listing, "{} {position} {}{default}", info.name, argument.name)?;
        }
    }
    Ok(listing)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_changed_line_is_lost_and_an_added_one_is_not() {
        assert_eq!(super::lost_lines("fn a()\nfn b()\n", "fn a()\nfn b(u8)\nfn c()\n"), ["fn b()"]);
    }
}
