//! Missing values, for models whose equations cannot skip them.

use std::borrow::Cow;

/// A series made complete: gaps are bridged by straight lines, and a missing end is cut off.
pub(crate) struct Completed<'a> {
    pub(crate) values: Cow<'a, [f64]>,
    /// The number of missing values cut from the end, over which a forecast must first step.
    pub(crate) trailing: usize,
    interpolated: usize,
}

impl<'a> Completed<'a> {
    /// Completes a series that starts with an observed value.
    pub(crate) fn new(all: &'a [f64]) -> Self {
        let end = all.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1);
        let mut values = Cow::Borrowed(&all[..end]);
        let (mut previous, mut interpolated) = (0, 0);
        for next in (1..end).filter(|&position| !all[position].is_nan()) {
            for position in previous + 1..next {
                let share = (position - previous) as f64 / (next - previous) as f64;
                values.to_mut()[position] = all[previous] + share * (all[next] - all[previous]);
                interpolated += 1;
            }
            previous = next;
        }
        Self { values, trailing: all.len() - end, interpolated }
    }

    /// What to tell the user, if any value was made up.
    pub(crate) fn note(&self) -> Option<String> {
        match self.interpolated {
            0 => None,
            1 => Some("1 missing value was interpolated".into()),
            count => Some(format!("{count} missing values were interpolated")),
        }
    }
}
