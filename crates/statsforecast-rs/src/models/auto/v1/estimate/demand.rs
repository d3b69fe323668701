//! What the zeros of a series say about its demand.

/// The mean time between demands above which they count as intermittent (Syntetos, Boylan and
/// Croston, *On the categorization of demand patterns*, 2005).
const INTERMITTENT_SPACING: f64 = 1.32;
/// A run with less chance than this, were demands to fall at random, shows a change.
const IMPROBABLE: f64 = 0.001;

/// The number of opening values, if they are the time before a launch; otherwise 0.
pub(super) fn launch(values: &[f64]) -> usize {
    let first = values.iter().position(|value| value.abs() > 0.0).unwrap_or(0);
    if stands_apart(&values[..first], &values[first..]) { first } else { 0 }
}

/// The number of closing values, if they are the time after demand has ended; otherwise 0.
pub(super) fn closure(values: &[f64]) -> usize {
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
pub(super) fn is_intermittent(values: &[f64]) -> bool {
    let observed = || values.iter().filter(|value| !value.is_nan());
    let share = observed().filter(|&&value| value > 0.0).count() as f64 / observed().count() as f64;
    let steady = observed().rev().take_while(|&&value| value > 0.0).count();
    observed().all(|&value| value >= 0.0)
        && INTERMITTENT_SPACING * share < 1.0
        && share.powf(steady as f64) >= IMPROBABLE
}
