//! The command's words for the options that the libraries' messages point to.

use tsframe::{Hint, Wording};

pub(crate) struct Flags;

fn flag(hint: Hint) -> String {
    match hint {
        Hint::FutureRegressors => "exog".into(),
        _ => hint.name().replace('_', "-"),
    }
}

impl Wording for Flags {
    fn option(&self, hint: Hint) -> Option<String> {
        Some(format!("--{}", flag(hint)))
    }

    fn assignment(&self, hint: Hint, value: &str) -> String {
        let quote = if value.contains(' ') { "'" } else { "" };
        format!("--{} {quote}{value}{quote}", flag(hint))
    }
}

#[cfg(test)]
mod tests {
    use clap::{Arg, Command, CommandFactory};

    use super::*;

    #[test]
    fn every_hint_is_a_flag_that_exists() {
        let mut cli = crate::Cli::command();
        cli.build();
        let arguments = cli.get_subcommands().flat_map(Command::get_arguments);
        let flags: Vec<_> = arguments.filter_map(Arg::get_long).collect();
        for &hint in Hint::ALL {
            assert!(flags.contains(&flag(hint).as_str()), "{hint:?}");
        }
    }
}
