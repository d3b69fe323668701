//! The tests of `fcplot`, in one binary.

mod awkward;
mod axes;
mod kinds;
mod output;
mod series;
mod support;
