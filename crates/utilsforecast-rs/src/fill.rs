//! Gives a long table a row for every time.

use tsframe::jiff::civil::DateTime;
use tsframe::limits::{MAX_GAP_ROWS, MAX_GAP_ROWS_PER_SERIES};
use tsframe::{Column, Gaps, Panel, PanelOptions, Table, Text, TimeType, Timeline};

use crate::align::count_early;
use crate::{Error, Result};

/// Where the series of [`fill_gaps`] start or end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edge {
    /// At each series' own first or last time.
    PerSeries,
    /// At the first or last time in the whole table.
    Global,
    /// At this whole-number time.
    Number(i64),
    /// At this local date and time.
    Time(DateTime),
}

impl Edge {
    fn tick(self, name: &str, time_type: &TimeType, global: Option<i64>) -> Result<Option<i64>> {
        let (tick, given) = match (self, time_type) {
            (Self::PerSeries, _) => return Ok(None),
            (Self::Global, _) => return Ok(global),
            (Self::Number(tick), TimeType::Integer(_)) => return Ok(Some(tick)),
            (Self::Number(tick), _) => (None, tick.to_string()),
            (Self::Time(time), _) => (time_type.tick(time), time.to_string()),
        };
        tick.map(Some).ok_or_else(|| {
            Error::InvalidOption(format!(
                "`{name}` is {given}, but must be of the same kind as the times, and within their range"
            ))
        })
    }
}

/// The table in order of id and time, with a row for every step from `start` to `end`. New rows
/// are missing in all columns but the ids and the time, which come first.
///
/// Rows outside a given start or end are dropped, with a warning. Fails if a time repeats or fits
/// no frequency, or if the start is out of step with a series.
///
/// ```
/// use tsframe::{Column, PanelOptions, Table};
/// use utilsforecast_rs::{Edge, fill_gaps};
///
/// let table = Table::new([("ds", Column::from(vec![1_i64, 2, 4])), ("y", vec![5.0, 6.0, 8.0].into())])?;
/// let filled = fill_gaps(&table, &PanelOptions::new(), Edge::PerSeries, Edge::Number(5))?;
/// assert_eq!(format!("{:?}", filled.floats("y")?), "[5.0, 6.0, NaN, 8.0, NaN]");
/// # Ok::<(), utilsforecast_rs::Error>(())
/// ```
pub fn fill_gaps(table: &Table, options: &PanelOptions, start: Edge, end: Edge) -> Result<Table> {
    let panel = row_numbers(table, options)?;
    let (all, time_type) = (0..panel.len(), panel.time_type());
    let length = |series: usize| panel.values(series).len();
    let last = |series: usize| panel.timeline(series).time(length(series) - 1);
    let start = start.tick(
        "start",
        time_type,
        all.clone().filter_map(|series| panel.timeline(series).time(0)).min(),
    )?;
    let end = end.tick("end", time_type, all.clone().filter_map(last).max())?;
    let common = start.map(|tick| {
        Timeline::new(panel.freq(), time_type, &[tick]).map_err(|_| out_of_step(&panel, 0, tick))
    });
    let common = common.transpose()?;

    let mut spans = Vec::new();
    let mut offsets = vec![0];
    for series in all {
        let observed = panel.timeline(series);
        let timeline = common.as_ref().unwrap_or(observed);
        // How many steps the series begins after the start.
        let lead = match start {
            None => Some(0),
            Some(tick) => match observed.time(0).and_then(|first| timeline.position(first)) {
                Some(lead) => Some(lead as i64),
                None => observed.position(tick).map(|skipped| -(skipped as i64)),
            },
        };
        let lead = lead.ok_or_else(|| out_of_step(&panel, series, start.unwrap_or_default()))?;
        let (most, end) = (length(series) + MAX_GAP_ROWS_PER_SERIES, end.or(last(series)));
        let rows = count_early(timeline, most + 1, |tick| Some(tick) <= end);
        offsets.push(offsets[series] + rows);
        if rows > most || offsets[series + 1] > panel.rows() + MAX_GAP_ROWS {
            return Err(Error::InvalidOption(format!(
                "filling series `{}` passes the limit of {MAX_GAP_ROWS_PER_SERIES} new rows in a series or {MAX_GAP_ROWS} in all; bring `start` and `end` closer",
                panel.ids().label(series)
            )));
        }
        spans.push((timeline, lead, rows));
    }

    let (mut ticks, mut sources) = (Vec::new(), Vec::new());
    for (series, (timeline, lead, rows)) in spans.into_iter().enumerate() {
        let source = |position: usize| {
            let row = panel.values(series).get(usize::try_from(position as i64 - lead).ok()?)?;
            (!row.is_nan()).then_some(*row as usize)
        };
        ticks.extend((0..rows).map(|position| timeline.time(position).unwrap_or(Column::MISSING)));
        sources.extend((0..rows).map(source));
    }
    let mut columns = panel.ids().spread(&offsets);
    columns.retain(|(name, _)| table.column(name).is_ok());
    columns.push((panel.time_name().to_owned(), Column::from_times(ticks, time_type)));
    for (name, column) in table.columns() {
        if columns.iter().all(|(taken, _)| taken != name) {
            columns.push((name.clone(), take(name, column, &sources)?));
        }
    }
    let dropped = table.rows() - sources.iter().flatten().count();
    let warning = (dropped > 0).then(|| {
        format!("dropped {dropped} of {} rows for lying outside `start` and `end`", table.rows())
    });
    Ok(Table::new(columns)?.with_warnings(warning))
}

