//! The table of series: a row for each, which unfolds into a figure while there is room.

use tsframe::{Forecasts, ModelForecasts};
use utilsforecast_rs::report::{Report, SeriesResult};

use super::overview::problem_in_words;
use super::sparkline::sparkline;
use super::{percent, plural, text};
use crate::axis::numbers::{counted, readable};
use crate::{Result, SeriesPlot};

/// Bytes for the whole table. The other sections fit in what is left of 10 MB.
const ROOM: usize = 9_000_000;
const LEAST_FOR_DETAILS: usize = 300_000;
const MOST_FOR_DETAILS: usize = 4_000_000;
/// The bytes of the tags around a row, rounded up.
const ROW_MARKUP: usize = 55;
/// Rows beyond these start hidden, so that the browser never lays out thousands. The script agrees.
const FIRST_PAGE: usize = 100;
const ALL_UNFOLDED: usize = 8;
const FIRST_UNFOLDED: usize = 2;
const MOST_STEPS_LISTED: usize = 60;

const HEADINGS: &str = "<th><button>Series</button></th><th>Forecast</th>\
    <th class=n data-first=high><button>Next</button></th><th><button>Model</button></th>\
    <th class=n data-first=high aria-sort=descending><button>Error</button></th>\
    <th class=n data-first=low><button>Skill</button></th><th><button>Residuals</button></th>";

/// What the table is in descending order of. A series with no forecast is the worst of all.
fn badness(result: &SeriesResult) -> f64 {
    if result.model.is_none() { f64::INFINITY } else { result.error }
}

pub(super) fn table(report: &Report) -> Result<String> {
    let mut order: Vec<_> = (0..report.series.len()).collect();
    let key = |series: usize| badness(&report.series[series]).max(f64::NEG_INFINITY);
    order.sort_by(|&a, &b| key(b).total_cmp(&key(a)));
    let entry = |series: usize| Entry { report, series, result: &report.series[series] };

    // Rows come first, and figures get the room that they leave.
    let (mut rows, mut used) = (Vec::new(), 0);
    for &series in &order {
        if used >= ROOM - LEAST_FOR_DETAILS {
            break;
        }
        let (id, cells) = (text(&report.history.ids().label(series)), entry(series).cells());
        used += id.len() + cells.len() + ROW_MARKUP;
        rows.push((series, id, cells));
    }
    let mut room = ROOM.saturating_sub(used).min(MOST_FOR_DETAILS);
    let unfolded = if order.len() <= ALL_UNFOLDED { ALL_UNFOLDED } else { FIRST_UNFOLDED };
    let (mut bodies, listed, mut detailed) = (String::new(), rows.len(), 0);
    for (place, (series, mut name, cells)) in rows.into_iter().enumerate() {
        let hidden_from = |first: usize| if place < first { "" } else { " hidden" };
        let mut detail = String::new();
        if room > 0 {
            name = format!("<button aria-expanded={}>{name}</button>", place < unfolded);
            detail = format!(
                "<tr class=detail{}><td colspan=7>{}</td></tr>",
                hidden_from(unfolded),
                entry(series).detail()?
            );
            room = room.saturating_sub(detail.len());
            detailed += 1;
        }
        let hidden = hidden_from(FIRST_PAGE);
        bodies +=
            &format!("<tbody{hidden}><tr class=row><th>{name}</th>{cells}</tr>{detail}</tbody>\n");
    }

    let mut left_out = String::new();
    if detailed < order.len() {
        let rows = match order.len() - listed {
            0 => String::new(),
            count => format!(
                " Only the worst {} have a row; the other {} are left out of this table, but count in the sections above.",
                counted(listed),
                counted(count)
            ),
        };
        left_out = format!(
            "<p class=note>To keep this page small, only the worst {} of {} series have a full figure.{rows}</p>",
            counted(detailed),
            counted(order.len())
        );
    }
    let interval = report
        .forecasts
        .levels()
        .levels()
        .last()
        .map(|level| format!(", with its {level}% interval"));
    Ok(format!(
        "<p>Worst first. Next is the first forecast{}. Error is the chosen model’s absolute error on the held-back values, as a share of them. \
         <span class=hint>Select a series to see its figure, or a heading to sort.</span></p>{left_out}\n\
         <input id=search type=search placeholder=\"Search series, models or residuals\" aria-label=\"Search the series\" hidden>\n\
         <table id=list><thead><tr>{HEADINGS}</tr></thead>\n{bodies}</table>\n\
         <p id=count role=status>Showing {} of {} series.</p><button id=more hidden>Show more</button>",
        interval.unwrap_or_default(),
        counted(listed.min(FIRST_PAGE)),
        counted(listed),
    ))
}

