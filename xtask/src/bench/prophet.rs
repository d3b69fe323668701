//! Our scores and times beside Prophet's, as benches/peers/against_prophet.py gives them.

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::lab::{self, Lab};
use super::process;
use super::suite::geometric_mean;
use super::table::{Table, Target, duration, times};

/// What the script prints.
#[derive(Deserialize)]
struct Report {
    version: String,
    tasks: Vec<Task>,
}

#[derive(Deserialize)]
struct Task {
    #[serde(rename = "task")]
    name: String,
    fits: usize,
    sql: f64,
    peer_sql: f64,
    /// Of our whole processes.
    seconds: f64,
    /// The part of `seconds` that went on starting them.
    start_up_seconds: f64,
    peer_seconds: f64,
}

impl Task {
    fn working_seconds(&self) -> f64 {
        self.seconds - self.start_up_seconds
    }
}

pub(super) fn measure(lab: &Lab) -> Result<Option<String>> {
    let options = &lab.options.suite;
    let Some(folder) = &options.folder else {
        eprintln!("  Prophet is skipped: name the business suite's folder with --suite");
        return Ok(None);
    };
    let python = lab::interpreter("prophet", "benches/peers/requirements-prophet.txt")?;
    let mut command = lab.script_in(&python, "against_prophet.py");
    let share = if lab.options.full { 10.0 } else { lab.share() };
    command.arg(folder).arg(lab.fcast()?).arg(format!("--share={share}"));
    options.pass_to(&mut command);
    process::run(&mut command)?.report::<Report>()?.markdown().map(Some)
}

impl Report {
    fn markdown(&self) -> Result<String> {
        let peer = format!("Prophet {}", self.version);
        let mut table = Table::new(&[
            "Task",
            "Fits",
            "Our SQL",
            &format!("SQL of {peer}"),
            "SQL ratio",
            "Our time",
            "Prophet's time",
            "Times faster",
        ]);
        for task in &self.tasks {
            let seconds = task.working_seconds();
            ensure!(seconds > 0.0, "{} took too little time to measure; try --full", task.name);
            let (sql_ratio, speed) = (task.sql / task.peer_sql, task.peer_seconds / seconds);
            let mut cells = vec![format!("`{}`", task.name), task.fits.to_string()];
            cells.extend([task.sql, task.peer_sql, sql_ratio].map(|score| format!("{score:.3}")));
            cells.extend([duration(seconds), duration(task.peer_seconds), times(speed)]);
            let verdicts =
                [Target::AtMost(1.0).judge(sql_ratio, ""), Target::AtLeast(50.0).judge(speed, "×")];
            table.row(&cells, verdicts.into_iter().flatten());
        }
        let over_tasks = |ratio: fn(&Task) -> f64| {
            geometric_mean(&self.tasks.iter().map(ratio).collect::<Vec<_>>())
        };
        Ok(format!(
            "{table}\nAs geometric means over tasks, our SQL is {:.3} of Prophet's, and we are {} as fast, or {} with our start-up counted.\n",
            over_tasks(|task| task.sql / task.peer_sql),
            times(over_tasks(|task| task.peer_seconds / task.working_seconds())),
            times(over_tasks(|task| task.peer_seconds / task.seconds))
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speed_is_given_without_and_with_start_up() {
        let task = |name: &str, sql, peer_seconds| Task {
            name: name.into(),
            fits: 2,
            sql,
            peer_sql: 2.0,
            seconds: 0.5,
            start_up_seconds: 0.25,
            peer_seconds,
        };
        let tasks = vec![task("load", 0.5, 10.0), task("sales", 2.0, 40.0)];
        insta::assert_snapshot!(Report { version: "1".into(), tasks }.markdown().unwrap(), @"
        | Task | Fits | Our SQL | SQL of Prophet 1 | SQL ratio | Our time | Prophet's time | Times faster |
        |---|---|---|---|---|---|---|---|
        | `load` | 2 | 0.500 | 2.000 | 0.250 | 250 ms | 10.0 s | 40.0× |
        | `sales` | 2 | 2.000 | 2.000 | 1.000 | 250 ms | 40.0 s | 160× |

        As geometric means over tasks, our SQL is 0.500 of Prophet's, and we are 80.0× as fast, or 40.0× with our start-up counted.
        ");
    }
}
