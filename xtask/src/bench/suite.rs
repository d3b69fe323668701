//! The business suite: the scores that benches/peers/business.py gives, beside the references.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use serde::Deserialize;

use super::lab::Lab;
use super::process;
use super::table::{Table, duration, times};

#[derive(Args)]
#[command(next_help_heading = "The section `suite`")]
pub(super) struct Options {
    /// The business suite's folder, with tasks.toml, references.csv and data/
    #[arg(long = "suite", value_name = "DIR")]
    pub(super) folder: Option<PathBuf>,
    /// The model to score
    #[arg(long, default_value = "Auto")]
    model: String,
    /// What the model is given beside the history, where a task has it
    #[arg(long, value_delimiter = ',', value_parser = ["regressors", "holidays", "attributes"])]
    inputs: Vec<String>,
    /// Score only these tasks; the docs are left as they are
    #[arg(long, value_delimiter = ',')]
    tasks: Vec<String>,
    /// Compare with only these models of references.csv
    #[arg(long, value_delimiter = ',')]
    references: Vec<String>,
}

impl Options {
    pub(super) fn is_partial(&self) -> bool {
        !self.tasks.is_empty()
    }

    /// These options as they are typed.
    pub(super) fn flags(&self) -> String {
        let mut flags = format!(" --suite DIR --model '{}'", self.model);
        for (name, list) in
            [("inputs", &self.inputs), ("tasks", &self.tasks), ("references", &self.references)]
        {
            if !list.is_empty() {
                flags += &format!(" --{name} {}", list.join(","));
            }
        }
        flags
    }
}

/// What the script prints.
#[derive(Deserialize)]
struct Report {
    tasks: Vec<Task>,
    references: Vec<Reference>,
}

#[derive(Deserialize)]
struct Task {
    #[serde(rename = "task")]
    name: String,
    counts: bool,
    sql: f64,
    rmsse: f64,
    cover80: f64,
    cover95: f64,
    seconds: f64,
    earlier_seconds: Option<f64>,
}

/// A row of references.csv.
#[derive(Deserialize)]
struct Reference {
    model: String,
    task: String,
    sql: f64,
    rmsse: f64,
}

pub(super) fn measure(lab: &Lab) -> Result<Option<String>> {
    let options = &lab.options.suite;
    let Some(folder) = &options.folder else {
        eprintln!("  the business suite is skipped: name its folder with --suite");
        return Ok(None);
    };
    let mut command = lab.script("business.py")?;
    command.arg(folder).arg(lab.fcast()?).args(["--model", &options.model]);
    command.arg(format!("--threads={}", lab.threads));
    command.arg("--tasks").args(&options.tasks).arg("--inputs").args(&options.inputs);
    if let Some(earlier) = &lab.options.earlier {
        command.arg("--earlier").arg(earlier);
    }
    let report: Report = process::run(&mut command)?.report()?;
    report.markdown(&options.references, lab.earlier_name()?.as_deref()).map(Some)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    mean(&ratios.iter().map(|ratio| ratio.ln()).collect::<Vec<_>>()).exp()
}

impl Report {
    fn markdown(&self, wanted: &[String], earlier: Option<&str>) -> Result<String> {
        let mut models = Vec::new();
        for reference in &self.references {
            if !models.contains(&reference.model) {
                models.push(reference.model.clone());
            }
        }
        for model in wanted {
            ensure!(
                models.contains(model),
                "the references are {}, not {model}",
                models.join(", ")
            );
        }
        let models = if wanted.is_empty() { &models } else { wanted };
        let (by_task, by_reference) = (self.by_task(models, earlier), self.by_reference(models));
        Ok(format!("{by_task}\n{by_reference}\n{}{}", self.coverage(), self.time(earlier)))
    }

    fn reference(&self, model: &str, task: &Task) -> Option<&Reference> {
        self.references.iter().find(|row| row.model == model && row.task == task.name)
    }

