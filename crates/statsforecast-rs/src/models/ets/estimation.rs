//! What is estimated, and by what measure.

use super::system::SEASONS;
use crate::text::choices;

choices! {
    /// What the estimation of an [`ETS`](super::ETS) form optimises.
    pub enum Estimation {
        /// The likelihood, with three guards against overfitting. The seasonal starting states stay
        /// at those of a classical decomposition. `30 β / α` is added to minus twice the
        /// log-likelihood, and for an undamped additive trend so is `(n b / max |y|)²`, with `b` the
        /// starting trend and `n` the number of observations. Criteria are those of the plain
        /// likelihood at the result.
        Penalized = "penalized",
        /// The plain likelihood, from several starting points and to a tight tolerance.
        Likelihood = "likelihood",
    }
}

choices! {
    /// Where the starting states of an [`ETS`](super::ETS) form come from.
    pub enum InitialStates {
        /// They are optimised along with the parameters.
        Estimated = "estimated",
        /// The season comes from a classical decomposition, and the level and trend from the first
        /// ten seasonally adjusted values. They still count as parameters in the criteria.
        Heuristic = "heuristic",
    }
}

/// Which numbers of a form are optimised.
#[derive(Clone, Copy)]
pub(super) struct Roles {
    pub(super) free: [bool; SEASONS + 1],
    /// The count of all that is taken from the data, by heuristic too, with the variance.
    pub(super) parameters: usize,
}

impl Roles {
    #[inline]
    pub(super) fn is_free(&self, index: usize) -> bool {
        self.free[index.min(SEASONS)]
    }
}
