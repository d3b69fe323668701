//! The columns that stand for drivers, made one at a time so that no table of them all is kept.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::history::{Calendar, Cycles};

/// Columns of one group share how much they are shrunk, and stay or go together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Group {
    Main,
    Bends,
    ByPlace,
    Earlier,
    Later,
    /// Single holidays and their neighbouring days. These are many, so only promising ones are tried.
    Named,
    AroundNamed,
}

impl Group {
    /// How many error variances a column must promise to explain, if it is not always tried.
    pub(super) fn promise_needed(self) -> Option<f64> {
        match self {
            Self::Named => Some(4.0),
            Self::AroundNamed => Some(9.0),
            _ => None,
        }
    }
}

/// What a column stands for. Saved fits refer to a column by its number.
#[derive(Clone, Copy)]
pub(super) struct Tag {
    pub(super) number: usize,
    pub(super) driver: usize,
    pub(super) group: Group,
}

/// Hands columns over some rows to a visitor.
pub(super) struct Design<'a> {
    pub(super) rows: Range<usize>,
    pub(super) cycles: &'a Cycles,
    pub(super) calendar: &'a Calendar,
    /// The numbers of the columns to make, in increasing order; all if there is no list.
    wanted: Option<&'a [usize]>,
    visit: &'a mut dyn FnMut(Tag, &[f64]),
    pub(super) driver: usize,
    count: usize,
    buffer: Vec<f64>,
}

impl<'a> Design<'a> {
    pub(super) fn new(
        rows: Range<usize>,
        (cycles, calendar): (&'a Cycles, &'a Calendar),
        wanted: Option<&'a [usize]>,
        visit: &'a mut dyn FnMut(Tag, &[f64]),
    ) -> Self {
        let buffer = vec![0.0; rows.len()];
        Self { rows, cycles, calendar, wanted, visit, driver: 0, count: 0, buffer }
    }

    fn filled(&mut self, group: Group, fill: impl FnOnce(&mut [f64], Range<usize>)) {
        let tag = Tag { number: self.count, driver: self.driver, group };
        self.count += 1;
        if self.wanted.is_none_or(|wanted| wanted.binary_search(&tag.number).is_ok()) {
            fill(&mut self.buffer, self.rows.clone());
            (self.visit)(tag, &self.buffer);
        }
    }

    /// A column with this `value` at each position.
    pub(super) fn column(&mut self, group: Group, value: impl Fn(usize) -> f64) {
        self.filled(group, |column, rows| {
            column.iter_mut().zip(rows).for_each(|(cell, row)| *cell = value(row))
        });
    }

    /// A column that adds this `value` at each of some `positions`, and is zero elsewhere.
    pub(super) fn sparse(
        &mut self,
        group: Group,
        positions: impl Iterator<Item = usize>,
        value: impl Fn(usize) -> f64,
    ) {
        self.filled(group, |column, rows| {
            column.fill(0.0);
            for position in positions.filter(|position| rows.contains(position)) {
                column[position - rows.start] += value(position);
            }
        });
    }

    /// Columns that let the effect of `value` differ by weekday, or by the time of day.
    pub(super) fn by_place(&mut self, value: impl Fn(usize) -> f64) {
        const FEWEST_CYCLES: usize = 12;
        const HARMONICS: usize = 2;
        let (period, calendar) = (self.cycles.shortest(), self.calendar);
        if period < 2 || self.cycles.count < FEWEST_CYCLES * period {
            return;
        }
        let mut shapes: Vec<Vec<f64>> = Vec::new();
        if period <= 7 {
            let marking = |place| {
                (0..period).map(|other| f64::from(other == place) - 1.0 / period as f64).collect()
            };
            shapes.extend((0..period).map(marking));
        } else {
            for harmonic in 1..=HARMONICS {
                let angles =
                    (0..period).map(|place| TAU * (harmonic * place) as f64 / period as f64);
                shapes.push(angles.clone().map(f64::sin).collect());
                shapes.push(angles.map(f64::cos).collect());
            }
        }
        for shape in shapes {
            self.column(Group::ByPlace, |row| match value(row) {
                0.0 => 0.0,
                value => value * shape[calendar.phase(row, period)],
            });
        }
        if period > 7 && !calendar.dates().is_empty() {
            self.column(Group::ByPlace, |row| {
                value(row) * (f64::from(calendar.is_weekend(row)) - 2.0 / 7.0)
            });
        }
    }
}
