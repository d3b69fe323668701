//! `fcast models`.

use std::fmt::Write;

use anyhow::Result;
use clap::Args;
use statsforecast_rs::AnyModel;
use statsforecast_rs::registry::{self, ModelInfo};

use crate::{Completion, output};

#[derive(Args)]
#[command(after_help = "Examples:\n  fcast models\n  fcast models AutoETS")]
pub(crate) struct Models {
    /// A model to describe in full
    name: Option<String>,
}

impl Models {
    pub(crate) fn run(self) -> Result<Completion> {
        let mut text = String::new();
        match self.name {
            Some(name) => match registry::find(&name) {
                Some(info) => describe(&mut text, info)?,
                // Model text that names no known model explains itself.
                None => writeln!(text, "{}", name.parse::<AnyModel>()?)?,
            },
            None => {
                for info in registry::all() {
                    writeln!(text, "{}\n    {}", signature(info), info.summary)?;
                }
                writeln!(
                    text,
                    "\nEvery model also takes alias=NAME. `fcast models NAME` explains a model's arguments."
                )?;
            }
        }
        output::print(&text)?;
        Ok(Completion::Whole)
    }
}

fn signature(info: &ModelInfo) -> String {
    let arguments: Vec<_> = (info.arguments.iter())
        .map(|argument| {
            argument
                .default
                .as_ref()
                .map_or(argument.name.into(), |default| format!("{}={default}", argument.name))
        })
        .collect();
    if arguments.is_empty() {
        info.name.into()
    } else {
        format!("{}({})", info.name, arguments.join(", "))
    }
}

fn describe(text: &mut String, info: &ModelInfo) -> std::fmt::Result {
    writeln!(text, "{}\n\n{}\n", signature(info), info.summary)?;
    let width =
        info.arguments.iter().map(|argument| argument.name.len()).fold("alias".len(), usize::max);
    for argument in &info.arguments {
        writeln!(text, "  {:width$}  {}", argument.name, argument.help)?;
    }
    writeln!(text, "  {:width$}  The name of its column.\n\nExamples:", "alias")?;
    info.examples.iter().try_for_each(|example| writeln!(text, "  --models '{example}'"))
}
