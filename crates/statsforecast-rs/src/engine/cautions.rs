//! Warnings about data that every model can run over, but that makes a run misleading.

use tsframe::{Gaps, Hint, Panel};

/// The warnings for a run, which `tests` if it forecasts from earlier origins.
pub(super) fn cautions(panel: &Panel, tests: bool) -> impl Iterator<Item = String> {
    gaps(panel, tests).into_iter().chain((!tests).then(|| missing_ends(panel)).flatten())
}

/// Rows laid out for the future push the forecasts beyond it.
fn missing_ends(panel: &Panel) -> Option<String> {
    let ends_missing = |&series: &usize| {
        let values = panel.values(series);
        values.last().is_some_and(|last| last.is_nan()) && !values[0].is_nan()
    };
    let mut each = (0..panel.len()).filter(ends_missing);
    let first = each.next()?;
    Some(format!(
        "{} of {} series end in missing values, such as series `{}`; forecasts start after those rows, so remove them if they are the future",
        1 + each.count(),
        panel.len(),
        panel.ids().label(first)
    ))
}

fn gaps(panel: &Panel, tests: bool) -> Option<String> {
    let problem = match panel.gaps()? {
        Gaps::Interpolate if tests => {
            "interpolated values draw on later ones and count as actual values, which flatters scores"
        }
        // Holidays are fewer than this, and a closed day in every week is more.
        Gaps::Consecutive if !tests && 10 * panel.gap_rows() > panel.rows() => {
            "the rows skip many times but forecasts skip none, which puts a season on the wrong times"
        }
        _ => return None,
    };
    Some(format!("{problem}; to avoid that, set {}", Hint::Gaps.to([Gaps::Missing])))
}

/// Messages about single series in a few lines, however many there are.
pub(super) fn per_series(
    panel: &Panel,
    happened: &str,
    messages: &[(usize, String)],
) -> Vec<String> {
    const SHOWN: usize = 3;
    let affected = messages.chunk_by(|a, b| a.0 == b.0).count();
    let (shown, others) = if affected > SHOWN {
        (1, format!("{affected} of {} series, such as ", panel.len()))
    } else {
        (messages.len(), String::new())
    };
    let line = |(series, message): &(usize, String)| {
        let id = panel.ids().label(*series);
        format!("{happened} for {others}series `{id}`: {message}")
    };
    messages.iter().take(shown).map(line).collect()
}
