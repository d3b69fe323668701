//! Markdown tables of figures. Verdicts against targets go to the terminal alone.

use std::fmt;

/// What a figure must reach. NaN meets no target.
#[derive(Clone, Copy)]
pub(super) enum Target {
    AtLeast(f64),
    AtMost(f64),
    Between(f64, f64),
    None,
}

impl Target {
    /// The verdict on `figure`, with `unit` after the target's numbers.
    pub(super) fn judge(self, figure: f64, unit: &str) -> Option<String> {
        let (text, met) = match self {
            Self::AtLeast(low) => (format!("≥ {low}{unit}"), figure >= low),
            Self::AtMost(high) => (format!("≤ {high}{unit}"), figure <= high),
            Self::Between(low, high) => {
                (format!("{low}{unit} to {high}{unit}"), (low..=high).contains(&figure))
            }
            Self::None => return None,
        };
        Some(verdict(&text, met))
    }
}

pub(super) fn verdict(target: &str, met: bool) -> String {
    format!("{target}: {}", if met { "met" } else { "MISSED" })
}

pub(super) struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(header: &[impl ToString]) -> Self {
        Self { header: header.iter().map(ToString::to_string).collect(), rows: Vec::new() }
    }

    /// Adds a row, and shows it on the terminal with the verdicts on its figures.
    pub(super) fn row(
        &mut self,
        cells: &[impl ToString],
        verdicts: impl IntoIterator<Item = String>,
    ) {
        let row: Vec<_> = cells.iter().map(ToString::to_string).collect();
        assert_eq!(row.len(), self.header.len(), "a row must fill its table");
        let verdicts: String = verdicts.into_iter().map(|text| format!(" [{text}]")).collect();
        eprintln!("  {}{verdicts}", row.join(" | "));
        self.rows.push(row);
    }

    /// Adds a row whose last figure is a ratio.
    pub(super) fn ratio(&mut self, cells: &[&str], ratio: f64, target: Target) {
        self.row(&[cells, &[&times(ratio)]].concat(), target.judge(ratio, "×"));
    }

    /// Adds our seconds, a peer's, and how many times faster we are.
    pub(super) fn race(&mut self, work: &str, ours: f64, theirs: f64, target: Target) {
        self.ratio(&[work, &duration(ours), &duration(theirs)], theirs / ours, target);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "| {} |", self.header.join(" | "))?;
        writeln!(f, "|{}", "---|".repeat(self.header.len()))?;
        self.rows.iter().try_for_each(|row| writeln!(f, "| {} |", row.join(" | ")))
    }
}

/// A whole number with commas between its thousands.
pub(super) fn count(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

/// Three significant digits, or all whole ones.
pub(super) fn figure(number: f64) -> String {
    match number {
        100.0.. => count(number.round() as usize),
        10.0.. => format!("{number:.1}"),
        _ => format!("{number:.2}"),
    }
}

pub(super) fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

pub(super) fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= *size).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", figure(seconds / size))
}

pub(super) fn megabytes(bytes: f64) -> String {
    format!("{} MB", figure(bytes / 1e6))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_shows_ratios_and_no_verdicts() {
        let mut table = Table::new(&["Work", "Ours", "Theirs", "Ratio"]);
        table.race("quick", 0.0421, 1200.0, Target::AtLeast(300.0));
        table.race("slow", 2.0, 3.0, Target::AtLeast(2.0));
        insta::assert_snapshot!(table, @"
        | Work | Ours | Theirs | Ratio |
        |---|---|---|---|
        | quick | 42.1 ms | 1,200 s | 28,504× |
        | slow | 2.00 s | 3.00 s | 1.50× |
        ");
    }

    #[test]
    fn an_undefined_figure_meets_no_target() {
        for target in [Target::AtLeast(0.0), Target::AtMost(1.0), Target::Between(0.0, 1.0)] {
            assert!(target.judge(0.5, "").unwrap().ends_with("met"));
            assert!(target.judge(f64::NAN, "").unwrap().ends_with("MISSED"));
        }
    }
}
