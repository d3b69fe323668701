//! Turns a log of transactions into a daily series for each item.
//!
//! Run it with `cargo run -p tsframe --example sales_log`.

use tsframe::{Aggregate, Column, Gaps, Panel, PanelOptions, Table};

fn main() -> tsframe::Result<()> {
    // Tea was sold twice on 1 March, and not at all on 2 March.
    let log = Table::new([
        ("date", Column::from_labels(["2024-03-01", "2024-03-01", "2024-03-02", "2024-03-03"])),
        ("item", Column::from_labels(["tea", "tea", "jam", "tea"])),
        ("units", Column::from(vec![2.0, 1.0, 5.0, 4.0])),
    ])?;

    // Add up each day. A day with no sale is a zero, up to the last day of the log.
    let options = PanelOptions::new()
        .id_col("item")
        .freq("D".parse()?)
        .aggregate(Aggregate::Sum)
        .gaps(Gaps::ZeroToEnd);
    let panel = Panel::from_table(log, &options)?;

    // Series are in the order of their ids, and each is a plain slice.
    for series in 0..panel.len() {
        println!("{}: {:?}", panel.ids().label(series), panel.values(series));
    }
    assert_eq!(panel.values(0), [5.0, 0.0]);
    assert_eq!(panel.values(1), [3.0, 0.0, 4.0]);
    Ok(())
}
