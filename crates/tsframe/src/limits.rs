//! Bounds on what input may ask for. They lie far above real use, so that a slip such as a
//! mistyped year gets a quick refusal rather than an attempt to fill the memory.

/// The most rows that filling gaps may add to one series.
pub const MAX_GAP_ROWS_PER_SERIES: usize = 5_000_000;
/// The most rows that filling gaps may add to a panel.
pub const MAX_GAP_ROWS: usize = 500_000_000;
