//! The range of an axis, and ticks whose labels do not collide.

mod calendar;
pub(crate) mod numbers;

pub(crate) use calendar::Clock;

use crate::text::Font;
use crate::{Error, Result};

/// The least and greatest of the finite values seen so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent(pub(crate) Option<(f64, f64)>);

impl Extent {
    pub(crate) fn add(&mut self, value: f64) {
        if value.is_finite() {
            let (low, high) = self.0.unwrap_or((value, value));
            self.0 = Some((low.min(value), high.max(value)));
        }
    }
}

/// What the places along an axis stand for.
#[derive(Clone, Debug)]
pub(crate) enum Scale {
    Number,
    /// Numbers whose ticks are whole.
    Count,
    Time(Clock),
    /// A name for each of the places 0, 1, 2 and so on.
    Names(Vec<String>),
    Hidden,
}

#[derive(Clone, Debug)]
pub(crate) struct Tick {
    pub(crate) at: f64,
    pub(crate) label: String,
    /// A second line, such as the year under a month.
    pub(crate) context: String,
}

impl Tick {
    fn new(at: f64, label: String) -> Self {
        Self { at, label, context: String::new() }
    }

    pub(crate) fn width(&self) -> f64 {
        Font::SMALL.width(&self.label).max(Font::SMALL.width(&self.context))
    }
}

/// The way an axis runs, with its length in pixels.
#[derive(Clone, Copy)]
pub(crate) enum Run {
    Across(f64),
    Up(f64),
}

pub(crate) struct Axis {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) ticks: Vec<Tick>,
}

impl Axis {
    pub(crate) fn new(scale: &Scale, extent: Extent, run: Run) -> Result<Self> {
        let Some(reach) = extent.0 else {
            return Ok(Self { low: 0.0, high: 1.0, ticks: Vec::new() });
        };
        let (low, high) = padded(scale, reach, run);
        if !(high - low).is_finite() {
            return Err(Error::Unsuitable(format!(
                "values from {:e} to {:e} are too large to draw; rescale them",
                reach.0, reach.1
            )));
        }
        let mut axis = Self { low, high, ticks: Vec::new() };
        axis.ticks = match scale {
            Scale::Number => axis.choose(numbers::ticks(low, high, false), run),
            Scale::Count => axis.choose(numbers::ticks(low, high, true), run),
            Scale::Time(clock) => axis.choose(clock.ticks(low, high), run),
            Scale::Names(names) => axis.named(names, run),
            Scale::Hidden => Vec::new(),
        };
        Ok(axis)
    }

    /// Goes through ever finer sets of ticks until there are enough, or they no longer fit.
    fn choose(&self, candidates: impl Iterator<Item = Vec<Tick>>, run: Run) -> Vec<Tick> {
        let enough = match run {
            Run::Across(pixels) => (pixels / 125.0).clamp(4.0, 8.0),
            Run::Up(pixels) => (pixels / 70.0).clamp(3.0, 6.0),
        };
        let mut chosen = Vec::new();
        for ticks in candidates {
            if !self.fits(&ticks, run, 14.0) {
                break;
            }
            if ticks.len() > chosen.len() {
                chosen = ticks;
            }
            if chosen.len() >= enough as usize {
                break;
            }
        }
        chosen
    }

    fn named(&self, names: &[String], run: Run) -> Vec<Tick> {
        let every = |stride: usize| -> Vec<Tick> {
            let places = names.iter().enumerate().step_by(stride);
            places.map(|(place, name)| Tick::new(place as f64, name.clone())).collect()
        };
        let strides = (1..=names.len()).filter(|&stride| names.len() / stride <= 100);
        strides.map(every).find(|ticks| self.fits(ticks, run, 10.0)).unwrap_or_default()
    }

    fn fits(&self, ticks: &[Tick], run: Run, gap: f64) -> bool {
        ticks.windows(2).all(|pair| {
            let share = (pair[1].at - pair[0].at) / (self.high - self.low);
            match run {
                Run::Across(pixels) => {
                    share * pixels >= (pair[0].width() + pair[1].width()) / 2.0 + gap
                }
                Run::Up(pixels) => share * pixels >= Font::SMALL.line_height(),
            }
        })
    }
}

fn padded(scale: &Scale, (low, high): (f64, f64), run: Run) -> (f64, f64) {
    let size = low.abs().max(high.abs());
    // Differences this small are rounding, and would be drawn as if they were movement.
    let flat = high - low <= (1e-13 * size).max(1e-300);
    let margin = match (scale, run) {
        (Scale::Names(names), _) => return (-0.5, names.len().max(1) as f64 - 0.5),
        (Scale::Time(clock), _) if flat => 1.2 * clock.step(),
        (Scale::Number, _) if flat && size > 1e-300 => 0.1 * size,
        _ if flat => 1.2,
        (_, Run::Across(pixels)) => (high - low) * (10.0 / pixels.max(100.0)),
        (_, Run::Up(_)) => (high - low) * 0.06,
    };
    (low - margin, high + margin)
}
