//! Converts between pieces of model text and the types of settings.

use std::any::TypeId;
use std::fmt;

use utilsforecast_rs::features::TimeFeature;

use super::{Argument, Value};
use crate::{Error, Result};

/// A type that a model's setting may have.
pub(crate) trait Setting: Sized {
    /// Whether, as a model's first setting, it takes every unnamed argument: `Median(a,b,c)`.
    const GATHERS: bool = false;

    fn from_value(name: &str, value: &Value) -> Result<Self>;

    fn to_value(&self) -> Value;

    /// Adds the type of every model that the setting holds, however deep.
    fn model_types(&self, _types: &mut Vec<TypeId>) {}
}

impl Value {
    /// The error for a value of the wrong kind.
    pub(crate) fn mismatch(&self, name: &str, expected: &str) -> Error {
        Error::invalid_setting(name, format!("must be {expected}, but is {self}"))
    }
}

impl Setting for f64 {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        match value {
            Value::Number(number) => Ok(*number),
            _ => Err(value.mismatch(name, "a number")),
        }
    }

    fn to_value(&self) -> Value {
        Value::Number(*self)
    }
}

impl Setting for usize {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        match *value {
            Value::Number(number @ 0.0..=1e15) if number.fract() == 0.0 => Ok(number as usize),
            _ => Err(value.mismatch(name, "a whole number that is not negative")),
        }
    }

    fn to_value(&self) -> Value {
        Value::Number(*self as f64)
    }
}

impl Setting for bool {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        match value {
            Value::Bool(flag) => Ok(*flag),
            _ => Err(value.mismatch(name, "true or false")),
        }
    }

    fn to_value(&self) -> Value {
        Value::Bool(*self)
    }
}

impl Setting for String {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        match value {
            Value::Word(word) => Ok(word.clone()),
            _ => Err(value.mismatch(name, "a word, or text in quotes")),
        }
    }

    fn to_value(&self) -> Value {
        Value::Word(self.clone())
    }
}

impl Setting for TimeFeature {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        Ok(String::from_value(name, value)?.parse()?)
    }

    fn to_value(&self) -> Value {
        Value::Word(self.name().into())
    }
}

impl<T: Setting> Setting for Option<T> {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        (*value != Value::None).then(|| T::from_value(name, value)).transpose()
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::None, T::to_value)
    }

    fn model_types(&self, types: &mut Vec<TypeId>) {
        if let Some(setting) = self {
            setting.model_types(types);
        }
    }
}

/// The items of a list. A single value counts as a list of one.
pub(crate) fn items<T: Setting>(name: &str, value: &Value) -> Result<Vec<T>> {
    match value {
        Value::Call(head, items) if head.is_empty() => (items.iter())
            .map(|(key, item)| match key {
                None => T::from_value(name, item),
                Some(_) => Err(value.mismatch(name, "a list without names")),
            })
            .collect(),
        _ => Ok(vec![T::from_value(name, value)?]),
    }
}

/// Makes a `Vec` of each type a setting.
macro_rules! lists {
    ($($item:ty),*) => {$(
        impl Setting for Vec<$item> {
            fn from_value(name: &str, value: &Value) -> Result<Self> {
                items(name, value)
            }

            fn to_value(&self) -> Value {
                Value::list(self.iter().map(Setting::to_value))
            }
        }
    )*};
}

lists!(TimeFeature, f64, usize, String);

impl Setting for (usize, usize, usize) {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        match items(name, value)?[..] {
            [a, b, c] => Ok((a, b, c)),
            _ => Err(value.mismatch(name, "three whole numbers, such as (1,1,0)")),
        }
    }

    fn to_value(&self) -> Value {
        vec![self.0, self.1, self.2].to_value()
    }
}

/// Numbers by name: `(ar1=0.5,ma1=0)`.
impl Setting for Vec<(String, f64)> {
    fn from_value(name: &str, value: &Value) -> Result<Self> {
        let mismatch = || value.mismatch(name, "named numbers, such as (a=0.5,b=0)");
        match value {
            Value::Call(head, items) if head.is_empty() => (items.iter())
                .map(|(key, item)| {
                    Ok((key.clone().ok_or_else(mismatch)?, f64::from_value(name, item)?))
                })
                .collect(),
            _ => Err(mismatch()),
        }
    }

    fn to_value(&self) -> Value {
        let items = self.iter().map(|(key, number)| (Some(key.clone()), number.to_value()));
        Value::Call(String::new(), items.collect())
    }
}

/// The arguments written for one model, each matched to a setting.
pub(crate) struct Arguments(Vec<(&'static str, Value)>);

impl Arguments {
    /// Matches `written` to `names` by position or name. With `gathers`, every unnamed argument
    /// goes to the first setting.
    pub(crate) fn new(written: &[Argument], names: &[&'static str], gathers: bool) -> Result<Self> {
        let mut unnamed: Vec<_> = written
            .iter()
            .filter(|argument| argument.0.is_none())
            .map(|argument| argument.1.clone())
            .collect();
        if gathers && unnamed.len() > 1 {
            unnamed = vec![Value::list(unnamed)];
        }
        let offer = || match names {
            [] => "only `alias`".to_owned(),
            _ => format!(
                "{} and `alias`",
                names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
            ),
        };
        if unnamed.len() > names.len() {
            return Err(Error::ModelText(format!("too many arguments; it takes {}", offer())));
        }
        let mut matched: Vec<_> = names.iter().copied().zip(unnamed).collect();
        for (key, value) in written {
            let Some(key) = key else { continue };
            let exact = names.iter().find(|name| *name == key);
            let name = exact.or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(key)));
            let name = *name.ok_or_else(|| {
                Error::ModelText(format!("there is no argument `{key}`; it takes {}", offer()))
            })?;
            if matched.iter().any(|argument| argument.0 == name) {
                return Err(Error::invalid_setting(name, "is given twice"));
            }
            matched.push((name, value.clone()));
        }
        Ok(Self(matched))
    }

    /// The value written for a setting, or else its default.
    pub(crate) fn get<T: Setting>(&self, name: &str, default: Option<T>) -> Result<T> {
        match self.0.iter().find(|argument| argument.0 == name) {
            Some((_, value)) => T::from_value(name, value),
            None => default.ok_or_else(|| Error::invalid_setting(name, "is required")),
        }
    }
}

/// Writes a model from each setting's name, value and default, leaving defaults out.
pub(crate) fn write_call(
    f: &mut fmt::Formatter<'_>,
    model: &str,
    gathers: bool,
    settings: Vec<(&str, Value, Option<Value>)>,
) -> fmt::Result {
    let mut arguments = Vec::new();
    for (position, (name, value, default)) in settings.into_iter().enumerate() {
        match value {
            _ if default.as_ref() == Some(&value) => {}
            Value::Call(_, items) if gathers && position == 0 => arguments.extend(items),
            _ if position == 0 && (default.is_none() || name == "season_length") => {
                arguments.push((None, value))
            }
            _ => arguments.push((Some(name.to_owned()), value)),
        }
    }
    write!(f, "{}", Value::Call(model.to_owned(), arguments))
}
