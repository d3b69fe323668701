//! The crate's behaviour, seen through its public API.

mod diagnostics;
mod splits;
mod support;
