//! The crate's integration tests, in one binary to keep builds short.

mod anomalies;
mod arima;
mod arima_reference;
mod auto;
mod awkward;
mod benchmarks;
mod decompose;
mod engine;
mod ets;
mod ets_reference;
mod extending;
mod histories;
mod intermittent;
mod invented;
mod model_text;
mod pages;
mod recipes;
mod registry;
mod regression;
mod released;
mod report;
mod saved;
mod smoothing;
mod support;
mod theta;
mod wrappers;
