//! Methods that smooth the totals of demand in buckets of several periods.

use std::ops::RangeInclusive;

use super::smoothing::{Search, Smoother, with_scratch};

/// The most widths that are averaged, since each costs a pass over the series.
pub(super) const MOST_WIDTHS: usize = 1000;

/// Which widths of bucket to use, up to the mean time between demands.
#[derive(Clone, Copy)]
pub(super) enum Widths {
    Widest,
    All,
}

/// A smoothing weight for each of a run of widths.
pub(super) struct Aggregated {
    pub(super) narrowest: usize,
    pub(super) alphas: Vec<f64>,
}

/// The mean time between demands, counted from the start.
#[derive(Default)]
struct Spacing {
    seen: usize,
    demands: usize,
    latest: usize,
}

impl Spacing {
    /// The mean up to `origin`, rounded as statsforecast does, with halves going to the even side.
    fn at(&mut self, values: &[f64], origin: usize) -> usize {
        for (&value, time) in values[self.seen..origin].iter().zip(self.seen + 1..) {
            self.demands += usize::from(value > 0.0);
            self.latest = std::hint::select_unpredictable(value > 0.0, time, self.latest);
        }
        self.seen = origin;
        let Some(whole) = self.latest.checked_div(self.demands) else { return 1 };
        whole + usize::from(2 * (self.latest % self.demands) + whole % 2 > self.demands)
    }
}

/// Runs `work` with the total demand before each position, the end included.
fn with_totals<T>(values: &[f64], work: impl FnOnce(&[f64]) -> T) -> T {
    with_scratch(values.len() + 1, |totals| {
        let mut sum = 0.0;
        for (total, value) in totals[1..].iter_mut().zip(values) {
            sum += value;
            *total = sum;
        }
        work(totals)
    })
}

/// The total of the bucket that ends before position `end`.
#[inline]
fn bucket(totals: &[f64], width: usize, end: usize) -> f64 {
    totals[end] - totals[end - width]
}

/// The search over the buckets of one width that end at an origin.
struct Buckets {
    width: usize,
    /// Where the first bucket ends, and how many buckets the search has seen.
    first_end: usize,
    seen: usize,
    search: Search,
}

impl Buckets {
    fn unused() -> Self {
        Self { width: 0, first_end: 0, seen: 0, search: Search::new(0.0) }
    }

    /// The best weight and its rate per period. Earlier work is kept if the buckets line up.
    fn best(&mut self, totals: &[f64], width: usize, origin: usize) -> (f64, f64) {
        let (count, first_end) = (origin / width, width + origin % width);
        if (width, first_end) != (self.width, self.first_end) {
            let search = Search::new(bucket(totals, width, first_end));
            *self = Self { width, first_end, seen: 1, search };
        }
        let from = |index: usize| {
            let (mut end, mut before) =
                (first_end + index * width, totals[first_end + (index - 1) * width]);
            std::iter::from_fn(move || {
                let total = *totals[..=origin].get(end)?;
                end += width;
                Some(total - std::mem::replace(&mut before, total))
            })
        };
        self.search.extend(from(self.seen));
        self.seen = count;
        let (alpha, level) = self.search.best(from(1));
        (alpha, level / width as f64)
    }
}

impl Widths {
    fn up_to(self, spacing: usize) -> RangeInclusive<usize> {
        match self {
            Self::Widest => spacing..=spacing,
            Self::All => 1..=spacing.min(MOST_WIDTHS),
        }
    }

    pub(super) fn estimate(self, values: &[f64]) -> Aggregated {
        let widths = self.up_to(Spacing::default().at(values, values.len()));
        let narrowest = *widths.start();
        let alphas = with_totals(values, |totals| {
            widths.map(|width| Buckets::unused().best(totals, width, values.len()).0).collect()
        });
        Aggregated { narrowest, alphas }
    }

    /// Calls `emit` with the forecast from each of the increasing `origins`. Returns `false` if
    /// widths would have to be left out, which needs a note.
    pub(super) fn rates_at(
        self,
        values: &[f64],
        origins: &[usize],
        mut emit: impl FnMut(f64),
    ) -> bool {
        with_totals(values, |totals| {
            let mut spacing = Spacing::default();
            // Buckets of one period always line up, so they have a search of their own.
            let mut searches = [Buckets::unused(), Buckets::unused()];
            origins.iter().all(|&origin| {
                let (mut sum, mut count) = (0.0, 0);
                for width in self.up_to(spacing.at(values, origin)) {
                    sum += searches[usize::from(width > 1)].best(totals, width, origin).1;
                    count += 1;
                }
                emit(sum / count as f64);
                count < MOST_WIDTHS
            })
        })
    }
}

impl Aggregated {
    pub(super) fn widths(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.narrowest..).zip(self.alphas.iter().copied())
    }

    /// The forecast from the first value, the first two, and so on up to all of them.
    pub(super) fn rates(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; values.len()];
        with_totals(values, |totals| {
            for (width, alpha) in self.widths() {
                // Before the first bucket is full, the rate is the mean so far.
                for origin in 1..width.min(totals.len()) {
                    sums[origin - 1] += totals[origin] / origin as f64;
                }
                for first_end in width..(2 * width).min(totals.len()) {
                    let mut smoother = Smoother::new(alpha, bucket(totals, width, first_end));
                    for origin in (first_end..totals.len()).step_by(width) {
                        smoother.push(bucket(totals, width, origin));
                        sums[origin - 1] += smoother.level() / width as f64;
                    }
                }
            }
        });
        sums.iter_mut().for_each(|sum| *sum /= self.alphas.len() as f64);
        sums
    }
}
