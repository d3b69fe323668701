//! Centres and spreads that a few wild values do not move. All skip missing values.

/// The quantile at `probability`, interpolated between ranks; NaN if nothing was observed.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, probability: f64) -> f64 {
    let mut observed: Vec<_> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = observed.len().checked_sub(1) else { return f64::NAN };
    let rank = probability * last as f64;
    let (_, &mut low, above) = observed.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let high = above.iter().copied().reduce(f64::min).unwrap_or(low);
    low + rank.fract() * (high - low)
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The lower of the middle values, which unlike a median is always one that occurs.
pub(crate) fn usual(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut observed: Vec<_> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = observed.len().checked_sub(1) else { return f64::NAN };
    *observed.select_nth_unstable_by(last / 2, f64::total_cmp).1
}

/// The standard deviation of normal errors of these sizes, judged by the size that four in five
/// stay below. So an event that is commoner than one in five counts as noise.
pub(crate) fn spread(errors: impl IntoIterator<Item = f64>) -> f64 {
    const NORMAL_SIZE: f64 = 1.281_551_565_544_6;
    quantile(errors.into_iter().map(f64::abs), 0.8) / NORMAL_SIZE
}

/// The median of the values within `reach` steps of each position; NaN where there is none.
pub(crate) fn running_median(values: &[f64], reach: usize) -> Vec<f64> {
    let mut window: Vec<f64> = Vec::new();
    let mut medians = Vec::with_capacity(values.len());
    let observed = |position: usize| values.get(position).copied().filter(|value| !value.is_nan());
    for newest in 0..values.len() + reach {
        if let Some(leaving) = newest.checked_sub(2 * reach + 1).and_then(observed) {
            window.remove(window.partition_point(|&value| value < leaving));
        }
        if let Some(entering) = observed(newest) {
            window.insert(window.partition_point(|&value| value < entering), entering);
        }
        if newest >= reach {
            medians.push(match window.len() {
                0 => f64::NAN,
                count => window[(count - 1) / 2].midpoint(window[count / 2]),
            });
        }
    }
    medians
}

/// The slope on which all of `slopes` agree: the gentlest, or none if their signs differ.
pub(crate) fn gentlest(slopes: impl IntoIterator<Item = f64>) -> f64 {
    let agreed = |one: f64, other: f64| {
        if one * other > 0.0 { one.abs().min(other.abs()).copysign(one) } else { 0.0 }
    };
    slopes.into_iter().reduce(agreed).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn medians_skip_gaps_and_shorten_their_window_at_the_ends() {
        let values = [1.0, 9.0, f64::NAN, 3.0, 4.0, 100.0];
        assert_eq!(running_median(&values, 1), [5.0, 5.0, 6.0, 3.5, 4.0, 52.0]);
        assert_eq!((median(values), quantile(values, 0.875)), (4.0, 54.5));
        assert!(median([f64::NAN]).is_nan());
    }
}
