//! Reads a spreadsheet's export as it was saved, and prints it as a long table.
//!
//! Run it with `cargo run -p tsframe --features files --example read_export`.

use tsframe::files::{self, ReadOptions};
use tsframe::{Panel, PanelOptions};

const EXPORT: &str = "\
Sales by region

Month;North;South;Total
Jan 2024;1.200,5;800,0;2.000,5
Feb 2024;1.150,0;820,5;1.970,5
Mar 2024;1.310,0;790,0;2.100,0
";

fn main() -> tsframe::Result<()> {
    // `files::read` does the same for a path, in any of the formats.
    let table = files::read_bytes(EXPORT, &ReadOptions::new())?;
    let panel = Panel::from_table(table, &PanelOptions::new())?;

    // Whatever was guessed or left out has a warning. Show them to your user.
    for warning in panel.warnings() {
        eprintln!("warning: {warning}");
    }
    files::write_csv(&panel.to_table()?, std::io::stdout())?;

    assert_eq!(panel.len(), 2, "the total is not a series");
    assert_eq!(panel.values(0), [1200.5, 1150.0, 1310.0]);
    assert_eq!(panel.freq().season_length(), 12);
    Ok(())
}
