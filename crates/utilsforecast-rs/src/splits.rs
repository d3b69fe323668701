//! Divides series into the part that a model may see and the part that it is tested on.

use std::ops::Range;

use tsframe::{Hint, Panel};

use crate::{Error, Result};

/// The windows of a rolling-origin evaluation, counted back from the end of each series.
///
/// An *origin* is the number of values that lie before a window's first forecast.
///
/// ```
/// use utilsforecast_rs::Windows;
///
/// let windows = Windows::new(2).count(2).step(2).input_size(3);
/// windows.validate()?;
/// assert_eq!(windows.origins(8).collect::<Vec<_>>(), [4, 6]);
/// assert_eq!(windows.training(6), 3..6);
/// # Ok::<(), utilsforecast_rs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Windows {
    horizon: usize,
    count: Option<usize>,
    step: usize,
    test_size: Option<usize>,
    input_size: Option<usize>,
}

impl Windows {
    /// One window of `horizon` steps, trained on all that comes before it.
    pub fn new(horizon: usize) -> Self {
        Self { horizon, count: None, step: 1, test_size: None, input_size: None }
    }

    /// Sets the number of windows.
    #[must_use]
    pub fn count(self, windows: usize) -> Self {
        Self { count: Some(windows), ..self }
    }

    /// Sets the distance between origins, which is otherwise 1.
    #[must_use]
    pub fn step(self, step: usize) -> Self {
        Self { step, ..self }
    }

    /// Sets how many values at the end of each series the windows cover, in place of their number.
    #[must_use]
    pub fn test_size(self, values: usize) -> Self {
        Self { test_size: Some(values), ..self }
    }

    /// Trains each window on at most this many of the latest values, so that the window slides.
    #[must_use]
    pub fn input_size(self, values: usize) -> Self {
        Self { input_size: Some(values), ..self }
    }

    /// Checks that no setting is zero and that the settings agree with each other.
    pub fn validate(&self) -> Result<()> {
        let Self { horizon, count, step, test_size, input_size } = *self;
        let settings = [
            (Hint::Horizon, Some(horizon)),
            (Hint::Windows, count),
            (Hint::Step, Some(step)),
            (Hint::TestSize, test_size),
            (Hint::InputSize, input_size),
        ];
        if let Some((name, _)) = settings.iter().find(|(_, value)| *value == Some(0)) {
            return Err(Error::InvalidOption(format!("{name} must be at least 1, but is 0")));
        }
        let Some(size) = test_size else { return Ok(()) };
        let problem = match size.checked_sub(horizon) {
            _ if count.is_some() => {
                format!("set {} or {}, but not both", Hint::Windows, Hint::TestSize)
            }
            None => format!(
                "{} is {size}, but must be at least the horizon of {horizon}",
                Hint::TestSize
            ),
            Some(rest) if rest % step != 0 => format!(
                "{} is {size}, but must be the horizon of {horizon} plus a multiple of the step of {step}, such as {}",
                Hint::TestSize,
                size - rest % step
            ),
            Some(_) => return Ok(()),
        };
        Err(Error::InvalidOption(problem))
    }

    /// The number of steps in each window.
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// The number of windows in a series that is long enough.
    pub fn per_series(&self) -> usize {
        match self.test_size {
            Some(size) => (size.saturating_sub(self.horizon) / self.step.max(1)).saturating_add(1),
            None => self.count.unwrap_or(1),
        }
    }

    /// The fewest values that a series needs: those that the windows cover, and one to train on.
    pub fn min_length(&self) -> usize {
        let spread = self.per_series().saturating_sub(1).saturating_mul(self.step);
        spread.saturating_add(self.horizon).saturating_add(1)
    }

    /// The origins in a series of `length` values, earliest first. There are none if it is
    /// shorter than [`min_length`](Self::min_length).
    pub fn origins(
        &self,
        length: usize,
    ) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator + Clone + use<> {
        let spare = length.checked_sub(self.min_length());
        let (first, step) = (spare.unwrap_or(0) + 1, self.step);
        (0..spare.map_or(0, |_| self.per_series())).map(move |window| first + window * step)
    }

    /// The positions that the window at `origin` is trained on.
    pub fn training(&self, origin: usize) -> Range<usize> {
        self.input_size.map_or(0, |size| origin.saturating_sub(size))..origin
    }

    /// The training and test panels of each window, earliest first, made as they are asked for.
    ///
    /// Fails, naming it, if a series is too short.
    pub fn split<'a>(
        &self,
        panel: &'a Panel,
    ) -> Result<impl ExactSizeIterator<Item = (Panel, Panel)> + use<'a>> {
        self.validate()?;
        let (windows, needed) = (*self, self.min_length());
        let length = |series: usize| panel.values(series).len();
        if let Some(series) = (0..panel.len()).find(|&series| length(series) < needed) {
            return Err(Error::Unsuitable(format!(
                "series `{}` has {} values, but testing on the last {} needs at least {needed}; test on fewer, or leave the series out",
                panel.ids().label(series),
                length(series),
                needed - 1
            )));
        }
        Ok((0..self.per_series()).map(move |window| {
            let origins = (0..panel.len())
                .map(|series| (series, length(series) - needed + 1 + window * windows.step));
            let train = origins.clone().map(|(series, origin)| (series, windows.training(origin)));
            let test = origins.map(|(series, origin)| (series, origin..origin + windows.horizon));
            (panel.select(train), panel.select(test))
        }))
    }
}

/// All but the last `test_size` values of each series, and those last values.
///
/// Fails, naming it, if a series would have nothing left to train on.
///
/// ```
/// let panel = tsframe::Panel::from_values([("a", [1.0, 2.0, 3.0, 4.0, 5.0])])?;
/// let (train, test) = utilsforecast_rs::train_test_split(&panel, 2)?;
/// assert_eq!((train.values(0), test.values(0)), (&[1.0, 2.0, 3.0][..], &[4.0, 5.0][..]));
/// # Ok::<(), utilsforecast_rs::Error>(())
/// ```
pub fn train_test_split(panel: &Panel, test_size: usize) -> Result<(Panel, Panel)> {
    let none = || Error::InvalidOption(format!("{} must be at least 1, but is 0", Hint::TestSize));
    if test_size == 0 {
        return Err(none());
    }
    Windows::new(test_size).split(panel)?.next().ok_or_else(none)
}
