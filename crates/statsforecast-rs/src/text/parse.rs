//! Reads model text into [`Value`]s. Python's spellings (`True`, quotes, `[..]`, `{..}`) work too.

use super::{Argument, Value};
use crate::limits::MAX_NESTING;
use crate::{Error, Result};

/// Parses values separated by commas.
pub(crate) fn parse(text: &str) -> Result<Vec<Value>> {
    let mut parser = Parser { text, rest: text };
    let arguments = parser.arguments(None, 0)?;
    if arguments.is_empty() {
        return Err(Error::ModelText("no model is named; try `Naive` or `AutoETS`".into()));
    }
    let unnamed = arguments.into_iter().map(|(key, value)| match key {
        None => Ok(value),
        Some(key) => Err(Error::ModelText(format!(
            "`{key}=` stands outside any model; put it in brackets, as in `SeasonalNaive(season_length=4)`"
        ))),
    });
    unnamed.collect()
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || "_.+-".contains(character)
}

fn bare(token: &str) -> Value {
    match token.to_ascii_lowercase().as_str() {
        "none" => Value::None,
        "true" => Value::Bool(true),
        "false" => Value::Bool(false),
        _ => match token.parse::<f64>() {
            Ok(number) if number.is_finite() => Value::Number(number),
            _ => Value::Word(token.to_owned()),
        },
    }
}

/// Whether `word` reads back as itself without quotes.
pub(super) fn is_plain_word(word: &str) -> bool {
    !word.is_empty() && word.chars().all(is_word_character) && matches!(bare(word), Value::Word(_))
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl Parser<'_> {
    fn fail(&self, expected: &str) -> Error {
        let place = match self.rest.chars().next() {
            None => "the text ends".to_owned(),
            Some(found) => {
                let position = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
                format!("character {position} is `{}`", found.escape_debug())
            }
        };
        let shown: String = self.text.chars().take(80).flat_map(char::escape_debug).collect();
        Error::ModelText(format!(
            "cannot read the model text `{shown}`: expected {expected}, but {place}"
        ))
    }

    fn eat(&mut self, expected: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn closes(&mut self, closer: Option<char>) -> bool {
        closer.map_or(self.rest.trim_start().is_empty(), |closer| self.eat(closer))
    }

    fn arguments(&mut self, closer: Option<char>, depth: usize) -> Result<Vec<Argument>> {
        if depth > MAX_NESTING {
            return Err(Error::ModelText(format!(
                "the model text nests brackets deeper than the limit of {MAX_NESTING}"
            )));
        }
        let mut arguments = Vec::new();
        while !self.closes(closer) {
            arguments.push(match self.value(depth)? {
                Value::Word(key) if self.eat('=') || self.eat(':') => {
                    (Some(key), self.value(depth)?)
                }
                value => (None, value),
            });
            if self.closes(closer) {
                break;
            }
            if !self.eat(',') {
                return Err(self.fail(
                    &closer.map_or("a comma".into(), |closer| format!("a comma or `{closer}`")),
                ));
            }
        }
        Ok(arguments)
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        for (opener, closer) in [('(', ')'), ('[', ']'), ('{', '}')] {
            if self.eat(opener) {
                return Ok(Value::Call(String::new(), self.arguments(Some(closer), depth + 1)?));
            }
        }
        for quote in ['"', '\''] {
            if self.eat(quote) {
                return self.quoted(quote);
            }
        }
        let end =
            self.rest.find(|character| !is_word_character(character)).unwrap_or(self.rest.len());
        if end == 0 {
            return Err(self.fail("a name or a number"));
        }
        let token;
        (token, self.rest) = self.rest.split_at(end);
        Ok(match bare(token) {
            Value::Word(name) if self.eat('(') => {
                Value::Call(name, self.arguments(Some(')'), depth + 1)?)
            }
            value => value,
        })
    }

    fn quoted(&mut self, quote: char) -> Result<Value> {
        let mut word = String::new();
        let mut characters = self.rest.chars();
        while let Some(character) = characters.next() {
            match character {
                '\\' => word.extend(characters.next()),
                _ if character == quote => {
                    self.rest = characters.as_str();
                    return Ok(Value::Word(word));
                }
                _ => word.push(character),
            }
        }
        self.rest = "";
        Err(self.fail("a closing quote"))
    }
}
