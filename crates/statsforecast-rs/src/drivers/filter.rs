//! Takes the level and the season out of a column, so that neither is credited to a driver.

use crate::history::Cycles;

/// The season at a time is the mean of this many cycles on either side.
const CYCLES: usize = 6;
/// The level is the mean of a cycle on either side, and of at least this many values.
const SHORTEST_REACH: usize = 13;

pub(super) struct Filter {
    /// 1 where the series was observed, and 0 elsewhere.
    seen: Vec<f64>,
    reach: usize,
    period: usize,
    /// One over the number of observations in each window of the level, and of the season.
    shares: [Vec<f64>; 2],
    sums: Vec<f64>,
}

/// Calls `with` on the sum of the `values` within `reach` strides of each position.
fn window_sums(
    values: &mut [f64],
    stride: usize,
    reach: usize,
    sums: &mut Vec<f64>,
    with: impl Fn(usize, f64, f64) -> f64,
) {
    let (count, span) = (values.len(), stride * reach);
    // Running sums along each stride, padded so that no window needs a test for the ends.
    sums.clear();
    sums.resize(span + stride, 0.0);
    sums.extend(&*values);
    sums.resize(count + 2 * span + stride, 0.0);
    for place in span + stride..sums.len() {
        sums[place] += sums[place - stride];
    }
    let windows = sums.iter().zip(&sums[2 * span + stride..]);
    for (position, (value, (before, through))) in values.iter_mut().zip(windows).enumerate() {
        *value = with(position, *value, through - before);
    }
}

impl Filter {
    /// For the rows at which `values` are observed.
    pub(super) fn new(values: &[f64], cycles: &Cycles) -> Self {
        let yearly = cycles.slow.filter(|&year| year < 60.0 && values.len() as f64 >= 3.0 * year);
        let period = yearly.map_or(cycles.period(), |year| year.round() as usize);
        let reach = cycles.period().max(SHORTEST_REACH);
        let seen: Vec<_> = values.iter().map(|value| f64::from(!value.is_nan())).collect();
        let mut sums = Vec::new();
        let shares = [(1, reach), (period, CYCLES)].map(|(stride, reach)| {
            let mut counts = seen.clone();
            window_sums(&mut counts, stride, reach, &mut sums, |_, _, count| {
                count.max(1.0).recip()
            });
            counts
        });
        Self { seen, reach, period, shares, sums }
    }

    /// The share of a column's noise that the filter leaves in it.
    pub(super) fn freedom(&self) -> f64 {
        let mean = |shares: &[f64]| {
            crate::numeric::ridge::dot(shares, &self.seen) / self.seen.iter().sum::<f64>()
        };
        (1.0 - mean(&self.shares[0]))
            * if self.period > 1 { 1.0 - mean(&self.shares[1]) } else { 1.0 }
    }

    /// Each observed value less the mean of its neighbours, and zero for the others.
    pub(super) fn without_level(&mut self, column: &[f64]) -> Vec<f64> {
        let mask = |(&value, &seen): (&f64, &f64)| if seen > 0.0 { value } else { 0.0 };
        let mut values: Vec<_> = column.iter().zip(&self.seen).map(mask).collect();
        let (seen, shares) = (&self.seen, &self.shares[0]);
        window_sums(&mut values, 1, self.reach, &mut self.sums, |row, value, sum| {
            seen[row] * (value - sum * shares[row])
        });
        values
    }

    /// The same, less the mean of that at the same place in nearby cycles.
    pub(super) fn apply(&mut self, column: &[f64]) -> Vec<f64> {
        let mut values = self.without_level(column);
        if self.period > 1 {
            let (seen, shares) = (&self.seen, &self.shares[1]);
            let less_mean =
                |row: usize, value: f64, sum: f64| seen[row] * (value - sum * shares[row]);
            window_sums(&mut values, self.period, CYCLES, &mut self.sums, less_mean);
        }
        values
    }
}