    fn by_task(&self, models: &[String], earlier: Option<&str>) -> Table {
        let columns = ["Task", "SQL", "RMSSE", "80% covers", "95% covers", "Processor time"];
        let mut header = columns.map(String::from).to_vec();
        header.extend(earlier.map(|name| format!("Time ÷ {name}")));
        header.extend(models.iter().map(|model| format!("SQL ÷ `{model}`")));
        let mut table = Table::new(&header);
        for task in &self.tasks {
            let mut cells = vec![format!("`{}`", task.name)];
            cells.extend([task.sql, task.rmsse].map(|score| format!("{score:.3}")));
            cells
                .extend([task.cover80, task.cover95].map(|share| format!("{:.1}%", 100.0 * share)));
            cells.push(duration(task.seconds));
            cells.extend(task.earlier_seconds.map(|before| times(task.seconds / before)));
            for model in models {
                cells.push(match self.reference(model, task) {
                    Some(reference) => format!("{:.3}", task.sql / reference.sql),
                    None => String::new(),
                });
            }
            table.row(&cells, None);
        }
        table
    }

    fn by_reference(&self, models: &[String]) -> Table {
        let mut table =
            Table::new(&["Against", "Tasks", "SQL ratio", "RMSSE ratio", "Highest SQL ratio"]);
        for model in models {
            let (mut sql, mut rmsse) = (Vec::new(), Vec::new());
            for task in &self.tasks {
                if let Some(reference) = self.reference(model, task) {
                    sql.push(task.sql / reference.sql);
                    rmsse.push(task.rmsse / reference.rmsse);
                }
            }
            let Some(highest) = sql.iter().copied().max_by(f64::total_cmp) else { continue };
            let mut cells = vec![format!("`{model}`"), sql.len().to_string()];
            let ratios = [geometric_mean(&sql), geometric_mean(&rmsse), highest];
            cells.extend(ratios.map(|ratio| format!("{ratio:.3}")));
            table.row(&cells, None);
        }
        table
    }

    /// Tasks of counts are left out, since no interval of whole numbers has an exact level.
    fn coverage(&self) -> String {
        let (off80, off95): (Vec<_>, Vec<_>) = self
            .tasks
            .iter()
            .filter(|task| !task.counts)
            .map(|task| ((task.cover80 - 0.8).abs(), (task.cover95 - 0.95).abs()))
            .unzip();
        if off80.is_empty() {
            return String::new();
        }
        format!(
            "On average, coverage is {:.1} points away from 80% and {:.1} away from 95%.\n",
            100.0 * mean(&off80),
            100.0 * mean(&off95)
        )
    }

    fn time(&self, earlier: Option<&str>) -> String {
        let seconds: f64 = self.tasks.iter().map(|task| task.seconds).sum();
        let mut text = format!("All tasks take {} of processor time", duration(seconds));
        if let Some(name) = earlier {
            let before: f64 = self.tasks.iter().filter_map(|task| task.earlier_seconds).sum();
            text += &format!(", which is {} that of `Auto` in {name}", times(seconds / before));
        }
        text + ".\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_are_geometric_means_and_counts_are_left_out_of_coverage() {
        let task = |name: &str, counts, sql, cover80, seconds| Task {
            name: name.into(),
            counts,
            sql,
            rmsse: 1.0,
            cover80,
            cover95: 0.9,
            seconds,
            earlier_seconds: Some(2.0),
        };
        let reference = |task: &str| Reference {
            model: "peer".into(),
            task: task.into(),
            sql: 1.0,
            rmsse: 2.0,
        };
        let report = Report {
            tasks: vec![task("load", false, 0.25, 0.7, 1.0), task("parts", true, 4.0, 1.0, 5.0)],
            references: vec![reference("parts"), reference("load")],
        };
        insta::assert_snapshot!(report.markdown(&[], Some("v1")).unwrap(), @"
        | Task | SQL | RMSSE | 80% covers | 95% covers | Processor time | Time ÷ v1 | SQL ÷ `peer` |
        |---|---|---|---|---|---|---|---|
        | `load` | 0.250 | 1.000 | 70.0% | 90.0% | 1.00 s | 0.50× | 0.250 |
        | `parts` | 4.000 | 1.000 | 100.0% | 90.0% | 5.00 s | 2.50× | 4.000 |

        | Against | Tasks | SQL ratio | RMSSE ratio | Highest SQL ratio |
        |---|---|---|---|---|
        | `peer` | 2 | 1.000 | 0.500 | 4.000 |

        On average, coverage is 10.0 points away from 80% and 5.0 away from 95%.
        All tasks take 6.00 s of processor time, which is 1.50× that of `Auto` in v1.
        ");
        assert!(report.markdown(&["other".into()], None).is_err());
    }
}
