//! What the zeros of a series say: a launch, an end, or times of the week when it is closed.

use super::calendar::Calendar;
use crate::numeric::stats;

/// A run of zeros with less chance than this, were they to fall at random, has a cause.
const IMPROBABLE: f64 = 0.001;
/// The mean time between demands above which they count as intermittent (Syntetos, Boylan and
/// Croston, *On the categorization of demand patterns*, 2005).
const INTERMITTENT_SPACING: f64 = 1.32;

/// How far back a small demand shows that a place is not closed.
const QUIET_CYCLES: usize = 100;

/// The number of opening values, if they are the time before a launch; otherwise 0.
pub(crate) fn launch(values: &[f64]) -> usize {
    let first = values.iter().position(|value| value.abs() > 0.0).unwrap_or(0);
    if stands_apart(&values[..first], &values[first..]) { first } else { 0 }
}

/// The number of closing values, if they are the time after demand has ended; otherwise 0.
pub(crate) fn closure(values: &[f64]) -> usize {
    let end = values.iter().rposition(|value| value.abs() > 0.0).map_or(0, |last| last + 1);
    if stands_apart(&values[end..], &values[..end]) { values.len() - end } else { 0 }
}

/// Whether a `run` without demand is improbable beside the `rest`, and over twice as long as any
/// run there, which a season or a lull would match.
fn stands_apart(run: &[f64], rest: &[f64]) -> bool {
    let zeros = run.iter().filter(|&&value| value == 0.0).count();
    let longest = rest.split(|&value| value != 0.0).map(<[f64]>::len).max().unwrap_or(0);
    if zeros <= 2 * longest.max(1) {
        return false;
    }
    let places = rest.iter().filter(|value| !value.is_nan()).count();
    let demands = rest.iter().filter(|value| value.abs() > 0.0).count();
    let misses_the_run = |placed| (places - placed) as f64 / (places + zeros - placed) as f64;
    (0..demands).map(misses_the_run).product::<f64>() < IMPROBABLE
}

/// Whether demand is never negative and often absent, and has not lately become steady.
pub(crate) fn is_intermittent(values: &[f64]) -> bool {
    let observed = || values.iter().filter(|value| !value.is_nan());
    let share = observed().filter(|&&value| value > 0.0).count() as f64 / observed().count() as f64;
    let steady = observed().rev().take_while(|&&value| value > 0.0).count();
    observed().all(|&value| value >= 0.0)
        && INTERMITTENT_SPACING * share < 1.0
        && share.powf(steady as f64) >= IMPROBABLE
}

/// The places in a cycle at which there is never any demand, such as Sundays or nights.
#[derive(Clone, Default)]
pub(crate) struct Closed(Vec<bool>);

impl Closed {
    /// Looks at each of the `periods`, shortest first. A place that is closed in a short one stays
    /// closed in a multiple of it.
    pub(crate) fn find(values: &[f64], periods: &[usize], calendar: &Calendar) -> Self {
        let mut closed = Self::default();
        if !values.contains(&0.0) {
            return closed;
        }
        for &period in periods {
            let known = closed.0.len().max(1);
            if values.len() < 2 * period || !period.is_multiple_of(known) {
                continue;
            }
            let mut places = vec![Vec::new(); period];
            for (time, &value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                places[calendar.phase(time, period)].push(value == 0.0);
            }
            let mut found = closed_places(&places);
            // A stray unit or two show a quiet time, where a shop that opens would sell more.
            let recent = values.iter().enumerate().rev().take(QUIET_CYCLES * period);
            for (time, _) in recent.filter(|(_, value)| [1.0, 2.0].contains(value)) {
                found[calendar.phase(time, period)] = false;
            }
            for (place, &was_closed) in found.iter_mut().zip(closed.0.iter().cycle()) {
                *place |= was_closed;
            }
            if found.contains(&true) {
                closed = Self(found);
            }
        }
        closed
    }

    pub(crate) fn at(&self, position: usize, calendar: &Calendar) -> bool {
        !self.0.is_empty() && self.0[calendar.phase(position, self.0.len())]
    }

    /// The values, with those at closed times marked as missing.
    pub(crate) fn masked(&self, values: &[f64], calendar: &Calendar) -> Vec<f64> {
        let masked = |time: usize| if self.at(time, calendar) { f64::NAN } else { values[time] };
        (0..values.len()).map(masked).collect()
    }

    /// The number of closed places and the length of their cycle, if there are any.
    pub(crate) fn count(&self) -> Option<(usize, usize)> {
        let closed = self.0.iter().filter(|&&closed| closed).count();
        (closed > 0).then_some((closed, self.0.len()))
    }
}

/// Which places are closed, given whether each of their values was zero. Chance is judged by how
/// often the other places had zeros in the same cycles.
fn closed_places(places: &[Vec<bool>]) -> Vec<bool> {
    /// A shop that opens on a few Sundays is still closed on Sundays, if this many show it.
    const LOOK_BACK: usize = 30;
    const MOST_EXCEPTIONS: usize = 2;
    let zeros_in_last = |place: &[bool], count: usize| {
        place.iter().rev().take(count).filter(|&&is_zero| is_zero).count()
    };
    let run_of = |place: &Vec<bool>| {
        let run = place.iter().rev().take_while(|&&is_zero| is_zero).count();
        let zeros = zeros_in_last(place, LOOK_BACK);
        let has_reopened = zeros_in_last(place, 2) == 0;
        if zeros + MOST_EXCEPTIONS >= LOOK_BACK && !has_reopened { run.max(zeros) } else { run }
    };
    let runs: Vec<_> = places.iter().map(run_of).collect();
    let is_suspect = |place: usize| runs[place] >= places[place].len().clamp(2, 4);
    // Neighbouring places that have never been open bear each other out.
    let (count, never_open) =
        (places.len(), |place: usize| is_suspect(place) && runs[place] == places[place].len());
    let is_closed = |place: usize| {
        let (mut zeros, mut seen) = (0, 0);
        for other in (0..places.len()).filter(|&other| !is_suspect(other)) {
            zeros += zeros_in_last(&places[other], runs[place]);
            seen += places[other].len().min(runs[place]);
        }
        let chance = (zeros as f64 + 0.5) / (seen as f64 + 1.0);
        // A quiet place has more zeros than the others without being closed.
        let together = if never_open(place) {
            1 + [1, count - 1].iter().filter(|&by| never_open((place + by) % count)).count()
        } else {
            1
        };
        let chance = chance.sqrt().powf((together * runs[place]) as f64);
        seen > 0 && chance < IMPROBABLE.sqrt() / places.len() as f64
    };
    (0..places.len()).map(|place| is_suspect(place) && is_closed(place)).collect()
}

/// Whether zeros mostly fall at places in the cycle that mostly have them, as at dusk and dawn.
pub(super) fn follows_season(values: &[f64], period: usize, calendar: &Calendar) -> bool {
    let mut places = vec![Vec::new(); period];
    for (time, &value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        places[calendar.phase(time, period)].push(f64::from(value == 0.0));
    }
    let squares = |flags: &[f64]| {
        let share = stats::mean(flags);
        if flags.is_empty() { 0.0 } else { flags.len() as f64 * share * (1.0 - share) }
    };
    let (within, all) = (places.iter().map(|flags| squares(flags)).sum::<f64>(), places.concat());
    let used = places.iter().filter(|flags| !flags.is_empty()).count();
    within * (all.len() as f64) < 0.6 * squares(&all) * (all.len() - used) as f64
}
