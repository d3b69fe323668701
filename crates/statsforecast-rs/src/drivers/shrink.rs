//! Ridge regression that learns how much to shrink each group of columns, and which drivers to keep.
//!
//! Each group's coefficients have a normal prior, whose variance is the one that makes the data
//! likeliest (MacKay, *Bayesian interpolation*, 1992).

use nalgebra::{DMatrix, DVector};

use super::design::Tag;
use crate::numeric::ridge::{dot, less_columns};
use crate::numeric::{robust, stats};

/// How many error variances a lone driver must explain, and a group of its columns.
const EVIDENCE_FOR_A_DRIVER: f64 = 4.0;
const EVIDENCE_FOR_A_GROUP: f64 = 2.0;
/// The history is cut into this many stretches, and each is forecast from the others.
const FOLDS: usize = 4;
const ROUNDS: usize = 4;

pub(super) struct Column {
    pub(super) tag: Tag,
    pub(super) values: Vec<f64>,
}

pub(super) struct Problem {
    pub(super) target: Vec<f64>,
    /// The share of the rows that are free to vary, once level and season are taken out.
    pub(super) freedom: f64,
    /// How many robust standard deviations an error counts for at most.
    pub(super) clip: f64,
}

pub(super) struct Solution {
    pub(super) tags: Vec<Tag>,
    pub(super) coefficients: DVector<f64>,
    pub(super) covariance: DMatrix<f64>,
    /// The share of the target's squares that is left.
    pub(super) unexplained: f64,
}

/// A regression on some of the columns.
struct Regression<'a> {
    problem: &'a Problem,
    columns: Vec<&'a Column>,
    /// The products of the columns within each fold.
    grams: Vec<DMatrix<f64>>,
    /// The prior variance of each coefficient.
    priors: Vec<f64>,
    /// The target, with wild errors drawn in.
    tamed: Vec<f64>,
    /// The variance of an error, raised for errors that go together.
    noise: f64,
    coefficients: DVector<f64>,
    covariance: DMatrix<f64>,
}

fn fold(values: &[f64], fold: usize) -> &[f64] {
    &values[fold * values.len() / FOLDS..(fold + 1) * values.len() / FOLDS]
}

impl<'a> Regression<'a> {
    fn new(problem: &'a Problem, columns: Vec<&'a Column>) -> Self {
        let (width, variance) =
            (columns.len(), stats::residual_sd(problem.target.iter().copied(), 0).powi(2));
        let gram = |part: usize| {
            let mut gram = DMatrix::zeros(width, width);
            for (one, other) in (0..width).flat_map(|one| (0..=one).map(move |other| (one, other)))
            {
                gram[(one, other)] =
                    dot(fold(&columns[one].values, part), fold(&columns[other].values, part));
                gram[(other, one)] = gram[(one, other)];
            }
            gram
        };
        Self {
            grams: (0..FOLDS).map(gram).collect(),
            priors: vec![16.0 * variance; width],
            tamed: problem.target.clone(),
            noise: 0.25 * variance,
            coefficients: DVector::zeros(width),
            covariance: DMatrix::zeros(width, width),
            problem,
            columns,
        }
    }

    fn gram(&self) -> DMatrix<f64> {
        self.grams[1..].iter().fold(self.grams[0].clone(), |sum, gram| sum + gram)
    }

    fn moments(&self, part: Option<usize>) -> DVector<f64> {
        let moment = |column: &&Column| match part {
            Some(part) => dot(fold(&column.values, part), fold(&self.tamed, part)),
            None => dot(&column.values, &self.tamed),
        };
        DVector::from_iterator(self.columns.len(), self.columns.iter().map(moment))
    }

    fn factorised(&self, mut gram: DMatrix<f64>) -> Option<nalgebra::Cholesky<f64, nalgebra::Dyn>> {
        for (index, prior) in self.priors.iter().enumerate() {
            gram[(index, index)] += self.noise / prior + 1e-10 * gram[(index, index)];
        }
        gram.cholesky()
    }

    fn errors(&self) -> Vec<f64> {
        let columns = self.columns.iter().map(|column| &column.values[..]);
        less_columns(&self.problem.target, columns.zip(&self.coefficients))
    }

    /// How far the data, and not the prior, decide these coefficients. It counts up to their number.
    fn determined(&self, members: &[usize]) -> f64 {
        members
            .iter()
            .map(|&index| (1.0 - self.covariance[(index, index)] / self.priors[index]).max(0.0))
            .sum()
    }

