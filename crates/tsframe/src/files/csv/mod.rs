//! Text files with a separator between fields.

mod body;
mod cells;
mod fields;
mod formula;
mod iso;
mod write;

pub(super) use write::write;

use super::ReadOptions;
use crate::{Error, Result, Table};

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table> {
    let text = std::str::from_utf8(bytes)
        .map_err(|_| Error::Format("the file is not UTF-8 text".into()))?;
    let separator = options.separator.map_or(b',', |own| own as u8);
    let mut fields = fields::Fields::new(text, separator);
    let names: Vec<_> =
        fields.record().into_iter().map(|own| fields::unquoted(own).into_owned()).collect();
    let rules = vec![cells::Rule::Any; names.len()];
    let body = body::read(fields, &rules)?;
    let mut table = Table::new(names.into_iter().zip(body.columns))?.with_warnings(body.warnings);
    table.source = body.source;
    Ok(table)
}
