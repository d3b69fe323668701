//! The command, run as a user would run it.

mod forecast;
mod safety;
mod saved;
mod support;
mod toolbox;
