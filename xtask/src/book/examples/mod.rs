//! The worked examples. The opening comment of each is the title and introduction of its page.

use anyhow::Result;

use super::data::{self, Extra};
use super::page::Page;

pub(super) struct Example {
    pub(super) name: &'static str,
    pub(super) source: &'static str,
    pub(super) needs: Option<Extra>,
    pub(super) run: fn(&mut Page) -> Result<()>,
}

mod accuracy;
mod baselines;
mod benchmarks;
mod bricks;
mod calendar;
mod champagne;
mod cross_validation;
mod decomposition;
mod guerrero;
mod intervals;
mod residuals;
mod scores;
mod selection;
mod smoothing;
mod transformations;
mod workflow;
mod workshop;

macro_rules! example {
    ($name:ident, $needs:expr) => {
        Example {
            name: stringify!($name),
            source: include_str!(concat!(stringify!($name), ".rs")),
            needs: $needs,
            run: $name::run,
        }
    };
}

/// In reading order.
pub(super) const EXAMPLES: &[Example] = &[
    example!(workflow, Some(data::ECONOMY)),
    example!(bricks, Some(data::PRODUCTION)),
    example!(benchmarks, None),
    example!(residuals, None),
    example!(intervals, None),
    example!(transformations, None),
    example!(guerrero, Some(data::ELEC)),
    example!(calendar, Some(data::MILK)),
    example!(decomposition, None),
    example!(accuracy, None),
    example!(scores, None),
    example!(cross_validation, None),
    example!(workshop, None),
    example!(baselines, None),
    example!(champagne, Some(data::CHAMPAGNE)),
    example!(smoothing, None),
    example!(selection, None),
];
