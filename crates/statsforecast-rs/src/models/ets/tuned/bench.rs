//! Runs the kernel with no search around it, so that it can be timed.

use fearless_simd::{Level, dispatch};

use super::kernel::{Data, Kernel};
use super::lanes::{Lanes, Scalar, Wide};
use crate::Result;
use crate::models::ets::form::Form;
use crate::models::ets::system::System;

/// Evaluates ETS(M,Ad,M) `passes` times, with the vectors of `level` or else with scalar arithmetic.
#[inline]
pub(in crate::models::ets) fn passes(
    values: &[f64],
    period: usize,
    passes: usize,
    level: Option<Level>,
) -> Result<f64> {
    let numbers = [vec![0.3, 0.01, 0.1, 0.95, 1.0, 0.0], vec![1.0; period]].concat();
    let (system, data) =
        (&System::new(Form::named("MAdM", None)?, numbers), &Data::new(values, true));
    Ok(match level {
        Some(level) => dispatch!(level, simd => repeat(Wide(simd), system, data, passes)),
        None => repeat(Scalar, system, data, passes),
    })
}

#[inline(always)]
fn repeat<L: Lanes>(lanes: L, system: &System, data: &Data, passes: usize) -> f64 {
    let mut kernel =
        Kernel::<L, true, false>::new(lanes, data.values.len(), system.seasons().len());
    for lane in 0..L::WIDTH {
        kernel.load(lane, system);
    }
    for _ in 0..passes {
        std::hint::black_box(&mut kernel).evaluate(data);
    }
    kernel.read(0, data, &mut []).0
}
