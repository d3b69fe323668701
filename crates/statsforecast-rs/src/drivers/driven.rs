//! A series split into what its drivers did and the rest. It may have no drivers.

use super::{Drivers, Push};
use crate::history::{Calendar, Frame};
use crate::model::Effect;
use crate::{Estimates, Horizon, Result, Series};

pub(crate) struct Driven {
    drivers: Option<Drivers>,
    /// What the drivers did at each time of the frame; empty if there are none.
    pub(crate) pushes: Vec<Push>,
    /// The drivers that the forecast depends on.
    pub(crate) names: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Driven {
    /// Learns the drivers of a series, or takes them from `saved` estimates.
    pub(crate) fn new(
        series: &Series,
        frame: &Frame,
        calendar: &Calendar,
        saved: Option<&Estimates>,
    ) -> Result<Self> {
        let drivers = match saved {
            None => Drivers::estimate(series, frame, calendar)?,
            Some(saved) if saved.contains("drivers") => {
                Some(Drivers::restore(saved.nested("drivers")?, series, frame)?)
            }
            Some(_) => None,
        };
        let Some(drivers) = drivers else {
            return Ok(Self {
                drivers: None,
                pushes: Vec::new(),
                names: Vec::new(),
                notes: Vec::new(),
            });
        };
        let inputs = drivers.past_inputs(frame, calendar)?;
        let (pushes, (names, notes)) =
            (drivers.past(&inputs, frame.length), drivers.review(&inputs));
        Ok(Self { drivers: Some(drivers), pushes, names, notes })
    }

    pub(crate) fn push(&self, time: usize) -> Push {
        self.pushes.get(time).copied().unwrap_or(Push::NONE)
    }

    /// The frame's `values` without the drivers. Closed times are missing, unless nothing else is left.
    pub(crate) fn rest(&self, values: &[f64]) -> Vec<f64> {
        let rest: Vec<_> =
            values.iter().enumerate().map(|(time, &value)| self.push(time).remove(value)).collect();
        if rest.iter().all(|value| value.is_nan()) { values.to_vec() } else { rest }
    }

    /// What the drivers will do at each step. The `calendar` must reach that far.
    pub(crate) fn ahead(
        &self,
        frame: &Frame,
        calendar: &Calendar,
        horizon: &Horizon,
    ) -> Result<Vec<Push>> {
        match &self.drivers {
            Some(drivers) => drivers.ahead(&self.names, frame, calendar, horizon),
            None => Ok(vec![Push::NONE; horizon.steps()]),
        }
    }

    pub(crate) fn effects(&self, frame: &Frame) -> Vec<Effect> {
        self.drivers
            .as_ref()
            .map_or(Vec::new(), |drivers| drivers.effects(frame, &frame.calendar(0)))
    }

    pub(crate) fn description(&self) -> Option<String> {
        (!self.names.is_empty()).then(|| format!("drivers: {}", self.names.join(", ")))
    }

    pub(crate) fn store(&self, estimates: Estimates) -> Estimates {
        match &self.drivers {
            Some(drivers) => estimates.with_nested("drivers", drivers.store()),
            None => estimates,
        }
    }
}
