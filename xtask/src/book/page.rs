//! What an example shows.

use anyhow::Result;
use fcplot::Figure;
use tsframe::Table;
use tsframe::polars::prelude::DataFrame;

/// An example's tables and figures, each with an id, in the order in which they were shown.
#[derive(Default)]
pub(super) struct Page {
    pub(super) items: Vec<(String, Item)>,
}

pub(super) enum Item {
    Table(Table),
    Svg(String),
}

impl Page {
    pub(super) fn table(&mut self, id: &str, table: Table) {
        self.items.push((id.into(), Item::Table(table)));
    }

    pub(super) fn frame(&mut self, id: &str, frame: DataFrame) -> Result<()> {
        self.table(id, Table::from_polars(&frame)?);
        Ok(())
    }

    pub(super) fn figure(&mut self, id: &str, figure: Figure) -> Result<()> {
        self.items.push((id.into(), Item::Svg(figure.to_svg()?)));
        Ok(())
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = (&str, &Table)> {
        self.items.iter().filter_map(|(id, item)| match item {
            Item::Table(table) => Some((id.as_str(), table)),
            Item::Svg(_) => None,
        })
    }

    pub(super) fn figures(&self) -> impl Iterator<Item = (&str, &str)> {
        self.items.iter().filter_map(|(id, item)| match item {
            Item::Svg(svg) => Some((id.as_str(), svg.as_str())),
            Item::Table(_) => None,
        })
    }

    pub(super) fn find(&self, id: &str) -> Option<&Table> {
        self.tables().find(|&(name, _)| name == id).map(|(_, table)| table)
    }
}
