//! The scores of single models on the competitions, beside statsforecast's.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::competitions::{GROUPS, Group, HOURLY, MONTHLY, Scores};
use super::lab::Lab;
use super::process;
use super::table::{Table, verdict};
use crate::shell;

const M3_MODELS: &[&str] =
    &["AutoETS", "AutoARIMA", "AutoCES", "AutoTheta", "DynamicOptimizedTheta"];
const M4_MODELS: &[&str] = &["AutoETS", "DynamicOptimizedTheta", "MSTL"];

/// What `Auto` must beat on M3: the median of these, bounds included.
const MEDIAN: &str = "Median of four";
const FOUR: [&str; 4] = ["AutoETS", "AutoARIMA", "AutoCES", "DynamicOptimizedTheta"];

/// A row of benches/peers/accuracy.json. The peer takes an hour to give these, and they are stable.
#[derive(Serialize, Deserialize)]
struct Recorded {
    peer: String,
    group: String,
    model: String,
    smape: f64,
    mase: f64,
    coverage: f64,
    msis: f64,
}

fn record_file() -> PathBuf {
    shell::root().join("benches/peers/accuracy.json")
}

fn read_record() -> Result<Vec<Recorded>> {
    Ok(serde_json::from_slice(&std::fs::read(record_file())?)?)
}

fn models(group: Group) -> &'static [&'static str] {
    if group == HOURLY { M4_MODELS } else { M3_MODELS }
}

fn find<'a>(record: &'a [Recorded], group: Group, model: &str) -> Result<&'a Recorded> {
    let row = record.iter().find(|row| row.group == group.name && row.model == model);
    row.with_context(|| format!("the peer's {model} on {} is not recorded; use --full", group.name))
}

/// Replaces the group's rows of the record with new measurements.
fn measure_peer(lab: &Lab, group: Group, record: &mut Vec<Recorded>) -> Result<()> {
    let files = |models: &[&str]| -> Result<Vec<_>> {
        models.iter().map(|model| Ok(group.run_peer(lab, model, group.series(lab))?.file)).collect()
    };
    let mut scores = group.score(lab, &files(models(group))?, &[])?;
    if group != HOURLY {
        scores.extend(group.score(lab, &files(&FOUR)?, &["--median"])?);
    }
    let peer = lab.peer_name("statsforecast")?;
    let rounded = |score: f64| (score * 1e4).round() / 1e4;
    record.retain(|row| row.group != group.name);
    for (&model, scores) in models(group).iter().chain(&[MEDIAN]).zip(scores) {
        let (coverage, msis) = scores.of_intervals()?;
        let [smape, mase, coverage, msis] =
            [scores.smape, scores.mase, coverage, msis].map(rounded);
        let (peer, group, model) = (peer.clone(), group.name.into(), model.into());
        record.push(Recorded { peer, group, model, smape, mase, coverage, msis });
    }
    let rows = record.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
    Ok(std::fs::write(record_file(), format!("[\n{}\n]\n", rows.join(",\n")))?)
}

/// The MASE of the median of statsforecast's four main models on a group of M3.
pub(super) fn peer_median_mase(group: Group) -> Result<f64> {
    Ok(find(&read_record()?, group, MEDIAN)?.mase)
}

fn compare(table: &mut Table, group: Group, ours: Scores, theirs: &Recorded) -> Result<()> {
    let (coverage, msis) = ours.of_intervals()?;
    let close = ours.mase <= 1.01 * theirs.mase;
    let mut verdicts = Vec::new();
    if theirs.model == "AutoETS" || group != HOURLY {
        verdicts.push(verdict("MASE at most 1% higher", close));
    }
    if theirs.model == "AutoETS" {
        verdicts.push(verdict("coverage at most 1 point lower", coverage >= theirs.coverage - 1.0));
    }
    let cells = [
        group.name,
        &theirs.model,
        &format!("{:.2} ({:.2})", ours.smape, theirs.smape),
        &format!("{:.3} ({:.3})", ours.mase, theirs.mase),
        &format!("{coverage:.1}% ({:.1}%)", theirs.coverage),
        &format!("{msis:.2} ({:.2})", theirs.msis),
    ];
    table.row(&cells, verdicts);
    Ok(())
}

pub(super) fn measure(lab: &Lab) -> Result<String> {
    if lab.options.scale < 1.0 {
        eprintln!("  the peer's scores are for all series, so ignore the verdicts");
    }
    let mut record = read_record()?;
    let mut table = Table::new(&["Group", "Model", "sMAPE", "MASE", "Coverage", "MSIS"]);
    for group in GROUPS.into_iter().filter(|group| group.is_wanted(lab)) {
        if lab.options.full {
            measure_peer(lab, group, &mut record)?;
        }
        let run = |model: &&str| Ok(group.run_ours(lab, model, process::run)?.file);
        let files: Vec<_> = models(group).iter().map(run).collect::<Result<_>>()?;
        for (model, ours) in models(group).iter().zip(group.score(lab, &files, &[])?) {
            compare(&mut table, group, ours, find(&record, group, model)?)?;
        }
    }
    let peer = &find(&record, MONTHLY, MEDIAN)?.peer;
    Ok(format!("The figures in brackets are those of {peer}.\n\n{table}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_record_has_every_model_that_is_compared() {
        let record = read_record().unwrap();
        for group in GROUPS {
            for model in models(group).iter().chain((group != HOURLY).then_some(&MEDIAN)) {
                find(&record, group, model).unwrap();
            }
        }
    }
}
