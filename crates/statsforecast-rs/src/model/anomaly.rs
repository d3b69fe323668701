//! A value that is not a series' usual behaviour.

use crate::text::choices;

choices! {
    /// What an [`Anomaly`] is.
    pub enum Kind {
        /// A value far above or below its level, to which the series returns. A passing shock is
        /// a run of spikes. So are the last values, while it is too early to tell.
        Spike = "spike",
        /// The first value at a new level that lasts.
        Shift = "shift",
    }
}

/// A value that is not a series' usual behaviour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Anomaly {
    /// Its position in the series, from 0.
    pub position: usize,
    /// The value that was observed.
    pub value: f64,
    /// The value that its neighbours and the season suggest; for a shift, at the earlier level.
    pub expected: f64,
    /// Whether it passed or lasted.
    pub kind: Kind,
    /// How far it is from that, in standard deviations of the usual noise. It is negative if below.
    pub score: f64,
}
