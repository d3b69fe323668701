//! Whole numbers, as both columns and times hold them.

/// Marks a whole number or a tick that is missing.
pub(crate) const MISSING: i64 = i64::MIN;

/// The type that whole numbers came as, so that they can go back as the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the primitive type of that name")]
pub enum IntType {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    /// Held as the `i64` with the same bits.
    U64,
}

#[cfg(any(feature = "arrow", feature = "polars"))]
impl IntType {
    /// This type if it holds all of `values`, and otherwise `I64`: the future of an 8-bit time
    /// may not fit in 8 bits.
    pub(crate) fn holding(self, values: &[i64]) -> Self {
        let range = match self {
            Self::I64 | Self::U64 => return self,
            Self::I8 => i8::MIN.into()..=i8::MAX.into(),
            Self::I16 => i16::MIN.into()..=i16::MAX.into(),
            Self::I32 => i32::MIN.into()..=i32::MAX.into(),
            Self::U8 => 0..=u8::MAX.into(),
            Self::U16 => 0..=u16::MAX.into(),
            Self::U32 => 0..=u32::MAX.into(),
        };
        let fits = |value: &i64| range.contains(value) || *value == MISSING;
        if values.iter().all(fits) { self } else { Self::I64 }
    }
}
