//! Sample paths, laid out one after the other.

use tsframe::Distribution;

/// The paths of a linear model, in which a shock moves the value `j` steps later by `weights[j]`
/// times its size. Weights beyond those given are zero.
pub(crate) fn linear(points: &[f64], weights: &[f64], shocks: &[f64]) -> Vec<f64> {
    let mut values = Vec::with_capacity(shocks.len());
    for shocks in shocks.chunks(points.len()) {
        values.extend((0..shocks.len()).map(|step| {
            let effects = shocks[..=step].iter().rev().zip(weights);
            points[step] + effects.map(|(shock, weight)| shock * weight).sum::<f64>()
        }));
    }
    values
}

/// The distribution of the paths at each of their `steps`.
pub(crate) fn distributions(values: &[f64], steps: usize) -> Vec<Distribution> {
    let at = |step: usize| values[step..].iter().step_by(steps).copied().collect();
    (0..steps).map(|step| Distribution::from_samples(at(step))).collect()
}
