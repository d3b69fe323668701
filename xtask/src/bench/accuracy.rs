//! The scores of the command's forecasts on the competitions, beside statsforecast's.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::competitions::{Group, HOURLY, MONTHLY, OTHER, QUARTERLY, Scores, YEARLY};
use super::lab::Lab;
use super::process;
use super::table::{Table, Target, verdict};
use crate::shell;

const M3_MODELS: &[&str] =
    &["AutoETS", "AutoARIMA", "AutoCES", "AutoTheta", "DynamicOptimizedTheta"];
const M4_MODELS: &[&str] = &["AutoETS", "DynamicOptimizedTheta", "MSTL"];

/// What `Auto` must beat on M3: the median of these, bounds included.
const MEDIAN: &str = "Median of four";
const FOUR: [&str; 4] = ["AutoETS", "AutoARIMA", "AutoCES", "DynamicOptimizedTheta"];

/// Each group, with the MSIS that `Auto` must reach on it.
const GROUPS: [(Group, Target); 5] = [
    (MONTHLY, Target::AtMost(6.46)),
    (QUARTERLY, Target::AtMost(10.0)),
    (YEARLY, Target::AtMost(23.0)),
    (OTHER, Target::AtMost(13.3)),
    (HOURLY, Target::None),
];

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
        let (coverage, msis) = interval_scores(scores)?;
        let [smape, mase, coverage, msis] =
            [scores.smape, scores.mase, coverage, msis].map(rounded);
        let (peer, group, model) = (peer.clone(), group.name.into(), model.into());
        record.push(Recorded { peer, group, model, smape, mase, coverage, msis });
    }
    let rows = record.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
    Ok(std::fs::write(record_file(), format!("[\n{}\n]\n", rows.join(",\n")))?)
}

fn interval_scores(scores: Scores) -> Result<(f64, f64)> {
    scores.coverage.zip(scores.msis).context("the forecasts have no intervals")
}

fn compare(table: &mut Table, group: Group, ours: Scores, theirs: &Recorded) -> Result<()> {
    let (coverage, msis) = interval_scores(ours)?;
    let close = ours.mase <= 1.01 * theirs.mase;
    let judgement = match theirs.model.as_str() {
        "AutoETS" => ["MASE, coverage".into(), verdict(close && coverage >= theirs.coverage - 1.0)],
        _ if group == HOURLY => Default::default(),
        _ => ["MASE".into(), verdict(close)],
    };
    let cells = [
        group.name,
        &theirs.model,
        &format!("{:.2} ({:.2})", ours.smape, theirs.smape),
        &format!("{:.3} ({:.3})", ours.mase, theirs.mase),
        &format!("{coverage:.1}% ({:.1}%)", theirs.coverage),
        &format!("{msis:.2} ({:.2})", theirs.msis),
    ];
    table.row(&cells, judgement);
    Ok(())
}

fn judge_auto(table: &mut Table, group: Group, ours: Scores, targets: [Target; 2]) -> Result<()> {
    let ([mase_target, msis_target], (coverage, msis)) = (targets, interval_scores(ours)?);
    let mut row =
        |score, text: String, judgement| table.row(&[group.name, score, &text], judgement);
    row("MASE", format!("{:.4}", ours.mase), mase_target.judge(ours.mase, ""));
    row("Coverage", format!("{coverage:.1}%"), Target::Between(92.0, 97.0).judge(coverage, "%"));
    row("MSIS", format!("{msis:.2}"), msis_target.judge(msis, ""));
    Ok(())
}

pub(super) fn measure(lab: &Lab) -> Result<String> {
    if lab.options.scale < 1.0 {
        eprintln!("  the peer's scores and the targets are for all series, so ignore the verdicts");
    }
    let mut record = read_record()?;
    let mut singles = Table::new(&["Group", "Model", "sMAPE", "MASE", "Coverage", "MSIS"]);
    let mut auto = Table::new(&["Group", "Score", "`Auto`"]);
    // The sMAPE of `Auto` on each group of M3, with its number of test points.
    let mut m3 = Vec::new();
    for (group, msis_target) in GROUPS.into_iter().filter(|(group, _)| group.is_wanted(lab)) {
        if lab.options.full {
            measure_peer(lab, group, &mut record)?;
        }
        let run = |model: &&str| Ok(group.run_ours(lab, model, process::run)?.file);
        let files: Result<Vec<_>> = models(group).iter().chain(&["Auto"]).map(run).collect();
        let mut scores = group.score(lab, &files?, &[])?;
        let of_auto = scores.pop().context("there are no scores")?;
        for (model, ours) in models(group).iter().zip(scores) {
            compare(&mut singles, group, ours, find(&record, group, model)?)?;
        }
        let mase = if group == HOURLY { 0.95 } else { find(&record, group, MEDIAN)?.mase };
        judge_auto(&mut auto, group, of_auto, [Target::AtMost(mase), msis_target])?;
        if group != HOURLY {
            m3.push((of_auto.smape, (group.series(lab) * group.horizon) as f64));
        }
    }
    if m3.len() == 4 {
        let points: f64 = m3.iter().map(|(_, points)| points).sum();
        let smape: f64 = m3.iter().map(|(smape, own)| smape * own / points).sum();
        let judgement = Target::AtMost(12.6).judge(smape, "");
        auto.row(&["All of M3", "sMAPE", &format!("{smape:.2}")], judgement);
    }
    let peer = &find(&record, MONTHLY, MEDIAN)?.peer;
    Ok(format!("The figures in brackets are those of {peer}.\n\n{singles}\n{auto}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_record_has_every_model_that_is_compared() {
        let record = read_record().unwrap();
        for (group, _) in GROUPS {
            for model in models(group).iter().chain((group != HOURLY).then_some(&MEDIAN)) {
                find(&record, group, model).unwrap();
            }
        }
    }
}