    fn members(&self, is_member: impl Fn(Tag) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&index| is_member(self.columns[index].tag)).collect()
    }

    /// The columns of each group of each driver.
    fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let key = |index: usize| (self.columns[index].tag.driver, self.columns[index].tag.group);
        for index in 0..self.columns.len() {
            match groups.iter_mut().find(|group| key(group[0]) == key(index)) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups
    }

    /// Solves, and then learns the noise and the priors from the result, so many times.
    fn settle(&mut self, rounds: usize) -> Option<()> {
        let (gram, target, groups) = (self.gram(), &self.problem.target, self.groups());
        let least = 1e-12 * stats::residual_sd(target.iter().copied(), 0).powi(2);
        for round in 1..=rounds {
            let factor = self.factorised(gram.clone())?;
            self.coefficients = factor.solve(&self.moments(None));
            self.covariance = factor.inverse() * self.noise;
            if round == rounds {
                break;
            }
            let mut errors = self.errors();
            let limit = self.problem.clip * robust::spread(errors.iter().copied());
            for ((tamed, value), error) in self.tamed.iter_mut().zip(target).zip(&mut errors) {
                let kept = if limit > 0.0 { error.clamp(-limit, limit) } else { *error };
                (*tamed, *error) = (value - *error + kept, kept);
            }
            let squares = dot(&errors, &errors).max(least);
            let together = (dot(&errors, &errors[1..]) / squares).clamp(0.0, 0.85);
            let free = self.problem.freedom * errors.len() as f64
                - self.determined(&self.members(|_| true));
            for group in &groups {
                let sizes: f64 =
                    group.iter().map(|&member| self.coefficients[member].powi(2)).sum();
                let prior = (sizes / self.determined(group).max(1e-6)).max(least);
                group.iter().for_each(|&member| self.priors[member] = prior);
            }
            self.noise = squares / free.max(1.0) * (1.0 + together) / (1.0 - together);
        }
        Some(())
    }

    /// The squares of the fitted values of some columns, beyond what noise would give them.
    fn evidence(&self, members: &[usize], gram: &DMatrix<f64>) -> f64 {
        quadratic(gram, &self.coefficients, members) / self.noise - self.determined(members)
    }

    /// For each driver, by how much it lowers the squared errors of folds that it was not fitted to.
    fn held_out_gains(&self, drivers: &[Vec<usize>]) -> Option<Vec<f64>> {
        let (gram, moments) = (self.gram(), self.moments(None));
        let mut gains = vec![0.0; drivers.len()];
        for (part, held_gram) in self.grams.iter().enumerate() {
            let held_moments = self.moments(Some(part));
            let coefficients =
                self.factorised(&gram - held_gram)?.solve(&(&moments - &held_moments));
            let left = held_moments - held_gram * &coefficients;
            for (gain, members) in gains.iter_mut().zip(drivers) {
                let along: f64 =
                    members.iter().map(|&index| coefficients[index] * left[index]).sum();
                *gain += (2.0 * along + quadratic(held_gram, &coefficients, members)) / self.noise;
            }
        }
        Some(gains)
    }

    /// The columns of the drivers that help out of sample, of so many that were `tried`, without the
    /// groups that add nothing.
    fn helpful(&self, tried: usize) -> Option<Vec<usize>> {
        /// A driver that varied in one fold alone cannot be tested, and must have this much evidence.
        const BEYOND_DOUBT: f64 = 25.0;
        let gram = self.gram();
        let last = self.columns.iter().map(|column| column.tag.driver).max().unwrap_or(0);
        let drivers: Vec<_> =
            (0..=last).map(|driver| self.members(|tag| tag.driver == driver)).collect();
        // The best of many useless drivers looks good, and more so among few rows.
        let free = self.problem.freedom * self.tamed.len() as f64;
        let needed = (EVIDENCE_FOR_A_DRIVER + 2.0 * (tried as f64).ln()) * (1.0 + 20.0 / free);
        let (mut kept, groups) = (Vec::new(), self.groups());
        for (members, gain) in drivers.iter().zip(self.held_out_gains(&drivers)?) {
            let evidence = self.evidence(members, &gram);
            if (gain > 0.0 && evidence > needed)
                || (evidence > BEYOND_DOUBT.max(needed) && gain > -0.05 * evidence)
            {
                let groups = groups.iter().filter(|group| members.contains(&group[0]));
                kept.extend(
                    groups
                        .filter(|group| self.evidence(group, &gram) > EVIDENCE_FOR_A_GROUP)
                        .flatten(),
                );
            }
        }
        kept.sort_unstable();
        Some(kept)
    }

    fn keep(&mut self, kept: &[usize]) {
        self.columns = kept.iter().map(|&index| self.columns[index]).collect();
        self.priors = kept.iter().map(|&index| self.priors[index]).collect();
        self.grams.iter_mut().for_each(|gram| *gram = gram.select_rows(kept).select_columns(kept));
    }
}

