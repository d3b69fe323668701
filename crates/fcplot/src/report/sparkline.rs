//! A forecast the size of a word, in few enough bytes that every series can have one.

use crate::axis::Extent;

const WIDTH: f64 = 240.0;
const HEIGHT: f64 = 64.0;
/// Longer stretches are cut down to the extremes of this many parts.
const HISTORY_PARTS: usize = 18;
const FORECAST_PARTS: usize = 6;

/// The recent history, the forecasts and their band, as an `<svg>` that the page's styles colour.
pub(super) fn sparkline(history: &[f64], points: &[f64], band: &[(f64, f64)]) -> String {
    let history = &history[history.len().saturating_sub((3 * points.len()).max(24))..];
    let (lows, highs): (Vec<_>, Vec<_>) = band.iter().copied().unzip();
    let mut extent = Extent::default();
    [history, points, &lows, &highs].into_iter().flatten().for_each(|&value| extent.add(value));
    let Some((low, high)) = extent.0 else { return String::new() };
    let last = (history.len() + points.len()).saturating_sub(1).max(1) as f64;
    let place = |values: &[f64], start: usize, parts: usize| -> Vec<_> {
        let spot = |position: usize| {
            let share = if high > low { (values[position] - low) / (high - low) } else { 0.5 };
            let x = 3.0 + (start + position) as f64 / last * (WIDTH - 6.0);
            let y = HEIGHT - 3.0 - share.clamp(0.0, 1.0) * (HEIGHT - 6.0);
            (!values[position].is_nan()).then_some((x.round() as i32, y.round() as i32))
        };
        extremes(values, parts).into_iter().map(spot).collect()
    };
    let mut outline = place(&highs, history.len(), FORECAST_PARTS);
    outline.extend(place(&lows, history.len(), FORECAST_PARTS).into_iter().rev());
    if let [Some((x, top)), Some((_, bottom))] = outline[..] {
        outline = [(x - 3, top), (x + 3, top), (x + 3, bottom), (x - 3, bottom)].map(Some).into();
    }
    format!(
        "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\"><path class=b d=\"{}\"/><path class=h d=\"{}\"/><path class=f d=\"{}\"/></svg>",
        path(&outline),
        path(&place(history, 0, HISTORY_PARTS)),
        path(&place(points, history.len(), FORECAST_PARTS)),
    )
}

/// The positions of the lowest and highest value in each part, in order.
fn extremes(values: &[f64], parts: usize) -> Vec<usize> {
    if values.len() <= 2 * parts {
        return (0..values.len()).collect();
    }
    let of_part = |part: usize| {
        let positions = part * values.len() / parts..(part + 1) * values.len() / parts;
        let known = positions.clone().filter(|&at| !values[at].is_nan());
        let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        let ends = [known.clone().min_by(by_value), known.max_by(by_value)];
        let [low, high] = ends.map(|end| end.unwrap_or(positions.start));
        [low.min(high), low.max(high)]
    };
    (0..parts).flat_map(of_part).collect()
}

/// Path data in relative steps, which are shorter. Each run opens with a step of nothing, so that
/// a lone point still shows.
fn path(spots: &[Option<(i32, i32)>]) -> String {
    let (mut data, mut previous) = (String::new(), None);
    for &spot in spots {
        match (previous, spot) {
            (None, Some((x, y))) => data += &format!("M{x} {y}l0 0"),
            (Some((from_x, from_y)), Some((x, y))) => {
                data += &format!(" {} {}", x - from_x, y - from_y)
            }
            (_, None) => {}
        }
        previous = spot;
    }
    data.replace(" -", "-")
}
