//! Several fits to one series, with weights.
//!
//! `Mean`, `Median`, `Auto` and averaged ETS forms all hold their members here. They differ in how
//! they find the weights, and in the uncertainty that they give the result.

use tsframe::Distribution;

use super::{Fit, Parameter};

/// A fit and its weight.
pub(crate) struct Member<F = Fit> {
    pub(crate) weight: f64,
    pub(crate) fit: F,
}

/// How a value from each member becomes one value. The two means round differently, and a saved
/// fit must keep its last digits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    /// The sum of each value times its weight.
    Mean,
    /// The first value plus the mean distance from it, which is exact when the members agree.
    ExactMean,
    /// The middle value, whatever the weights.
    Median,
}

/// At least one member, with weights that add up to one.
pub(crate) struct Combination<F = Fit> {
    members: Vec<Member<F>>,
    rule: Rule,
}

/// Makes the weights add up to one.
pub(crate) fn normalise<F>(members: &mut [Member<F>]) {
    let total: f64 = members.iter().map(|member| member.weight).sum();
    for member in members {
        member.weight /= total;
    }
}

/// Shocks whose standard deviation is `from`, put on the scale of a member whose own is `to`.
pub(crate) fn rescaled(shocks: &[f64], from: f64, to: f64) -> Vec<f64> {
    let ratio = if from > 0.0 { to / from } else { 0.0 };
    shocks.iter().map(|shock| ratio * shock).collect()
}

impl<F> Combination<F> {
    pub(crate) fn new(members: Vec<Member<F>>, rule: Rule) -> Self {
        Self { members, rule }
    }

    pub(crate) fn rule(&self) -> Rule {
        self.rule
    }

    pub(crate) fn members(&self) -> &[Member<F>] {
        &self.members
    }

    pub(crate) fn fits(&self) -> impl Iterator<Item = &F> {
        self.members.iter().map(|member| &member.fit)
    }

    pub(crate) fn weights(&self) -> impl Iterator<Item = f64> {
        self.members.iter().map(|member| member.weight)
    }

    /// Combines the value that `of` gives for each member's position; NaN if any is.
    pub(crate) fn value(&self, of: impl Fn(usize) -> f64) -> f64 {
        self.value_with(&mut Vec::new(), of)
    }

    /// Combines a list from each member, place by place, as far as the shortest goes.
    pub(crate) fn values(&self, lists: &[impl AsRef<[f64]>]) -> Vec<f64> {
        let length = lists.iter().map(|list| list.as_ref().len()).min().unwrap_or(0);
        let mut scratch = Vec::new();
        (0..length)
            .map(|place| self.value_with(&mut scratch, |member| lists[member].as_ref()[place]))
            .collect()
    }

    fn value_with(&self, scratch: &mut Vec<f64>, of: impl Fn(usize) -> f64) -> f64 {
        let weights = self.weights().enumerate();
        match self.rule {
            Rule::Mean => weights.map(|(member, weight)| weight * of(member)).sum(),
            Rule::ExactMean => {
                let first = of(0);
                first + weights.map(|(member, weight)| weight * (of(member) - first)).sum::<f64>()
            }
            Rule::Median => {
                scratch.clear();
                scratch.extend((0..self.members.len()).map(of));
                median(scratch)
            }
        }
    }

    /// Combines a distribution from each member, quantile by quantile.
    pub(crate) fn distribution(&self, parts: impl Iterator<Item = Distribution>) -> Distribution {
        match self.rule {
            Rule::Mean | Rule::ExactMean => Distribution::weighted_mean(self.weights().zip(parts)),
            Rule::Median => Distribution::median_of(parts),
        }
    }

    /// Each weight as a parameter, where `name` says what its member is.
    pub(crate) fn weight_parameters(&self, name: impl Fn(&F) -> String) -> Vec<Parameter> {
        let parameter = |Member { weight, fit }: &Member<F>| {
            Parameter::new(format!("weight of {}", name(fit)), *weight, None)
        };
        self.members.iter().map(parameter).collect()
    }
}

fn median(values: &mut [f64]) -> f64 {
    if values.iter().any(|value| value.is_nan()) {
        return f64::NAN;
    }
    values.sort_unstable_by(f64::total_cmp);
    let (low, high) = (values[(values.len() - 1) / 2], values[values.len() / 2]);
    if low == high { low } else { low + 0.5 * (high - low) }
}