/// A panel whose values are the table's row numbers, so that every column can follow them.
fn row_numbers(table: &Table, options: &PanelOptions) -> Result<Panel> {
    let mut name = String::from("row");
    while table.column(&name).is_ok() {
        name.push('_');
    }
    let numbers: Vec<_> = (0..table.rows()).map(|row| row as f64).collect();
    let numbered =
        Table::new(table.columns().iter().cloned().chain([(name.clone(), numbers.into())]))?;
    let panel = Panel::from_table(numbered, &options.clone().target_col(name).gaps(Gaps::Missing))?;
    if panel.rows() - panel.gap_rows() != table.rows() {
        return Err(Error::InvalidOption(
            "filling gaps keeps every row, so it cannot `aggregate`; do that first".into(),
        ));
    }
    Ok(panel)
}

fn out_of_step(panel: &Panel, series: usize, start: i64) -> Error {
    Error::Unsuitable(format!(
        "series `{}` begins at {} and runs {}, which is out of step with the start at {}; choose another `start`",
        panel.ids().label(series),
        panel.timeline(series).label(0),
        panel.freq().describe(),
        panel.time_type().format(start)
    ))
}

fn take(name: &str, column: &Column, sources: &[Option<usize>]) -> Result<Column> {
    fn or_missing<T: Copy>(values: &[T], sources: &[Option<usize>], missing: T) -> Vec<T> {
        sources.iter().map(|source| source.map_or(missing, |row| values[row])).collect()
    }
    Ok(match column {
        Column::Float(values) => Column::Float(or_missing(values, sources, f64::NAN)),
        Column::Int(values, kind) => {
            Column::Int(or_missing(values, sources, Column::MISSING), *kind)
        }
        Column::Time(values, kind) => {
            Column::Time(or_missing(values, sources, Column::MISSING), kind.clone())
        }
        Column::Text(text) => {
            let codes = or_missing(text.codes(), sources, Text::MISSING);
            Column::Text(
                Text::from_codes(codes, text.labels().to_vec())
                    .with_categorical(text.is_categorical()),
            )
        }
        _ => {
            return Err(Error::Unsuitable(format!(
                "column `{name}` cannot hold missing values; remove it"
            )));
        }
    })
}
