//! A series above its components.

use tsframe::{Column, Groups, Table};

use super::{one_of, series_or_first};
use crate::axis::{Clock, Scale};
use crate::chart::{Chart, Key, Shape, Stroke, Swatch};
use crate::figure::Layout;
use crate::style::Ink;
use crate::{Error, Figure, Result};

impl Figure {
    /// One series above its trend, seasons and remainder: the one with that id, or else the first.
    ///
    /// The table has any id columns, a time column, and then columns of floating-point numbers,
    /// as in `unique_id,ds,y,trend,seasonal,remainder,adjusted`. Each of those gets a panel, except
    /// that `adjusted` is drawn over the first.
    pub fn decomposition(table: &Table, id: Option<&str>) -> Result<Self> {
        let columns = table.columns();
        let first = columns.iter().position(|(_, column)| matches!(column, Column::Float(_)));
        let Some(first @ 1..) = first.filter(|_| table.rows() > 0) else {
            return Err(Error::Unsuitable(
                "a decomposition needs rows with a time, followed by the values and their components".into(),
            ));
        };
        let (time_name, times) = &columns[first - 1];
        let (ticks, time_type) = times.clone().into_times(time_name)?;
        let (rows, title, note) = rows_of(&Table::new(columns[..first - 1].to_vec())?, &ticks, id)?;
        let clock = Clock::new(&time_type, ticks[rows[0]], rows.get(1).map(|&row| ticks[row]));
        let line = |values: &[f64]| {
            let points = rows.iter().map(|&row| (clock.place(ticks[row]), values[row]));
            Shape::Line(points.collect(), Stroke::Plain)
        };

        let mut charts: Vec<Chart> = Vec::new();
        let mut keys = Vec::new();
        for (name, column) in &columns[first..] {
            let Column::Float(values) = column else { continue };
            if let Some(top) = charts.first_mut().filter(|_| name == "adjusted") {
                top.add(line(values), Ink::Series(1));
                let swatch = Swatch::Line(Stroke::Plain);
                keys.push(Key::new("Observed", swatch, Ink::Text));
                keys.push(Key::new("Seasonally adjusted", swatch, Ink::Series(1)));
                continue;
            }
            let heading = if charts.is_empty() && name == "y" { "observed" } else { name };
            let mut heading = heading.to_owned();
            heading.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
            let mut chart = Chart::new(heading, Scale::Time(clock.clone()), Scale::Number);
            chart.add(line(values), if charts.is_empty() { Ink::Text } else { Ink::Series(0) });
            charts.push(chart);
        }
        let height = 140.0 * charts.len() as f64 + 40.0;
        let mut figure = Self::new(charts, Layout::Stack, (Self::WIDTH, height)).with_keys(keys);
        figure.notes.extend(note);
        Ok(figure.title(title))
    }
}

/// The rows of one series in order of time, its id, and a note if there are others.
fn rows_of(
    ids: &Table,
    ticks: &[i64],
    id: Option<&str>,
) -> Result<(Vec<usize>, String, Option<String>)> {
    let mut rows: Vec<_> = (0..ticks.len()).collect();
    if ids.columns().is_empty() {
        rows.sort_by_key(|&row| ticks[row]);
        return Ok((rows, id.unwrap_or_default().to_owned(), None));
    }
    let groups = Groups::new(ids, &[ticks])?;
    let series = series_or_first(groups.ids(), id)?;
    let range = groups.offsets()[series]..groups.offsets()[series + 1];
    let label = groups.ids().label(series).into_owned();
    Ok((groups.arrange(rows)[range].to_vec(), label, one_of(groups.ids().len())))
}
