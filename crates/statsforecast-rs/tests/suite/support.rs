//! Helpers that the tests share.

/// Asserts agreement to `tolerance`, relative to the larger of 1 and the expected size.
/// NaN agrees with NaN alone.
#[track_caller]
pub(crate) fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}: lengths differ");
    for (position, (&a, &e)) in actual.iter().zip(expected).enumerate() {
        let close =
            a == e || (a - e).abs() <= tolerance * e.abs().max(1.0) || (a.is_nan() && e.is_nan());
        assert!(close, "{what}: position {position} is {a}, expected {e}");
    }
}

/// Seeded standard normal draws.
pub(crate) fn noise(seed: u64, count: usize) -> Vec<f64> {
    use rand::{RngExt, SeedableRng};
    let mut generator = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| generator.sample(rand_distr::StandardNormal)).collect()
}
