//! The sections of a report that speak of all the series at once.

use tsframe::TimeType;
use utilsforecast_rs::report::{MarkKind, ModelScore, Problem, Report};

use super::{percent, plural, text};
use crate::axis::numbers::counted;

const MOST_PROBLEMS: usize = 100;
const MOST_WARNINGS: usize = 20;

pub(super) fn table(headings: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: String = rows.map(|cells| format!("<tr>{cells}</tr>\n")).collect();
    format!(
        "<div class=scroll><table class=plain><thead><tr>{headings}</tr></thead><tbody>\n{rows}</tbody></table></div>"
    )
}

fn horizon(report: &Report) -> usize {
    report.forecasts.rows() / report.history.len().max(1)
}

pub(super) fn summary(report: &Report) -> String {
    let tile =
        |above: &str, value: &str, below: &str| format!("<div>{above}<b>{value}</b>{below}</div>");
    let lost = report.series.iter().filter(|series| series.model.is_none()).count();
    let done = match lost {
        0 => counted(report.series.len()),
        _ => format!("{} of {}", counted(report.series.len() - lost), counted(report.series.len())),
    };
    let mut tiles =
        tile("Series forecast", &done, &format!("{} ahead", plural(horizon(report), "step")));
    if let Some(best) = report.models.first().filter(|best| !best.skill.is_nan()) {
        let verdict = if best.skill > 0.0 {
            format!("{} less error than {}", percent(best.skill), text(&report.baseline))
        } else {
            "no model beat the baseline".into()
        };
        tiles += &tile("Best model", &text(&best.name), &verdict);
        if let Some((level, share)) =
            report.forecasts.levels().levels().iter().zip(&best.coverage).next_back()
        {
            tiles += &tile(
                &format!("Its {level}% intervals held"),
                &percent(*share),
                "of held-back values",
            );
        }
    }
    let troubled = report.problems.chunk_by(|a, b| a.series == b.series).count();
    tiles += &tile("A model failed on", &counted(troubled), "series");
    format!("<div class=tiles>{tiles}</div>")
}

/// The least and greatest of some counts, as in "3" or "1 to 3".
fn spread(counts: impl Iterator<Item = usize> + Clone) -> String {
    match (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)) {
        (least, most) if least == most => counted(most),
        (least, most) => format!("{} to {}", counted(least), counted(most)),
    }
}

pub(super) fn data(report: &Report) -> String {
    let panel = &report.history;
    let lengths = (0..panel.len()).map(|series| panel.values(series).len());
    let ends = lengths.clone().enumerate().flat_map(|(series, length)| {
        [0, length.saturating_sub(1)].map(|position| panel.timeline(series).time(position))
    });
    let time =
        |tick: Option<i64>| tick.map_or_else(String::new, |tick| panel.time_type().format(tick));
    let missing =
        (0..panel.len()).flat_map(|series| panel.values(series)).filter(|value| value.is_nan());
    let gaps = match (panel.gap_rows(), missing.count()) {
        (0, 0) => "none".into(),
        (absent, missing) => {
            format!("{} had no row; {} missing", plural(absent, "time"), plural(missing, "value"))
        }
    };
    let season = match report.season_length {
        0 | 1 if matches!(panel.time_type(), TimeType::Integer(_)) => "no season given".into(),
        0 | 1 => "no season".into(),
        length => format!("a season of {length}"),
    };
    let ids = panel.ids().table().names().collect::<Vec<_>>().join(", ");
    let facts = [
        ("Series", format!("{}, of length {}", counted(panel.len()), spread(lengths))),
        ("Columns", format!("id {ids}; time {}; value {}", panel.time_name(), panel.target_name())),
        (
            "Range",
            format!("{} to {}", time(ends.clone().flatten().min()), time(ends.flatten().max())),
        ),
        ("Frequency", format!("{}, with {season}", panel.freq().describe())),
        ("Gaps", gaps),
        ("Tested on", tests(report)),
    ];
    let settings = report.settings.iter().map(|(name, words)| (name.as_str(), words.clone()));
    let facts: String = (facts.into_iter().chain(settings))
        .chain(anomalies(report).map(|words| ("Anomalies", words)))
        .map(|(name, fact)| format!("<dt>{}</dt><dd>{}</dd>", text(name), text(&fact)))
        .collect();
    let warnings = panel.warnings().iter().chain(&report.warnings).take(MOST_WARNINGS);
    let warnings: String = warnings
        .map(|warning| format!("<p class=note>Note: {}</p>", text(warning).replace('`', "")))
        .collect();
    format!("<dl>{facts}</dl>{warnings}")
}

/// What the chosen models cleaned, if anything.
fn anomalies(report: &Report) -> Option<String> {
    let cleaned: Vec<_> =
        report.marks.iter().filter(|mark| mark.kind != MarkKind::Excluded).collect();
    let shifts = cleaned.iter().filter(|mark| mark.kind == MarkKind::Shift).count();
    let series = cleaned.chunk_by(|a, b| a.series == b.series).count();
    (series > 0).then(|| {
        format!(
            "{} and {} in {} series, which the chosen models allowed for; their figures mark them",
            plural(cleaned.len() - shifts, "spike"),
            plural(shifts, "shift"),
            counted(series)
        )
    })
}

