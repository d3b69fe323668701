//! The data of the examples, as polars frames and as panels.

use std::fmt;
use std::ops::RangeBounds;
use std::path::PathBuf;

use anyhow::Result;
use tsframe::files::{self, ReadOptions};
use tsframe::polars::prelude::*;
use tsframe::{Gaps, Panel, PanelOptions};

use crate::shell;

const FOLDER_VARIABLE: &str = "FCAST_BOOK_DATA";

/// A data set that is not in `datasets/`.
#[derive(Clone, Copy)]
pub(super) struct Extra {
    pub(super) file: &'static str,
    /// Its contents, and where they can be had.
    pub(super) origin: &'static str,
}

impl Extra {
    fn path(self) -> PathBuf {
        PathBuf::from(std::env::var_os(FOLDER_VARIABLE).unwrap_or_default()).join(self.file)
    }

    pub(super) fn is_at_hand(self) -> bool {
        std::env::var_os(FOLDER_VARIABLE).is_some() && self.path().exists()
    }

    pub(super) fn read(self) -> Result<DataFrame> {
        Ok(files::read(self.path(), &ReadOptions::new())?.to_polars()?)
    }
}

impl fmt::Display for Extra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` in the folder named by `{FOLDER_VARIABLE}`: {}", self.file, self.origin)
    }
}

pub(super) const ECONOMY: Extra = Extra {
    file: "global_economy.csv",
    origin: "`global_economy` of the R package tsibbledata, with the columns `GDP` and `Population`",
};
pub(super) const PRODUCTION: Extra = Extra {
    file: "aus_production.csv",
    origin: "`aus_production` of the R package tsibbledata, with `Bricks` as an id",
};
pub(super) const ELEC: Extra = Extra { file: "elec.csv", origin: "`elec` of the R package fma" };
pub(super) const MILK: Extra = Extra { file: "milk.csv", origin: "`milk` of the R package fma" };
pub(super) const CHAMPAGNE: Extra = Extra {
    file: "champagne.csv",
    origin: "`monthly_champagne_sales.csv` of the GitHub repository jbrownlee/Datasets",
};

/// A file of `datasets/`.
pub(super) fn read(name: &str) -> Result<DataFrame> {
    let path = shell::root().join("datasets").join(name).with_extension("csv");
    Ok(files::read(path, &ReadOptions::new())?.to_polars()?)
}

/// The rows of one series.
pub(super) fn only(frame: &DataFrame, id: &str) -> Result<DataFrame> {
    Ok(frame.filter(&frame["unique_id"].str()?.equal(id))?)
}

/// The rows within some years.
pub(super) fn years(frame: &DataFrame, years: impl RangeBounds<i32>) -> Result<DataFrame> {
    let dates = frame["ds"].cast(&DataType::String)?;
    let within = |date: Option<&str>| Some(years.contains(&date?.get(..4)?.parse().ok()?));
    Ok(frame.filter(&dates.str()?.iter().map(within).collect())?)
}

pub(super) fn panel(frame: &DataFrame) -> Result<Panel> {
    Ok(Panel::from_polars(frame, &PanelOptions::new())?)
}

/// Google's closing prices in 2015, with trading days as consecutive steps, and the prices of
/// January 2016, which are matched to forecasts by position.
pub(super) fn google() -> Result<(Panel, Vec<f64>)> {
    let prices = read("goog")?;
    let options = PanelOptions::new().freq("B".parse()?).gaps(Gaps::Consecutive);
    let train = Panel::from_polars(&years(&prices, ..2016)?, &options)?;
    Ok((train, years(&prices, 2016..)?["y"].f64()?.into_no_null_iter().collect()))
}
