//! Many series in one buffer, told apart by where each starts.

/// Where each of some lengths starts when they are laid end to end, and then their sum.
pub(crate) fn offsets_of(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// The parts of `values` between neighbouring `offsets`.
pub(crate) fn split_mut<'a, T>(mut values: &'a mut [T], offsets: &[usize]) -> Vec<&'a mut [T]> {
    offsets
        .windows(2)
        .map(|ends| values.split_off_mut(..ends[1] - ends[0]).unwrap_or_default())
        .collect()
}
