//! What kind of values a series has.

use crate::numeric::stats;

/// Whether all values are whole numbers that are not negative.
pub(crate) fn are_counts(values: &[f64]) -> bool {
    values.iter().all(|&value| value.is_nan() || (value >= 0.0 && value.fract() == 0.0))
}

/// Zero for a series that has never been negative, and otherwise no limit.
pub(crate) fn floor(values: &[f64]) -> f64 {
    if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 }
}

/// Whether a series stays put most of the time, as a salary or a tariff does, and its moves are
/// not those of a season of this `period`.
pub(crate) fn moves_in_steps(values: &[f64], period: usize) -> bool {
    let share_still = |lag: usize| {
        let changes =
            values.iter().zip(values.iter().skip(lag)).map(|(before, after)| after - before);
        let still =
            changes.filter(|change| !change.is_nan()).map(|change| f64::from(change == 0.0));
        stats::mean(&still.collect::<Vec<_>>())
    };
    // Small counts repeat by chance, and unlike steps do so just as often further apart.
    let next = share_still(1);
    next >= 0.6 && (2..=3).chain([period]).all(|lag| lag == 1 || share_still(lag).max(0.0) < next)
}

/// Whether counts are so small that chance, as in Poisson's distribution, is most of what moves them.
pub(crate) fn are_small_counts(counts: &[f64]) -> bool {
    const LARGEST_MEAN: f64 = 6.0;
    const FEWEST_VALUES: usize = 20;
    let changes = counts.windows(2).map(|pair| pair[1] - pair[0]);
    let ((squares, pairs), mean) = (stats::sum_of_squares(changes), stats::mean(counts));
    // The square of a change between two Poisson counts is twice their mean, on average.
    pairs >= FEWEST_VALUES && mean <= LARGEST_MEAN && squares / pairs as f64 > mean
}
