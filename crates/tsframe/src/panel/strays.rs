//! Rows that lie off the frequency of the others. They are left out, and always named.

use super::rows::Rows;
use crate::time::{Calendar, Pattern};
use crate::{Freq, Hint};

/// Whether the caller's `seasons` leave room for `freq`. They do not if one counts the steps of
/// the `plain` frequency.
pub(super) fn suits(seasons: &[usize], freq: Freq, plain: Option<Freq>) -> bool {
    let cycles = plain.map(|plain| plain.seasons()).unwrap_or_default();
    let is_plain = |&length: &usize| length > 0 && cycles.iter().any(|cycle| length % cycle == 0);
    seasons.iter().all(|length| !is_plain(length) || freq.seasons().contains(length))
}

impl Rows {
    /// Takes up a `pattern` in place of the `plain` frequency, which holds every row.
    pub(super) fn adopt(&mut self, pattern: &Pattern, plain: Option<Freq>) {
        let freq = pattern.freq;
        if let Some(steps) = freq.open_steps_per_week().filter(|_| !freq.is_business_days()) {
            let otherwise = plain.map(|plain| {
                format!(", or {} to count the closed times too", Hint::Freq.to([plain]))
            });
            self.warnings.push(format!(
                "the times are taken to run {}, so a week has {steps} steps and forecasts skip the closed times; set {} to confirm it{}",
                freq.describe(),
                Hint::Freq.to([freq]),
                otherwise.unwrap_or_default()
            ));
        }
        let keep = plain.map(|plain| format!(", or {} to keep every row", Hint::Freq.to([plain])));
        let way_out = format!(
            "correct the times, or set {} with {} to gather rows into periods{}",
            Hint::Freq.to([freq]),
            Hint::Aggregate,
            keep.unwrap_or_default()
        );
        self.leave_out(&pattern.strays, freq, &way_out);
    }

    /// Leaves out the rows at times when `freq` is closed, unless a series would lose them all.
    pub(super) fn leave_out_closed(&mut self, freq: Freq) {
        let Ok(calendar) = Calendar::new(freq, &self.time_type) else { return };
        let mut strays = Vec::new();
        for ends in self.offsets.windows(2) {
            let closed = (ends[0]..ends[1]).filter(|&row| calendar.is_closed(self.ticks[row]));
            let closed: Vec<_> = closed.collect();
            if closed.len() < ends[1] - ends[0] {
                strays.extend(closed);
            }
        }
        let way_out =
            format!("to keep them, start again from the whole history and set {}", Hint::Freq);
        self.leave_out(&strays, freq, &way_out);
    }

    fn leave_out(&mut self, strays: &[usize], freq: Freq, way_out: &str) {
        let count = match strays.len() {
            0 => return,
            1 => "1 row is left out, since it lies".into(),
            count => format!("{count} rows are left out, since they lie"),
        };
        self.warnings.push(format!(
            "{count} off the step of the others ({}): {}; {way_out}",
            freq.describe(),
            self.named(strays)
        ));
        remove(&mut self.ticks, strays);
        self.columns.iter_mut().for_each(|column| remove(column, strays));
        for offset in &mut self.offsets {
            *offset -= strays.partition_point(|row| row < offset);
        }
    }

    /// The times of some rows, earliest first, each with the series that have it.
    pub(super) fn named(&self, rows: &[usize]) -> String {
        const SHOWN: usize = 20;
        let mut rows = rows.to_vec();
        rows.sort_by_key(|&row| self.ticks[row]);
        let series = |row: usize| self.offsets.partition_point(|&offset| offset <= row) - 1;
        let times = rows.chunk_by(|&a, &b| self.ticks[a] == self.ticks[b]);
        let name = |rows: &[usize]| {
            let others = rows.chunk_by(|&a, &b| series(a) == series(b)).count() - 1;
            format!(
                "{} in series `{}`{}",
                self.time_type.format(self.ticks[rows[0]]),
                self.ids.label(series(rows[0])),
                if others > 0 { format!(" and {others} more") } else { String::new() }
            )
        };
        let named = times.clone().take(SHOWN).map(name).collect::<Vec<_>>().join(", ");
        match times.skip(SHOWN).count() {
            0 => named,
            more => format!("{named}, and {more} later times"),
        }
    }
}

/// Removes the values at `rows`, which are in order.
fn remove<T>(values: &mut Vec<T>, rows: &[usize]) {
    let (mut rows, mut row) = (rows.iter().peekable(), 0);
    values.retain(|_| {
        let is_kept = rows.next_if_eq(&&row).is_none();
        row += 1;
        is_kept
    });
}
