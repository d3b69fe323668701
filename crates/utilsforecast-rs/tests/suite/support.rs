//! What several subjects share.

use serde_json::Value;

/// A JSON list of numbers, with NaN for null.
pub(crate) fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|own| own.as_f64().unwrap_or(f64::NAN)).collect()
}

/// Equal to 1e-10, relative above 1: the same formula, summed in another order. NaN equals NaN.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| {
        (a - b).abs() <= 1e-10 * b.abs().max(1.0) || (a.is_nan() && b.is_nan())
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "found {found:?}, expected {expected:?}"
    );
}
