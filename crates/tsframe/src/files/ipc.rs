//! Arrow IPC files and streams.

use std::io::{Cursor, Write};

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_ipc::writer::FileWriter;

use super::Failure;
use crate::Table;

pub(super) fn read(bytes: &[u8]) -> Result<Table, Failure> {
    let reader: Box<dyn RecordBatchReader> = match bytes.starts_with(b"ARROW1") {
        true => Box::new(FileReader::try_new(Cursor::new(bytes), None)?),
        false => Box::new(StreamReader::try_new(bytes, None)?),
    };
    let schema = reader.schema();
    let mut batches = reader.collect::<Result<Vec<_>, _>>()?;
    if batches.is_empty() {
        batches.push(RecordBatch::new_empty(schema));
    }
    Ok(Table::from_arrow(&batches)?)
}

pub(super) fn write(table: &Table, file: impl Write) -> Result<(), Failure> {
    let batch = table.to_arrow()?;
    let mut writer = FileWriter::try_new(file, batch.schema_ref())?;
    writer.write(&batch)?;
    Ok(writer.finish()?)
}
