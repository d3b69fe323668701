//! The command, run as a user would run it.

mod figures;
mod forecast;
mod manual;
mod mismatches;
mod safety;
mod saved;
mod support;
mod toolbox;
mod wording;
