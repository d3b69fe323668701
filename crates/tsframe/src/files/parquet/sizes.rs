//! Checks the sizes that a Parquet file claims, since its reader reserves memory on their word.

use parquet::file::metadata::ParquetMetaData;

use crate::files::Failure;
use crate::files::unpack::Allowance;
use crate::limits::MAX_COLUMNAR_EXPANSION;

pub(super) fn check(bytes: &[u8], metadata: &ParquetMetaData) -> Result<(), Failure> {
    let allowance = || Allowance::new(bytes.len(), MAX_COLUMNAR_EXPANSION);
    let (mut cells, mut pages) = (allowance(), allowance());
    for group in metadata.row_groups() {
        cells.spend_cells(group.num_rows().try_into()?, group.num_columns())?;
        for chunk in group.columns() {
            let start = usize::try_from(
                chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()),
            )?;
            let length = usize::try_from(chunk.compressed_size())?;
            let mut rest = Thrift(
                bytes
                    .get(start..)
                    .and_then(|tail| tail.get(..length))
                    .ok_or("a column lies outside the file")?,
            );
            while !rest.0.is_empty() {
                let page = rest.page().ok_or("a page has a broken header")?;
                pages.spend(page.unpacked)?;
                if page.dictionary_values > 8 * page.unpacked {
                    return Err("a dictionary has more values than bits".into());
                }
            }
        }
    }
    Ok(())
}

#[derive(Default)]
struct Page {
    unpacked: u64,
    packed: u64,
    dictionary_values: u64,
}

/// Bytes in Thrift's compact protocol. The parquet crate keeps its reader of page headers private.
struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn skip(&mut self, bytes: u64) -> Option<()> {
        self.0.split_off(..usize::try_from(bytes).ok()?).map(drop)
    }

    fn varint(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        Some(
            self.0
                .split_off(..length)?
                .iter()
                .rev()
                .fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f)),
        )
    }

    /// Reads a page's header and steps over its contents.
    fn page(&mut self) -> Option<Page> {
        let mut page = Page::default();
        self.fields(&mut Vec::new(), &mut page)?;
        self.skip(page.packed).map(|()| page)
    }

    /// Reads the structure that the field numbers in `path` lead to.
    fn fields(&mut self, path: &mut Vec<u64>, page: &mut Page) -> Option<()> {
        let mut field = 0_u64;
        loop {
            let head = *self.0.split_off_first()?;
            if head & 0x0f == 0 {
                return Some(());
            }
            field = if head >> 4 == 0 {
                self.varint()? >> 1
            } else {
                field.checked_add(u64::from(head >> 4))?
            };
            match head & 0x0f {
                // Booleans are held in the type itself.
                1 | 2 => {}
                3 => self.skip(1)?,
                4..=6 => {
                    // The lowest bit is the sign.
                    let size = (self.varint()? >> 1).min(u32::MAX.into());
                    match (&path[..], field) {
                        ([], 2) => page.unpacked = size,
                        ([], 3) => page.packed = size,
                        ([7], 1) => page.dictionary_values = size,
                        _ => {}
                    }
                }
                7 => self.skip(8)?,
                8 => self.varint().and_then(|length| self.skip(length))?,
                12 if path.len() < 8 => {
                    path.push(field);
                    self.fields(path, page)?;
                    path.pop();
                }
                _ => return None,
            }
        }
    }
}
