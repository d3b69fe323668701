//! Tests of the public interface, with a module for each subject.

#[cfg(feature = "arrow")]
mod arrow;
mod atomic;
#[cfg(feature = "files")]
mod files;
#[cfg(feature = "polars")]
mod polars;
