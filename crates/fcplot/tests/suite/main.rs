//! The tests of `fcplot`, in one binary.

mod awkward;
mod axes;
mod browser;
mod kinds;
mod output;
mod report;
mod series;
mod support;
