//! What `settings!` records about a model.

use std::any::TypeId;

use super::setting::Arguments;
use crate::Result;

/// An argument of a built-in model.
#[derive(Debug)]
#[non_exhaustive]
pub struct ArgumentInfo {
    /// Its name in model text.
    pub name: &'static str,
    /// What it means.
    pub help: &'static str,
    /// Its default as model text; `None` if it is required.
    pub default: Option<String>,
}

/// A model whose settings were declared with `settings!`.
pub(crate) trait Declared: Sized {
    const NAME: &'static str;
    const SUMMARY: &'static str;
    const EXAMPLES: &'static [&'static str];
    /// Whether its first setting takes every unnamed argument.
    const GATHERS: bool;

    fn arguments() -> Vec<ArgumentInfo>;

    fn from_arguments(written: &Arguments) -> Result<Self>;

    /// Adds the type of every model inside this one.
    fn inner_types(&self, types: &mut Vec<TypeId>);
}
