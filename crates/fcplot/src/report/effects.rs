//! The section of a report on what holidays and regressors do.

use utilsforecast_rs::report::{DriverEffect, Report};

use super::overview::table;
use super::text;
use crate::Figure;
use crate::axis::numbers::counted;
use crate::kinds::effects::{amount, signed, subject};

const MOST_SERIES: usize = 12;
const MOST_ROWS: usize = 30;
const UNFOLDED: usize = 2;

/// The whole section, or nothing if there are no effects.
pub(super) fn section(report: &Report) -> String {
    let by_series: Vec<_> = report.effects.chunk_by(|a, b| a.series == b.series).collect();
    if by_series.is_empty() {
        return String::new();
    }
    let mut html = "<section id=\"effects\">\n<h2>What the drivers do</h2>\n\
        <p>The effect of each holiday and regressor, with its 95% interval. An effect says what went with a driver in the past, which need not be what it caused.</p>\n".to_owned();
    for (place, effects) in by_series.iter().take(MOST_SERIES).enumerate() {
        html += &format!(
            "<details{}><summary>{}, by {}</summary>{}</details>\n",
            if place < UNFOLDED { " open" } else { "" },
            text(&report.history.ids().label(effects[0].series)),
            text(&effects[0].model),
            details(effects)
        );
    }
    if by_series.len() > MOST_SERIES {
        html += &format!(
            "<p class=note>Only the first {MOST_SERIES} of {} series with effects are shown.</p>\n",
            counted(by_series.len())
        );
    }
    html + "</section>\n"
}

fn details(effects: &[DriverEffect]) -> String {
    // The table says the same, so a figure that cannot be drawn is no loss.
    let figure = Figure::effects(effects).and_then(|figure| figure.to_svg()).unwrap_or_default();
    let mut listed: Vec<_> = effects.iter().collect();
    let mut left_out = String::new();
    if listed.len() > MOST_ROWS {
        listed.sort_by(|a, b| b.size.abs().total_cmp(&a.size.abs()));
        listed.truncate(MOST_ROWS);
        left_out = format!(
            "<p class=note>These are the largest {MOST_ROWS} of {}.</p>",
            counted(effects.len())
        );
    }
    let rows = listed.into_iter().map(|effect| {
        let verb = if effect.size < 0.0 { "takes away" } else { "adds" };
        let is_unclear = effect.low < 0.0 && effect.high > 0.0;
        format!(
            "<th>{}</th><td>{verb} {}{}</td><td>{} to {}</td>",
            text(&subject(effect)),
            amount(effect, effect.size.abs()),
            if is_unclear { " <span class=warn>may be nothing</span>" } else { "" },
            signed(effect, effect.low),
            signed(effect, effect.high),
        )
    });
    let table = table("<th>Driver</th><th>Effect</th><th>95% interval</th>", rows);
    format!("<div class=effects>{figure}</div>{table}{left_out}")
}
