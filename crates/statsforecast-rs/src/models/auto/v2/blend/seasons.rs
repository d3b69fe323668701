//! Which of the possible seasons a series shows, and how each is to be estimated.

use super::pattern::Pattern;

/// A longer season has too many states to estimate one by one, and is left to a decomposition.
const LONGEST_DIRECT_SEASON: usize = 100;
/// The values that must follow a first cycle before it can be judged.
const FEWEST_REPEATS: usize = 3;

pub(super) struct Seasons {
    /// Every length above 1, in increasing order.
    possible: Vec<usize>,
    observed: usize,
    /// The season that the usual members estimate for themselves.
    pub(super) direct: Option<usize>,
    /// That, and the longer ones that repeat.
    pub(super) decomposed: Vec<usize>,
    /// The patterns of the shortest season and of the longest other one, where they repeat.
    pub(super) short: Option<Pattern>,
    pub(super) long: Option<Pattern>,
}

impl Seasons {
    /// The seasons of a series with its gaps filled, of which so many values were `observed`.
    pub(super) fn find(complete: &[f64], observed: usize, lengths: &[usize]) -> Self {
        let mut possible: Vec<_> = lengths.iter().copied().filter(|&length| length > 1).collect();
        possible.sort_unstable();
        possible.dedup();
        let held_twice = &possible[..possible.partition_point(|&length| 2 * length <= observed)];
        let direct = held_twice.first().copied().filter(|&length| length <= LONGEST_DIRECT_SEASON);
        let (mut decomposed, mut long): (Vec<_>, _) = (direct.into_iter().collect(), None);
        for &length in &held_twice[decomposed.len()..] {
            if let Some(pattern) = Pattern::find(complete, length, decomposed.last().copied()) {
                long = Some(pattern);
                decomposed.push(length);
            }
        }
        let mut seasons = Self { possible, observed, direct, decomposed, short: None, long };
        let short = direct.or(seasons.begun_again().filter(|&length| observed < 2 * length));
        seasons.short = short.and_then(|length| Pattern::find(complete, length, None));
        seasons
    }

    pub(super) fn shortest(&self) -> Option<usize> {
        self.possible.first().copied()
    }

    /// The shortest season, if a few values follow its first cycle.
    pub(super) fn begun_again(&self) -> Option<usize> {
        self.shortest().filter(|length| self.observed >= length + FEWEST_REPEATS)
    }
}
