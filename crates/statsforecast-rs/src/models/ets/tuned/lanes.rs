//! The arithmetic that the kernel needs, on one number or on a SIMD vector of them.
//!
//! Only correctly rounded operations are offered, so every instruction set gives the same bits.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;

/// A way to compute on [`WIDTH`](Self::WIDTH) numbers at once.
pub(super) trait Lanes: Copy {
    type Vector: Copy
        + Add<Output = Self::Vector>
        + Sub<Output = Self::Vector>
        + Mul<Output = Self::Vector>
        + Div<Output = Self::Vector>;
    type Mask: Copy;
    const WIDTH: usize;

    fn splat(self, value: f64) -> Self::Vector;
    fn lanes(vector: &Self::Vector) -> &[f64];
    fn lanes_mut(vector: &mut Self::Vector) -> &mut [f64];
    fn less(left: Self::Vector, right: Self::Vector) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// The smaller number; unspecified if either is NaN.
    fn min(left: Self::Vector, right: Self::Vector) -> Self::Vector;

    /// Applies a function that has no vector form to each pair of lanes.
    #[inline(always)]
    fn zip(
        mut left: Self::Vector,
        right: Self::Vector,
        f: impl Fn(f64, f64) -> f64,
    ) -> Self::Vector {
        for (left, &right) in Self::lanes_mut(&mut left).iter_mut().zip(Self::lanes(&right)) {
            *left = f(*left, right);
        }
        left
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scalar;

impl Lanes for Scalar {
    type Vector = f64;
    type Mask = bool;
    const WIDTH: usize = 1;

    fn splat(self, value: f64) -> f64 {
        value
    }

    fn lanes(vector: &f64) -> &[f64] {
        std::slice::from_ref(vector)
    }

    fn lanes_mut(vector: &mut f64) -> &mut [f64] {
        std::slice::from_mut(vector)
    }

    fn less(left: f64, right: f64) -> bool {
        left < right
    }

    fn select(mask: bool, yes: f64, no: f64) -> f64 {
        if mask { yes } else { no }
    }

    fn min(left: f64, right: f64) -> f64 {
        if left < right { left } else { right }
    }
}

/// The native vectors of an instruction set.
#[derive(Clone, Copy)]
pub(super) struct Wide<S>(pub(super) S);

impl<S: Simd> Lanes for Wide<S> {
    type Vector = S::f64s;
    type Mask = <S::f64s as SimdBase<S>>::Mask;
    const WIDTH: usize = S::f64s::LEN;

    #[inline(always)]
    fn splat(self, value: f64) -> Self::Vector {
        S::f64s::splat(self.0, value)
    }

    #[inline(always)]
    fn lanes(vector: &Self::Vector) -> &[f64] {
        vector.as_slice()
    }

    #[inline(always)]
    fn lanes_mut(vector: &mut Self::Vector) -> &mut [f64] {
        vector.as_mut_slice()
    }

    #[inline(always)]
    fn less(left: Self::Vector, right: Self::Vector) -> Self::Mask {
        left.simd_lt(right)
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector {
        mask.select(yes, no)
    }

    #[inline(always)]
    fn min(left: Self::Vector, right: Self::Vector) -> Self::Vector {
        left.min(right)
    }
}
