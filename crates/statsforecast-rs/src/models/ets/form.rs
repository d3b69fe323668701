//! The thirty forms, and the codes such as `MAdM` or `ZZZ` that name one or several of them.

use std::fmt;

use crate::{Error, Result};

/// How a trend or a season enters the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Component {
    Absent,
    Additive,
    Multiplicative,
}

use Component::{Absent, Additive, Multiplicative};

impl Component {
    fn letter(self) -> char {
        match self {
            Absent => 'N',
            Additive => 'A',
            Multiplicative => 'M',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form {
    /// Whether errors are multiplicative.
    pub(super) relative: bool,
    pub(super) trend: Component,
    pub(super) damped: bool,
    pub(super) season: Component,
}

impl Form {
    /// The forms that `code` allows, simplest first. `damped` narrows the choice if it is set.
    pub(super) fn matching(code: &str, damped: Option<bool>) -> Result<Vec<Self>> {
        let unreadable = || {
            let problem = format!(
                "is `{code}`, but must name the error (A or M), trend (N, A, Ad, M or Md) and season \
                 (N, A or M), as in MAdM; Z leaves one to be chosen"
            );
            Error::invalid_setting("model", problem)
        };
        let (error, trend, season, damped) = match *code.to_ascii_uppercase().as_bytes() {
            [error, trend, season] => (error, trend, season, damped),
            [_, _, b'D', _] if damped == Some(false) => {
                return Err(Error::invalid_setting(
                    "damped",
                    format!("is false, but `{code}` is damped"),
                ));
            }
            [error, trend, b'D', season] => (error, trend, season, Some(true)),
            _ => return Err(unreadable()),
        };
        let options = |letter: u8, open: &'static [Component]| match letter {
            b'N' => Ok(&[Absent][..]),
            b'A' => Ok(&[Additive][..]),
            b'M' => Ok(&[Multiplicative][..]),
            b'Z' => Ok(open),
            _ => Err(unreadable()),
        };
        if error == b'N' {
            return Err(unreadable());
        }
        let mut forms = Vec::with_capacity(18);
        for &season in options(season, &[Absent, Additive, Multiplicative])? {
            for &trend in options(trend, &[Absent, Additive])? {
                for is_damped in [false, true] {
                    if damped.is_some_and(|asked| asked != is_damped)
                        || (is_damped && trend == Absent)
                    {
                        continue;
                    }
                    for &error in options(error, &[Additive, Multiplicative])? {
                        forms.push(Self {
                            relative: error == Multiplicative,
                            trend,
                            damped: is_damped,
                            season,
                        });
                    }
                }
            }
        }
        if forms.is_empty() {
            return Err(Error::invalid_setting(
                "damped",
                format!("needs a trend, but `{code}` has none"),
            ));
        }
        if forms.iter().any(|form| form.is_stable()) {
            forms.retain(|form| form.is_stable());
        }
        Ok(forms)
    }

    /// The one form that `code` names. It is damped only if the code or `damped` says so.
    pub(super) fn named(code: &str, damped: Option<bool>) -> Result<Self> {
        let forms = Self::matching(code, damped)?;
        if code.contains(['Z', 'z']) {
            let problem = format!("is `{code}`, which leaves a choice; use AutoETS for that");
            return Err(Error::invalid_setting("model", problem));
        }
        Ok(forms[0])
    }

    /// False for the forms that divide by a state which can come near zero, and so have no finite
    /// forecast variance (Hyndman et al. 2008, chapter 15).
    fn is_stable(self) -> bool {
        let divides = self.trend == Multiplicative || self.season == Multiplicative;
        !divides || (self.relative && self.season != Additive)
    }

    pub(super) fn has_trend(self) -> bool {
        self.trend != Absent
    }

    pub(super) fn has_season(self) -> bool {
        self.season != Absent
    }

    pub(super) fn needs_positive_data(self) -> bool {
        self.relative || self.trend == Multiplicative || self.season == Multiplicative
    }

    fn parts(self) -> (char, char, &'static str, char) {
        let error = if self.relative { 'M' } else { 'A' };
        (error, self.trend.letter(), if self.damped { "d" } else { "" }, self.season.letter())
    }

    /// The code that [`named`](Self::named) reads.
    pub(super) fn code(self) -> String {
        let (error, trend, damped, season) = self.parts();
        format!("{error}{trend}{damped}{season}")
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (error, trend, damped, season) = self.parts();
        write!(f, "ETS({error},{trend}{damped},{season})")
    }
}