fn quadratic(gram: &DMatrix<f64>, coefficients: &DVector<f64>, members: &[usize]) -> f64 {
    let row = |one: usize| {
        members.iter().map(|&other| gram[(one, other)] * coefficients[other]).sum::<f64>()
    };
    members.iter().map(|&one| coefficients[one] * row(one)).sum()
}

/// All the columns, unless they are so many that they could fit the noise. Then those that plainly
/// explain something are taken one by one, the best first.
fn affordable<'a>(problem: &Problem, columns: &'a [Column]) -> Vec<&'a Column> {
    let free = problem.freedom * problem.target.len() as f64;
    let most = (free / 3.0) as usize;
    if columns.len() <= most {
        return columns.iter().collect();
    }
    // What is left of the target and of each column, once the chosen ones are taken out.
    let mut errors = problem.target.clone();
    let mut left: Vec<_> = columns.iter().map(|column| (column, column.values.clone())).collect();
    let mut chosen: Vec<&Column> = Vec::new();
    while chosen.len() < most {
        left.retain(|(column, rest)| dot(rest, rest) > 1e-6 * dot(&column.values, &column.values));
        let explained = |rest: &[f64]| dot(rest, &errors).powi(2) / dot(rest, rest);
        let gains = left.iter().map(|(_, rest)| explained(rest)).enumerate();
        let Some((best, gain)) = gains.max_by(|one, other| one.1.total_cmp(&other.1)) else {
            break;
        };
        let noise = (dot(&errors, &errors) - gain) / (free - chosen.len() as f64);
        if gain <= 2.0 * (columns.len() as f64).ln() * noise {
            break;
        }
        let (column, direction) = left.remove(best);
        for values in left.iter_mut().map(|(_, rest)| rest).chain([&mut errors]) {
            let along = dot(values, &direction) / dot(&direction, &direction);
            *values = less_columns(values, [(&direction[..], &along)].into_iter());
        }
        chosen.push(column);
    }
    chosen.sort_by_key(|column| column.tag.number);
    chosen
}

/// The effects of the columns that help; `None` if none does. Given the errors that `columns` leave
/// and their variance, `promising` offers more.
pub(super) fn solve(
    problem: &Problem,
    columns: &[Column],
    promising: impl FnOnce(&[f64], f64) -> Vec<Column>,
) -> Option<Solution> {
    let mut drivers: Vec<_> = columns.iter().map(|column| column.tag.driver).collect();
    drivers.dedup();
    let (offered, columns) = (columns.len(), affordable(problem, columns));
    let tried = if columns.len() < offered { offered } else { drivers.len().max(1) };
    let mut regression = Regression::new(problem, columns.clone());
    regression.settle(ROUNDS)?;
    let more = promising(&regression.errors(), regression.noise);
    if !more.is_empty() {
        let mut all: Vec<_> = columns.into_iter().chain(affordable(problem, &more)).collect();
        all.sort_by_key(|column| column.tag.number);
        regression = Regression::new(problem, all);
        regression.settle(ROUNDS)?;
    }
    regression.keep(&regression.helpful(tried)?);
    regression.settle(2)?;
    let errors = regression.errors();
    let solution = Solution {
        tags: regression.columns.iter().map(|column| column.tag).collect(),
        coefficients: regression.coefficients,
        covariance: regression.covariance,
        unexplained: dot(&errors, &errors) / dot(&problem.target, &problem.target),
    };
    let is_finite =
        solution.coefficients.iter().chain(&solution.covariance).all(|value| value.is_finite());
    (is_finite && !solution.tags.is_empty()).then_some(solution)
}
