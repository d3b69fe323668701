//! The crate's integration tests, in one binary to keep builds short.

mod benchmarks;
mod decompose;
mod support;
