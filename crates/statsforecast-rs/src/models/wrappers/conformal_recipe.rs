//! Conformal settings that suit a request.

use tsframe::Levels;

use super::conformal::{Conformal, ConformalMethod};
use crate::AnyModel;

/// With fewer errors than this, a single one moves the usual bounds too far.
const LEAST_WINDOWS: usize = 40;

impl Conformal {
    /// Calibrates `model` for these levels, up to `horizon` steps ahead.
    ///
    /// It ranks the errors ([`FiniteSample`](ConformalMethod::FiniteSample)) from the last 40
    /// origins, one step apart, or from as many more as the widest level needs.
    ///
    /// ```
    /// use statsforecast_rs::{models::{Conformal, Naive}, tsframe::Levels};
    ///
    /// let model = Conformal::for_levels(Naive::new(), 6, &Levels::new(&[80.0, 99.0], &[])?);
    /// assert!(model.to_string().contains("n_windows=99"));
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub fn for_levels(model: impl Into<AnyModel>, horizon: usize, levels: &Levels) -> Self {
        Self::new(model)
            .h(horizon)
            .n_windows(levels.errors_needed().max(LEAST_WINDOWS))
            .step_size(1)
            .method(ConformalMethod::FiniteSample)
    }
}