fn tests(report: &Report) -> String {
    let tested = report.series.iter().filter(|series| series.windows > 0);
    let (windows, steps) = (
        spread(tested.clone().map(|series| series.windows)),
        spread(tested.clone().map(|series| series.steps)),
    );
    let ending = |count: &str| if count == "1" { "" } else { "s" };
    let mut words = match tested.clone().count() {
        0 => "nothing".into(),
        _ => format!(
            "{windows} window{} of {steps} step{} at the end of each series",
            ending(&windows),
            ending(&steps)
        ),
    };
    let shortened = tested.clone().filter(|series| series.steps < horizon(report)).count();
    for (count, what) in
        [(shortened, "the whole horizon"), (report.series.len() - tested.count(), "any test")]
    {
        if count > 0 {
            words += &format!("; {} series with too few values for {what}", counted(count));
        }
    }
    words
}

pub(super) fn models(report: &Report) -> String {
    // One model that is far worse would flatten the bars of the rest.
    let reach = |model: &ModelScore| if model.skill.is_nan() { 0.0 } else { model.skill.max(-1.0) };
    let low = report.models.iter().map(reach).fold(0.0, f64::min);
    let span = (report.models.iter().map(reach).fold(0.0, f64::max) - low).max(0.01);
    let rows = report.models.iter().map(|model| {
        let (start, width) = ((reach(model).min(0.0) - low) / span, reach(model).abs() / span);
        let is_baseline = model.name == report.baseline;
        format!(
            "<th>{}</th><td class=n>{}</td><td class=bar><i{} style=\"margin-left:{:.1}%;width:{:.1}%\"></i></td><td class=n>{}</td><td class=n>{}</td>",
            text(&model.name),
            percent(model.skill),
            if model.skill < 0.0 { " class=below" } else { "" },
            100.0 * start,
            100.0 * width,
            if is_baseline { "baseline".into() } else { format!("{} of {}", counted(model.wins), counted(model.scored)) },
            counted(model.chosen),
        )
    });
    let headings = "<th>Model</th><th class=n>Skill</th><th class=bar></th><th class=n>Series where it beat the baseline</th><th class=n>Series where it was chosen</th>";
    let compared = report.models.iter().map(|model| model.scored).max().unwrap_or(0);
    let left_out = match report.series.len().saturating_sub(compared) {
        0 => String::new(),
        count => format!(
            "<p class=note>The ranking leaves out {} series on which {} could not be tested.</p>",
            counted(count),
            text(&report.baseline)
        ),
    };
    table(headings, rows) + &left_out
}

pub(super) fn coverage(report: &Report) -> String {
    let levels = report.forecasts.levels().levels();
    let headings: String =
        levels.iter().map(|level| format!("<th>Promised {level}%</th>")).collect();
    let rows = report.models.iter().map(|model| {
        let cells = levels.iter().zip(&model.coverage).map(|(level, &share)| {
            let promised = level / 100.0;
            let chance = 2.0 * (promised * (1.0 - promised) / model.intervals as f64).sqrt();
            let verdict = match share - promised {
                miss if miss < -chance.max(0.05) => " <span class=warn>too narrow</span>",
                miss if miss > chance.max(0.05) => " <span class=warn>too wide</span>",
                _ => "",
            };
            format!("<td>{}{verdict}</td>", percent(share))
        });
        let cells: String = cells.collect();
        format!(
            "<th>{}</th>{cells}<td class=n>{}</td>",
            text(&model.name),
            counted(model.intervals)
        )
    });
    table(&format!("<th>Model</th>{headings}<th class=n>Values tested</th>"), rows)
}

/// What happened, and why.
pub(super) fn problem_in_words(problem: &Problem) -> String {
    let what = problem
        .fallback
        .as_ref()
        .map_or("failed".into(), |fallback| format!("was replaced by {fallback}"));
    let when = if problem.in_test { " in a test window" } else { "" };
    text(&format!("{} {what}{when}: {}", problem.model, problem.message))
}

pub(super) fn problems(report: &Report) -> String {
    if report.problems.is_empty() {
        return "<p>None: every model was fitted to every series.</p>".into();
    }
    let counts = report.models.iter().filter_map(|model| {
        let failures = report.problems.iter().filter(|problem| problem.model == model.name);
        let (all, replaced) = (
            failures.clone().count(),
            failures.filter(|problem| problem.fallback.is_some()).count(),
        );
        let replaced = if replaced > 0 {
            format!(" ({} with a fallback)", counted(replaced))
        } else {
            String::new()
        };
        (all > 0)
            .then(|| format!("{} failed on {} series{replaced}. ", text(&model.name), counted(all)))
    });
    let mut problems: Vec<_> = report.problems.iter().collect();
    problems
        .sort_by_key(|problem| (report.series[problem.series].model.is_some(), problem.in_test));
    let rows = problems.iter().take(MOST_PROBLEMS).map(|problem| {
        let id = text(&report.history.ids().label(problem.series));
        format!("<th>{id}</th><td>{}</td>", problem_in_words(problem))
    });
    let left_out = match problems.len().saturating_sub(MOST_PROBLEMS) {
        0 => String::new(),
        count => format!(
            "<p class=note>The {MOST_PROBLEMS} gravest are listed, and {} more are left out.</p>",
            counted(count)
        ),
    };
    format!(
        "<p>{}</p>{left_out}{}",
        counts.collect::<String>(),
        table("<th>Series</th><th>What happened</th>", rows)
    )
}
