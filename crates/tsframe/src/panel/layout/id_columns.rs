//! Finds the columns that identify a series.

use super::Layout;
use super::content::{Content, distinct, is_in_blocks, varies};
use crate::table::listed;
use crate::text::names;
use crate::{Column, Error, Result};

type Named<'a> = (&'a str, &'a Column);

fn names_of(columns: &[Named]) -> Vec<String> {
    columns.iter().map(|own| own.0.to_owned()).collect()
}

impl Layout<'_> {
    /// The names of the id columns, which are none for a single series or a wide table.
    pub(super) fn find_ids(&mut self, time: Option<&str>) -> Result<Vec<String>> {
        if !self.options.id_cols.is_empty() {
            return Ok(self.options.id_cols.clone());
        }
        if self.free().any(|(name, _)| name == "unique_id") {
            return Ok(vec!["unique_id".into()]);
        }
        let (ids, warning) = match time {
            Some(time) => self.infer_ids(time)?,
            None => {
                let keys = self
                    .free()
                    .filter(|(name, own)| names::is_key(name) && 2 * distinct(&[own]) <= own.len());
                (names_of(&keys.collect::<Vec<_>>()), None)
            }
        };
        self.reader.warnings.extend(warning);
        Ok(ids)
    }

    fn infer_ids(&self, time: &str) -> Result<(Vec<String>, Option<String>)> {
        let rows = self.table.rows();
        // Our own tables of forecasts have their ids, of any name and type, before the time.
        let leading: Vec<_> =
            self.table.names().take_while(|&name| name != time && !self.needs_target).collect();
        let could_be = |&(name, column): &Named| {
            name != time
                && match column {
                    Column::Float(_) | Column::Time(..) => false,
                    _ if names::is_key(name) || leading.contains(&name) => true,
                    Column::Text(text) => {
                        Content::of(column) == Content::Words
                            && text.iter().all(|own| own.is_some())
                    }
                    Column::Int(..) => false,
                }
        };
        let (varying, constant): (Vec<_>, Vec<_>) =
            self.free().filter(could_be).partition(|own| varies(own.1));
        let mut times = vec![self.table.column(time)?];
        times.extend(self.table.column("cutoff").ok().filter(|_| !self.needs_target));
        let identify = |columns: &[Named]| {
            distinct(
                &columns.iter().map(|own| own.1).chain(times.iter().copied()).collect::<Vec<_>>(),
            ) == rows
        };
        // A column with a value of its own in most rows numbers or describes rows, not series.
        let groups_rows = |own: &Named| 2 * distinct(&[own.1]) <= rows;
        let lone = || {
            let keys =
                constant.iter().filter(|own| names::is_key(own.0) || leading.contains(&own.0));
            let keys: Vec<_> = keys.copied().collect();
            match keys.iter().find(|own| names::is_series(own.0)) {
                Some(own) if leading.is_empty() => vec![own.0.to_owned()],
                _ => names_of(&keys),
            }
        };
        if varying.is_empty() {
            return Ok((lone(), None));
        }
        let grouping: Vec<_> = varying.iter().copied().filter(groups_rows).collect();
        let outright: Vec<_> =
            grouping.iter().copied().filter(|own| names::is_series(own.0)).collect();
        if outright.len() == 1 && (varying.len() == 1 || identify(&outright)) {
            return Ok((names_of(&outright), None));
        }
        let as_one = |ignored: &[Named]| {
            let warning = format!(
                "all rows are taken as one series; set `id_col` if {} tells series apart",
                listed(names_of(ignored))
            );
            Ok((lone(), (!ignored.is_empty()).then_some(warning)))
        };
        if identify(&[]) {
            let is_plausible = |own: &Named| {
                is_in_blocks(own.1) || names::is_key(own.0) || leading.contains(&own.0)
            };
            return as_one(&grouping.into_iter().filter(is_plausible).collect::<Vec<_>>());
        }

        let is_one_step = !varies(times[0]) || !self.needs_target;
        let candidates = if grouping.is_empty() && is_one_step { &varying } else { &grouping };
        if identify(candidates) {
            // There is one reading if the columns that cannot be spared are enough by themselves.
            let is_needed = |own: &Named| {
                !identify(
                    &candidates
                        .iter()
                        .copied()
                        .filter(|other| other.0 != own.0)
                        .collect::<Vec<_>>(),
                )
            };
            let needed: Vec<_> = candidates.iter().copied().take(16).filter(is_needed).collect();
            let is_plain =
                needed.iter().all(|own| names::is_key(own.0) || leading.contains(&own.0));
            // A note beside a corrected row also tells rows apart, but then few times repeat.
            if identify(&needed) && (is_plain || 4 * distinct(&times) <= 3 * rows) {
                let warning = format!(
                    "the series are told apart by {}; set `id_col` if that is wrong",
                    listed(names_of(&needed))
                );
                return Ok((names_of(&needed), (!is_plain).then_some(warning)));
            }
        } else if self.options.aggregate.is_some() {
            return if outright.len() == 1 {
                Ok((names_of(&outright), None))
            } else {
                as_one(&grouping)
            };
        } else if candidates.len() == varying.len()
            && let [own] = candidates[..]
            && names::is_key(own.0)
        {
            // The repeated rows are reported next, by series.
            return Ok((names_of(&[own]), None));
        }
        Err(Error::Column(format!(
            "the times repeat, and the series could be told apart by {}; set `id_col` to one or more of them, or set `aggregate` if rows are to be gathered",
            listed(names_of(&varying))
        )))
    }
}
