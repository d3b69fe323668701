//! Excel workbooks. A sheet is rewritten as CSV, so that its titles and header are found alike.

use std::io::{self, Cursor, Read, Write};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::unpack::Allowance;
use super::{Failure, ReadOptions, csv};
use crate::limits::MAX_EXPANSION;
use crate::table::listed;
use crate::text::is_number;
use crate::{Error, Hint, Table};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table, Failure> {
    check_size(bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes))?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = || listed(sheets.iter().map(|sheet| &sheet.name));
    let mut table = |name: &str| -> Result<crate::Result<Table>, Failure> {
        let allowance = Allowance::new(bytes.len(), MAX_EXPANSION);
        let text = as_csv(&mut workbook, name, options.decimal, allowance)?;
        Ok(csv::read(&text, &options.clone().separator(',')))
    };
    if let Some(wanted) = &options.sheet {
        let by_name =
            sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let sheet = by_name.or_else(by_number).ok_or_else(|| {
            Error::InvalidOption(format!(
                "the workbook has no sheet `{wanted}`; set {} to one of {}",
                Hint::Sheet,
                names()
            ))
        })?;
        return Ok(table(&sheet.name)??);
    }
    let mut tables = Vec::new();
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        tables.push((&sheet.name, table(&sheet.name)?));
    }
    if tables.len() > 1 {
        let has_numbers = |table: &Table| {
            let mut cells = table
                .columns()
                .iter()
                .flat_map(|(_, column)| (0..column.len()).filter_map(|row| column.label(row)));
            cells.any(|cell| is_number(&cell))
        };
        tables.retain(|(_, table)| match table {
            Ok(table) => has_numbers(table),
            Err(error) => !matches!(error, Error::Value(_)),
        });
    }
    match tables.len() {
        0 => Err(Error::Format(format!(
            "no visible sheet holds numbers; set {} to one of {}",
            Hint::Sheet,
            names()
        ))
        .into()),
        1 => Ok(tables.remove(0).1?),
        _ => Err(Error::InvalidOption(format!(
            "several sheets hold data: {}; set {}",
            listed(tables.iter().map(|(name, _)| name)),
            Hint::Sheet
        ))
        .into()),
    }
}

/// The sizes that the archive declares are checked first, and then that they are true.
fn check_size(bytes: &[u8]) -> Result<(), Failure> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut allowance = Allowance::new(bytes.len(), MAX_EXPANSION);
    for index in 0..archive.len() {
        allowance.spend(archive.by_index_raw(index)?.size())?;
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink())? > size {
            return Err("a part is larger than it claims".into());
        }
    }
    Ok(())
}

/// The sheet with a line for each of its rows, so that messages give the sheet's row numbers.
fn as_csv(
    workbook: &mut Workbook,
    name: &str,
    decimal: Option<char>,
    mut allowance: Allowance,
) -> Result<String, Failure> {
    let mut reader = workbook.worksheet_cells_reader(name)?;
    let (mut cells, mut written) = (Vec::new(), Vec::new());
    while let Some(cell) = reader.next_cell()? {
        let start = written.len();
        write_cell(cell.get_value(), decimal, &mut written)?;
        if written.len() > start {
            allowance.spend((written.len() - start) as u64)?;
            cells.push((cell.get_position(), start..written.len()));
        }
    }
    cells.sort_by_key(|(position, _)| *position);
    cells.dedup_by_key(|(position, _)| *position);
    let columns = || cells.iter().map(|((_, column), _)| *column);
    let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));

    let (mut text, mut line) = (Vec::new(), 0);
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        let (skipped, mut column) = (row[0].0.0 - line, first);
        allowance.spend(u64::from(skipped) + 8 * u64::from(last - first))?;
        text.resize(text.len() + skipped as usize, b'\n');
        line += skipped;
        for ((_, cell_column), place) in row {
            text.resize(text.len() + (cell_column - column) as usize, b',');
            text.extend_from_slice(&written[place.clone()]);
            column = *cell_column;
        }
        text.resize(text.len() + (last - column) as usize, b',');
    }
    Ok(String::from_utf8(text)?)
}

fn write_cell(value: &DataRef, decimal: Option<char>, out: &mut Vec<u8>) -> io::Result<()> {
    let mut text = |label: &str| {
        csv::write_text(&label.trim().replace(['\r', '\n'], " "), out);
        Ok(())
    };
    match value {
        DataRef::Empty => Ok(()),
        DataRef::SharedString(label) => text(label),
        DataRef::String(label) | DataRef::DateTimeIso(label) | DataRef::DurationIso(label) => {
            text(label)
        }
        DataRef::Int(number) => write!(out, "{number}"),
        DataRef::Float(number) => {
            csv::write_number(number, decimal, out);
            Ok(())
        }
        DataRef::Bool(truth) => write!(out, "{truth}"),
        DataRef::Error(error) => write!(out, "{error}"),
        DataRef::DateTime(time) if time.is_duration() || !(0.0..3e6).contains(&time.as_f64()) => {
            write!(out, "{}", time.as_f64())
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let civil = jiff::civil::DateTime::new(year as i16, month as i8, day as i8, 0, 0, 0, 0);
            let Ok(midnight) = civil else { return write!(out, "{year}-{month}-{day}") };
            // Times filled down by adding 1/24 drift by some milliseconds, which the sheet hides.
            let millis = ((i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second))
                * 1000
                + i64::from(milli);
            let millis =
                if (10..990).contains(&milli) { millis } else { (millis + 500) / 1000 * 1000 };
            let civil = midnight.saturating_add(jiff::SignedDuration::from_millis(millis));
            match () {
                () if moment.as_f64() < 1.0 => write!(out, "{}", civil.time()),
                () if civil.time() == jiff::civil::Time::midnight() => {
                    write!(out, "{}", civil.date())
                }
                () => write!(out, "{civil}"),
            }
        }
    }
}
