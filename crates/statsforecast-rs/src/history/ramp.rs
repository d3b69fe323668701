//! The climb of a new series to the level at which it has since stayed.

use crate::numeric::{robust, stats};

/// The number of first values that belong to such a climb, or 0. Models would take it for a trend
/// that goes on, or for part of a season of this `period`.
pub(crate) fn length(values: &[f64], period: usize) -> usize {
    const SHORTEST_PLATEAU: usize = 7;
    let count = values.len();
    let shortest = (count / 5).max(SHORTEST_PLATEAU);
    if count < shortest + 3 {
        return 0;
    }
    // Days and hours are judged over their whole cycle, and longer steps with their neighbours.
    let reach = if count >= 8 * period { period / 2 } else { 0 };
    let smooth = robust::running_median(values, reach.max(1));
    let level = robust::median(smooth[count - shortest..].iter().copied());
    let first = smooth[0].min(values[0]);
    let end = smooth.iter().position(|&value| value >= 0.96 * level).unwrap_or(count);
    let (climb, plateau) = (&smooth[..end], &smooth[end..]);
    let on_the_way = |value: &&f64| (0.1..0.9).contains(&((**value - first) / (level - first)));
    let steep = climb.iter().filter(on_the_way).count();
    let is_climb = first >= 0.0
        && smooth[0] < 0.5 * robust::quantile(plateau.iter().copied(), 0.05)
        && steep >= 2;
    if !is_climb || plateau.len() < shortest {
        return 0;
    }
    let (earlier, later) = values[end..].split_at(plateau.len() / 2);
    let rise = robust::median(later.iter().copied()) - robust::median(earlier.iter().copied());
    let mean = stats::mean(&values[end..]);
    let noise = robust::spread(values[end..].iter().map(|value| value - mean))
        / (later.len() as f64).sqrt();
    let would_have_risen = 0.8 * (level - first) / steep as f64 * later.len() as f64;
    let is_level = rise.abs() + noise < (0.4 * would_have_risen).min(0.2 * level);
    if !is_level {
        return 0;
    }
    (end..count).find(|&time| !values[time].is_nan()).unwrap_or(0)
}