/// A value as JavaScript's `Number` reads it, for sorting.
fn sortable(value: f64) -> String {
    format!("{value:.6e}").replace("inf", "Infinity")
}

struct Entry<'a> {
    report: &'a Report,
    series: usize,
    result: &'a SeriesResult,
}

impl Entry<'_> {
    fn forecasts(&self) -> &ModelForecasts {
        &self.report.forecasts.models()[0]
    }

    fn interval(&self, row: usize, level: f64) -> (f64, f64) {
        self.forecasts()
            .distributions()
            .map_or((f64::NAN, f64::NAN), |distributions| distributions[row].interval(level))
    }

    /// A value with enough digits to tell the ends of its row's intervals apart.
    fn number(&self, row: usize, value: f64) -> String {
        let level = self.report.forecasts.levels().levels().first().filter(|_| value.is_finite());
        let (low, high) = level.map_or((0.0, 0.0), |&level| self.interval(row, level));
        let finer = if high > low { (value.abs() / (high - low)).log10().ceil() } else { 0.0 };
        readable(value, (finer + 2.0).clamp(3.0, 12.0) as i32)
    }

    fn interval_in_words(&self, row: usize, level: f64) -> String {
        match self.interval(row, level) {
            (low, high) if low.is_nan() || high.is_nan() => String::new(),
            (low, high) => format!("{} to {}", self.number(row, low), self.number(row, high)),
        }
    }

    /// Whether what was fitted takes too many words for the row, and goes with the details.
    fn has_long_form(&self) -> bool {
        self.result.fitted.len() > 40
    }

    fn cells(&self) -> String {
        let (result, rows) = (self.result, self.report.forecasts.range(self.series));
        let level = self.report.forecasts.levels().levels().last().copied().unwrap_or(f64::NAN);
        let points = &self.forecasts().points()[rows.clone()];
        let band: Vec<_> = rows.clone().map(|row| self.interval(row, level)).collect();
        let next = points.first().copied().unwrap_or(f64::NAN);
        let small = |words: &str| {
            if words.is_empty() { String::new() } else { format!("<small>{}</small>", text(words)) }
        };
        let model = match &result.model {
            None => "<span class=warn>No forecast</span>".into(),
            Some(model) if *model == result.fitted || self.has_long_form() => text(model),
            Some(model) => text(model) + &small(&result.fitted),
        };
        let residuals = match result.white_noise {
            Some(true) => "White noise",
            Some(false) => "<span class=warn>Pattern left</span>",
            None => "Not testable",
        };
        format!(
            "<td>{}</td><td data-v={}>{}{}</td><td>{model}</td><td data-v={}>{}{}</td><td data-v={}>{}</td><td>{residuals}</td>",
            sparkline(self.report.history.values(self.series), points, &band),
            sortable(next),
            self.number(rows.start, next),
            small(
                &rows
                    .clone()
                    .next()
                    .map(|row| self.interval_in_words(row, level))
                    .unwrap_or_default()
            ),
            sortable(badness(result)),
            percent(result.error),
            small(if result.windows == 0 { "not tested" } else { "" }),
            sortable(result.skill),
            percent(result.skill),
        )
    }

    fn detail(&self) -> Result<String> {
        let result = self.result;
        let tested = match result.windows {
            0 => "It has too few values to test.".into(),
            windows => format!(
                "Tested on {} of {}.",
                plural(windows, "window"),
                plural(result.steps, "step")
            ),
        };
        let is_blank = self.report.history.values(self.series).iter().all(|value| value.is_nan());
        let mut html = if is_blank { String::new() } else { self.figures()? };
        html += &format!("<p>{tested}</p>");
        let form = if self.has_long_form() { &result.fitted[..] } else { "" };
        for (label, words) in
            [("Fitted: ", form), ("", &result.residuals), ("Note: ", &result.note)]
        {
            if !words.is_empty() {
                html += &format!("<p>{label}{}</p>", text(words));
            }
        }
        for problem in self.report.problems.iter().filter(|problem| problem.series == self.series) {
            html += &format!("<p class=warn>{}</p>", problem_in_words(problem));
        }
        Ok(if result.model.is_some() { html + &self.values() } else { html })
    }

    /// One figure for a wide page and one for a phone, since text in a scaled figure is unreadable.
    fn figures(&self) -> Result<String> {
        let (whole, rows) = (&self.report.history, self.report.forecasts.range(self.series));
        let history = whole.select([(self.series, 0..whole.values(self.series).len())]);
        let mut forecasts = Forecasts::after(&history, rows.len())?
            .with_levels(self.report.forecasts.levels().clone());
        if let Some(name) = &self.result.model {
            let mut model =
                ModelForecasts::new(name, self.forecasts().points()[rows.clone()].to_vec());
            if let Some(distributions) = self.forecasts().distributions() {
                model = model.with_distributions(distributions[rows.clone()].to_vec());
            }
            forecasts = forecasts.with_model(model)?;
        }
        let mut marks = self
            .report
            .marks
            .iter()
            .filter(|mark| mark.series == self.series)
            .copied()
            .collect::<Vec<_>>();
        marks.iter_mut().for_each(|mark| mark.series = 0);
        let draw =
            |horizons: usize, width: u32, height: u32| {
                let plot = SeriesPlot::new().history(&history).forecasts(&forecasts).marks(&marks);
                let figure = plot.max_history(horizons * rows.len().max(12)).figure()?;
                // One series that cannot be drawn must not cost the reader the others.
                let svg = figure.size(width, height).to_svg();
                Result::<_>::Ok(svg.unwrap_or_else(|error| {
                    format!("<p class=warn>{}</p>", text(&error.to_string()))
                }))
            };
        Ok(draw(12, 940, 320)? + &draw(4, 360, 320)?)
    }

    fn values(&self) -> String {
        let forecasts = &self.report.forecasts;
        let (levels, rows) = (forecasts.levels().levels(), forecasts.range(self.series));
        let headings: String =
            levels.iter().map(|level| format!("<th>{level}% interval</th>")).collect();
        let lines = rows.clone().take(MOST_STEPS_LISTED).map(|row| {
            let bounds = levels
                .iter()
                .map(|&level| format!("<td>{}</td>", self.interval_in_words(row, level)));
            format!(
                "<tr><td>{}</td><td>{}</td>{}</tr>",
                forecasts.time_type().format(forecasts.times()[row]),
                self.number(row, self.forecasts().points()[row]),
                bounds.collect::<String>()
            )
        });
        let cut = if rows.len() > MOST_STEPS_LISTED {
            format!(" (the first {MOST_STEPS_LISTED})")
        } else {
            String::new()
        };
        format!(
            "<details><summary>Forecast values{cut}</summary><div class=scroll><table><tr><th>Time</th><th>Forecast</th>{headings}</tr>{}</table></div></details>",
            lines.collect::<String>()
        )
    }
}
