//! JSON Lines, or an array of records. They are rewritten as CSV, which gives the columns their types.

use serde_json::{Deserializer, Value};

use super::unpack::Allowance;
use super::{ReadOptions, csv};
use crate::limits::MAX_EXPANSION;
use crate::{Error, Result, Table};

pub(super) fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let record = text.strip_prefix('[').unwrap_or(text).trim_start().strip_prefix('{');
    record.is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Table> {
    let (mut names, mut known) = (Vec::<String>::new(), foldhash::HashSet::default());
    let (mut rows, mut count) = (Vec::new(), 0);
    let mut allowance = Allowance::new(text.len(), MAX_EXPANSION);
    let mut values = Deserializer::from_str(text).into_iter::<Value>();
    let mut start = 0;
    while let Some(value) = values.next() {
        let written = &text[std::mem::replace(&mut start, values.byte_offset())..];
        let records = match value.map_err(|error| {
            Error::Format(format!("the file is not valid JSON: {error}; correct it"))
        })? {
            Value::Array(records) => records,
            record => vec![record],
        };
        for record in records {
            count += 1;
            let Value::Object(record) = record else {
                return Err(Error::Format(format!(
                    "record {count} is not an object such as {{\"ds\": 1, \"y\": 2.5}}; correct it"
                )));
            };
            // The parser sorts keys, but the order of the columns should be that of the file.
            let mut new: Vec<_> =
                record.keys().filter(|&name| !known.contains(name)).cloned().collect();
            let head = &written[..written.floor_char_boundary(1 << 14)];
            new.sort_by_cached_key(|name| head.find(&format!("\"{name}\"")).unwrap_or(usize::MAX));
            known.extend(new.iter().cloned());
            names.extend(new);
            allowance.spend_cells(1, names.len())?;
            for name in &names {
                match record.get(name) {
                    None | Some(Value::Null) => {}
                    Some(Value::String(string)) => csv::write_text(string, &mut rows),
                    Some(Value::Number(number)) => {
                        csv::write_number(number, options.decimal, &mut rows)
                    }
                    Some(other) => csv::write_text(&other.to_string(), &mut rows),
                }
                rows.push(b',');
            }
            rows.push(b'\n');
        }
    }
    csv::read_rows(names, &String::from_utf8_lossy(&rows), options)
}
