//! Methods that split demand into its size and how often it comes.

use super::smoothing::{Search, Smoother, with_scratch};

/// The parameters of Croston's method.
#[derive(Clone, Copy)]
pub(super) struct Croston {
    pub(super) size_alpha: f64,
    pub(super) interval_alpha: f64,
    pub(super) correction: f64,
}

/// The parameters of the method of Teunter, Syntetos and Babai.
#[derive(Clone, Copy)]
pub(super) struct Tsb {
    pub(super) size_alpha: f64,
    pub(super) probability_alpha: f64,
}

fn first_demand(values: &[f64]) -> (usize, f64) {
    values
        .iter()
        .copied()
        .enumerate()
        .find(|&(_, demand)| demand > 0.0)
        .unwrap_or((values.len(), 0.0))
}

/// The size of each demand and the time since the one before, gathered origin by origin.
struct Demands<'a> {
    sizes: &'a mut [f64],
    intervals: &'a mut [f64],
    count: usize,
    seen: usize,
    waited: i64,
}

impl<'a> Demands<'a> {
    /// `scratch` has two places for each value.
    fn new(scratch: &'a mut [f64]) -> Self {
        let (sizes, intervals) = scratch.split_at_mut(scratch.len() / 2);
        Self { sizes, intervals, count: 0, seen: 0, waited: 0 }
    }

    /// Gathers up to `origin`, and returns where the new demands lie. Demand is too random to
    /// branch on, so every value is written and a zero is overwritten by the next.
    #[inline]
    fn gather(&mut self, values: &[f64], origin: usize) -> std::ops::Range<usize> {
        let before = self.count;
        for &value in &values[self.seen..origin] {
            self.waited += 1;
            self.sizes[self.count] = value;
            self.intervals[self.count] = self.waited as f64;
            self.count += usize::from(value > 0.0);
            self.waited = std::hint::select_unpredictable(value > 0.0, 0, self.waited);
        }
        self.seen = origin;
        before..self.count
    }
}

impl Croston {
    pub(super) const CLASSIC: Self = Self { size_alpha: 0.1, interval_alpha: 0.1, correction: 1.0 };
    pub(super) const CORRECTED: Self = Self { correction: 0.95, ..Self::CLASSIC };

    /// Calls `emit` with the forecast from each of the increasing `origins`.
    pub(super) fn rates_at(
        self,
        values: &[f64],
        origins: impl Iterator<Item = usize>,
        mut emit: impl FnMut(f64),
    ) {
        let (position, first) = first_demand(values);
        let mut size = Smoother::new(self.size_alpha, first);
        let mut interval = Smoother::new(self.interval_alpha, (position + 1) as f64);
        with_scratch(2 * values.len(), |scratch| {
            let mut demands = Demands::new(scratch);
            for origin in origins {
                for index in demands.gather(values, origin) {
                    size.push(demands.sizes[index]);
                    interval.push(demands.intervals[index]);
                }
                let rate = size.level() / interval.level() * self.correction;
                emit(if origin > position { rate } else { 0.0 });
            }
        });
    }

    /// Calls `emit` with the best weights and the forecast at each of the increasing `origins`.
    pub(super) fn optimize_at(values: &[f64], origins: &[usize], mut emit: impl FnMut(Self, f64)) {
        let (position, first) = first_demand(values);
        let (mut sizes, mut intervals) = (Search::new(first), Search::new((position + 1) as f64));
        let mut latest = (Self::CLASSIC, 0.0);
        with_scratch(2 * values.len(), |scratch| {
            let mut demands = Demands::new(scratch);
            for &origin in origins {
                let new = demands.gather(values, origin);
                if !new.is_empty() {
                    let best = |search: &mut Search, all: &[f64]| {
                        search.extend(all[new.clone()].iter().copied());
                        search.best(all[..new.end].iter().copied())
                    };
                    let (size_alpha, size) = best(&mut sizes, demands.sizes);
                    let (interval_alpha, interval) = best(&mut intervals, demands.intervals);
                    latest = (Self { size_alpha, interval_alpha, ..latest.0 }, size / interval);
                }
                emit(latest.0, latest.1);
            }
        });
    }
}

impl Tsb {
    /// Calls `emit` with the forecast from each of the increasing `origins`.
    pub(super) fn rates_at(
        self,
        values: &[f64],
        origins: impl Iterator<Item = usize>,
        mut emit: impl FnMut(f64),
    ) {
        let (position, mut size) = first_demand(values);
        let mut probability = Smoother::new(self.probability_alpha, f64::from(position == 0));
        let mut seen = 0;
        for origin in origins {
            for &value in &values[seen..origin] {
                let occurred = f64::from(value > 0.0);
                size += occurred * self.size_alpha * (value - size);
                probability.push(occurred);
            }
            seen = origin;
            emit(size * probability.level());
        }
    }
}
