//! The option that gives public holidays and events.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use utilsforecast_rs::holidays::Holidays;

use crate::input::{Input, within};

#[derive(Args)]
pub(crate) struct Calendars {
    /// Public holidays by ISO code, such as DE or AU-VIC, or a file of events with the columns
    /// date and name; it may be repeated
    #[arg(long, value_name = "CODE|FILE")]
    holidays: Vec<PathBuf>,
}

/// The code that a value is, if it is no file: a file has an extension or a folder, or is `-`.
fn code(value: &Path) -> Option<&str> {
    value.to_str().filter(|text| *text != "-" && !text.contains(['.', '/', '\\']))
}

impl Calendars {
    pub(crate) fn is_given(&self) -> bool {
        !self.holidays.is_empty()
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.holidays.iter().map(PathBuf::as_path).filter(|value| code(value).is_none())
    }

    /// The days of all the calendars and files, if any was given.
    pub(crate) fn read(&self, input: &Input) -> Result<Option<Holidays>> {
        let mut all = Holidays::default();
        for value in &self.holidays {
            if let Some(codes) = code(value) {
                for code in codes.split(',') {
                    all = all.and(Holidays::public(code.trim())?);
                }
            } else {
                // The events are a file of their own, with no title rows or sheets of the data's.
                let table = input.for_own_output().table(value)?;
                let events = Holidays::from_table_with(&table, &input.panel_options());
                all = all.and(events.with_context(|| within(value))?);
            }
        }
        Ok(self.is_given().then_some(all))
    }
}
