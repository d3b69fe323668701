//! The bytes of a file. Copying a large one into memory takes a third as long as parsing it, so
//! the threads share that too.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use rayon::prelude::*;

use crate::limits::fits_in_memory;

const PIECE: usize = 8 << 20;

pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    // A pipe has no length, and is read in order.
    let length = usize::try_from(file.metadata()?.len()).unwrap_or(0);
    if cfg!(unix) && length > PIECE && fits_in_memory(length / size_of::<f64>()) {
        bytes = vec![0; length];
        let pieces = bytes.par_chunks_mut(PIECE).enumerate();
        pieces.try_for_each(|(index, piece)| read_at(&file, piece, (index * PIECE) as u64))?;
        file.seek(SeekFrom::Start(length as u64))?;
    }
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(unix)]
fn read_at(file: &File, piece: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, piece, offset)
}

#[cfg(not(unix))]
fn read_at(_: &File, _: &mut [u8], _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_pieces_of_a_large_file_keep_their_order() {
        let bytes: Vec<_> = (0..251).collect::<Vec<u8>>().repeat(2 * super::PIECE / 250);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes).unwrap();
        assert!(super::read(file.path()).unwrap() == bytes);
    }
}
