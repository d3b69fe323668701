//! The earlier origins and the steps ahead at which forecasts are tried.

/// Origins lie about so many steps apart at most, which limits how far back they go.
const WIDEST_SPACING: usize = 7;

/// A forecast for each step of a trial and each of its origins; NaN where there is none.
pub(super) type Forecasts = Vec<Vec<f64>>;

pub(super) struct Trial {
    /// From 1 up, about half as far again each time.
    pub(super) steps: Vec<usize>,
    /// Positions of last known values, in increasing order.
    pub(super) origins: Vec<usize>,
    pub(super) length: usize,
}

fn common_factor(one: usize, other: usize) -> usize {
    if other == 0 { one } else { common_factor(other, one % other) }
}

impl Trial {
    /// Origins among the `usual` positions after `warm_up`, spread over every place in the `period`.
    pub(super) fn new(is_usual: &[bool], warm_up: usize, period: usize) -> Self {
        let length = is_usual.len();
        let longest = (length / 4).clamp(1, (2 * period).max(96));
        let mut steps = vec![1];
        while let Some(&last) = steps.last().filter(|&&last| last < longest) {
            let next = if last.is_power_of_two() { last + last.div_ceil(2) } else { last / 3 * 4 };
            steps.push(next.min(longest));
        }
        let most = (8 * period).clamp(600, 3000);
        let first = warm_up.min(length / 3).max(length.saturating_sub(WIDEST_SPACING * most));
        let least = (length - first).div_ceil(most).max(1);
        let stride = (least..).find(|&stride| common_factor(stride, period) == 1).unwrap_or(1);
        let mut origins: Vec<_> = (first..length - 1).rev().step_by(stride).collect();
        origins.retain(|&origin| is_usual[origin]);
        origins.reverse();
        Self { steps, origins, length }
    }

    /// The origins from which `step` stays within the series.
    pub(super) fn origins_for(&self, step: usize) -> &[usize] {
        &self.origins[..self.origins.partition_point(|origin| origin + step < self.length)]
    }

    /// The value of `forecast` for each step and each origin that has it.
    pub(super) fn map(&self, mut forecast: impl FnMut(usize, usize) -> f64) -> Forecasts {
        let mut all = Vec::with_capacity(self.steps.len());
        for &step in &self.steps {
            all.push(self.origins_for(step).iter().map(|&origin| forecast(origin, step)).collect());
        }
        all
    }

    pub(super) fn filled(&self, value: f64) -> Forecasts {
        self.map(|_, _| value)
    }

    /// How much an origin counts. The oldest counts for about a tenth of the newest.
    pub(super) fn weight(&self, origin: usize) -> f64 {
        let age = (self.length - origin) as f64 / (self.length - self.origins[0]) as f64;
        (1.0 + 2.0 * age).powi(-2)
    }

    /// The mean distance between origins.
    pub(super) fn spacing(&self) -> f64 {
        self.origins
            .first()
            .map_or(1.0, |first| (self.length - first) as f64 / self.origins.len() as f64)
    }

    /// For each member, its squared errors at the first `rows` steps, the recent ones above all,
    /// over the usual values that every member forecasts.
    pub(super) fn losses(
        &self,
        rows: usize,
        members: &[Forecasts],
        actual: &[f64],
        is_usual: &[bool],
    ) -> Vec<f64> {
        let mut losses = vec![0.0; members.len()];
        for (row, &step) in self.steps.iter().enumerate().take(rows) {
            for (column, &origin) in self.origins_for(step).iter().enumerate() {
                let error = |member: &Forecasts| actual[origin + step] - member[row][column];
                if !is_usual[origin + step]
                    || !members.iter().all(|member| error(member).is_finite())
                {
                    continue;
                }
                let weight = self.weight(origin + step).powi(2);
                for (loss, member) in losses.iter_mut().zip(members) {
                    *loss += weight * error(member).powi(2);
                }
            }
        }
        losses
    }
}

/// Where `step` lies among increasing `steps`: the two on either side, and the share of the second.
pub(super) fn between(steps: &[usize], step: usize) -> (usize, usize, f64) {
    let above = steps.partition_point(|&known| known < step);
    if above == 0 || above == steps.len() {
        let end = above.saturating_sub(1);
        return (end, end, 0.0);
    }
    let (low, high) = (steps[above - 1], steps[above]);
    (above - 1, above, (step - low) as f64 / (high - low) as f64)
}

/// The steps of a saved trial, which must increase from 1.
pub(super) fn saved_steps(estimates: &crate::Estimates) -> crate::Result<Vec<usize>> {
    let steps: Vec<_> = estimates.numbers("steps")?.iter().map(|&step| step as usize).collect();
    if steps.first() == Some(&1) && steps.is_sorted_by(|one, other| one < other) {
        return Ok(steps);
    }
    Err(crate::Error::SavedFit("its `steps` do not increase from 1".into()))
}
