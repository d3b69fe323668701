//! Cuts lines and bands at missing values, and thins long ones without losing their extremes.
//!
//! Everything here is in pixels. Once thinned, a gap shows only if it covers a column of pixels.

use crate::chart::Point;

fn columns<T>(items: &[T], x: impl Fn(&T) -> f64) -> impl Iterator<Item = &[T]> {
    items.chunk_by(move |a, b| x(a) as i64 == x(b) as i64)
}

/// Whether there are more than two of the items to a pixel.
pub(super) fn is_dense<T>(items: &[T], x: impl Fn(&T) -> f64) -> bool {
    const FEW: usize = 200;
    items.len() > FEW && items.len() as f64 > 2.0 * (x(&items[items.len() - 1]) - x(&items[0]))
}

/// The lowest and highest point of each column, in their order, or a gap if it has none.
pub(super) fn extremes(points: Vec<Point>) -> Vec<Point> {
    if !is_dense(&points, |point| point.0) {
        return points;
    }
    let mut kept = Vec::new();
    for column in columns(&points, |point| point.0) {
        let known = || column.iter().enumerate().filter(|(_, point)| !point.1.is_nan());
        let low = known().min_by(|a, b| a.1.1.total_cmp(&b.1.1)).map_or(0, |(at, _)| at);
        let high = known().max_by(|a, b| a.1.1.total_cmp(&b.1.1)).map_or(0, |(at, _)| at);
        kept.push(column[low.min(high)]);
        kept.extend((low != high).then(|| column[low.max(high)]));
    }
    kept
}

/// The outer edges of a band in each column. Pixels count downwards, so `low` is the larger.
pub(super) fn envelope(edges: Vec<(f64, f64, f64)>) -> Vec<(f64, f64, f64)> {
    if !is_dense(&edges, |edge| edge.0) {
        return edges;
    }
    columns(&edges, |edge| edge.0).map(outermost).collect()
}

/// The middle of some edges, with the furthest that they reach each way.
pub(super) fn outermost(edges: &[(f64, f64, f64)]) -> (f64, f64, f64) {
    let middle = (edges[0].0 + edges[edges.len() - 1].0) / 2.0;
    let widen = |(x, low, high): (f64, f64, f64), edge: &(f64, f64, f64)| {
        (x, low.max(edge.1), high.min(edge.2))
    };
    edges.iter().fold((middle, f64::NAN, f64::NAN), widen)
}

/// The stretches between gaps.
pub(super) fn runs<T>(items: &[T], is_gap: impl FnMut(&T) -> bool) -> impl Iterator<Item = &[T]> {
    items.split(is_gap).filter(|run| !run.is_empty())
}
