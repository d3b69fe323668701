//! The text form of models, such as `BoxCox(Naive,lambda=0)`.

mod declared;
mod macros;
mod parse;
mod setting;

use std::fmt;

pub use declared::ArgumentInfo;
pub(crate) use declared::Declared;
pub(crate) use macros::{choices, settings};
pub(crate) use parse::parse;
pub(crate) use setting::{Arguments, Setting, items, write_call};

/// One piece of model text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    None,
    Bool(bool),
    Number(f64),
    Word(String),
    /// A model with its arguments, or, with an empty name, a list.
    Call(String, Vec<Argument>),
    /// Text that is already in its final form.
    Verbatim(String),
}

/// A value, with its name if it was given one.
pub(crate) type Argument = (Option<String>, Value);

impl Value {
    pub(crate) fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Self::Call(String::new(), items.into_iter().map(|item| (None, item)).collect())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::None => f.write_str("None"),
            Value::Bool(value) => write!(f, "{value}"),
            Value::Number(value) if *value == 0.0 || (1e-5..1e16).contains(&value.abs()) => {
                write!(f, "{value}")
            }
            Value::Number(value) => write!(f, "{value:e}"),
            Value::Word(word) if parse::is_plain_word(word) => f.write_str(word),
            Value::Word(word) => {
                write!(f, "\"{}\"", word.replace('\\', r"\\").replace('"', "\\\""))
            }
            Value::Verbatim(text) => f.write_str(text),
            Value::Call(name, arguments) if arguments.is_empty() && !name.is_empty() => {
                f.write_str(name)
            }
            Value::Call(name, arguments) => {
                write!(f, "{name}(")?;
                for (position, (key, value)) in arguments.iter().enumerate() {
                    let comma = if position == 0 { "" } else { "," };
                    match key {
                        Some(key) => write!(f, "{comma}{}={value}", Value::Word(key.clone()))?,
                        None => write!(f, "{comma}{value}")?,
                    }
                }
                f.write_str(")")
            }
        }
    }
}
