//! Keeps a small file from unpacking into more than memory can hold.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::Failure;
use crate::limits::{FREE_DECOMPRESSED_BYTES, MAX_DECOMPRESSED_BYTES, MAX_EXPANSION};
use crate::{Error, Result};

/// The bytes that a file may still unpack to.
pub(super) struct Allowance {
    packed: usize,
    limit: u64,
    spent: u64,
}

impl Allowance {
    pub(super) fn new(packed: usize, expansion: u64) -> Self {
        let limit = (packed as u64).saturating_mul(expansion);
        Self {
            packed,
            limit: limit.clamp(FREE_DECOMPRESSED_BYTES, MAX_DECOMPRESSED_BYTES),
            spent: 0,
        }
    }

    pub(super) fn spend(&mut self, bytes: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent <= self.limit {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "{} bytes of the file would unpack to more than the limit of {} MiB; if the file is sound, save it as plain CSV or in parts",
            self.packed,
            self.limit >> 20
        )))
    }

    /// Spends what so many rows and columns take as a table.
    pub(super) fn spend_cells(&mut self, rows: u64, columns: usize) -> Result<()> {
        self.spend(rows.saturating_mul(8 * columns as u64))
    }
}

pub(super) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Failure> {
    const STEP: u64 = 1 << 22;
    let (mut decoder, mut unpacked) = (MultiGzDecoder::new(bytes), Vec::new());
    loop {
        unpacked.try_reserve(STEP as usize).map_err(|_| {
            Error::Limit("the file unpacks to more than memory can hold; split it".into())
        })?;
        if decoder.by_ref().take(STEP).read_to_end(&mut unpacked)? == 0 {
            return Ok(unpacked);
        }
        // Judged by the bytes used so far, so that a large file is refused as quickly as a small one.
        Allowance::new(bytes.len() - decoder.get_ref().len(), MAX_EXPANSION)
            .spend(unpacked.len() as u64)?;
    }
}
