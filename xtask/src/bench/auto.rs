//! The default model on the competitions: its accuracy, and what a disturbed history costs it.

use std::path::Path;

use anyhow::Result;

use super::accuracy::peer_median_mase;
use super::competitions::{GROUPS, Group, HOURLY, MONTHLY, OTHER, QUARTERLY, YEARLY};
use super::lab::Lab;
use super::process;
use super::table::{Table, Target, duration};

/// The disturbances of benches/peers/disturb.py that change values.
const DISTURBANCES: [&str; 3] = ["spike", "shock", "near-zero"];

const TIMED_WITH_GAPS: [&str; 6] =
    ["Auto", "AutoETS", "AutoARIMA", "AutoCES", "AutoTheta", "DynamicOptimizedTheta"];

pub(super) fn measure(lab: &Lab) -> Result<String> {
    if lab.options.scale < 1.0 {
        eprintln!("  the targets are for all series, so ignore the verdicts");
    }
    let groups: Vec<_> = GROUPS.into_iter().filter(|group| group.is_wanted(lab)).collect();
    let m3: Vec<_> = groups.iter().copied().filter(|&group| group != HOURLY).collect();
    let mut tables = vec![accuracy(lab, &groups)?, disturbed(lab, &m3)?, with_gaps(lab, &m3)?];
    if let Some((program, name)) = lab.options.earlier.as_ref().zip(lab.earlier_name()?) {
        tables.push(against_earlier(lab, &m3, program, &name)?);
    }
    Ok(tables.iter().map(Table::to_string).collect::<Vec<_>>().join("\n"))
}

/// The mean of each score over the test points of all four groups of M3, if they were all run.
fn over_m3<const N: usize>(lab: &Lab, scores: &[(Group, [f64; N])]) -> Option<[f64; N]> {
    let m3: Vec<_> = scores.iter().filter(|(group, _)| *group != HOURLY).collect();
    if m3.len() < 4 {
        return None;
    }
    let points = |group: Group| (group.series(lab) * group.horizon) as f64;
    let total: f64 = m3.iter().map(|(group, _)| points(*group)).sum();
    Some(std::array::from_fn(|score| {
        m3.iter().map(|(group, scores)| scores[score] * points(*group) / total).sum()
    }))
}

fn msis_target(group: Group) -> Target {
    match group {
        MONTHLY => Target::AtMost(6.46),
        QUARTERLY => Target::AtMost(10.0),
        YEARLY => Target::AtMost(23.0),
        OTHER => Target::AtMost(13.3),
        _ => Target::None,
    }
}

fn accuracy(lab: &Lab, groups: &[Group]) -> Result<Table> {
    let cells = |name: &str, [smape, mase, coverage, msis]: [f64; 4]| {
        [
            name.to_owned(),
            format!("{smape:.2}"),
            format!("{mase:.4}"),
            format!("{coverage:.1}%"),
            format!("{msis:.2}"),
        ]
    };
    let mut table = Table::new(&["`Auto` on", "sMAPE", "MASE", "Coverage", "MSIS"]);
    let mut by_group = Vec::new();
    for &group in groups {
        let forecasts = group.run_ours(lab, "Auto", process::run)?.file;
        let scores = group.score(lab, &[forecasts], &[])?[0];
        let (coverage, msis) = scores.of_intervals()?;
        let mase_target = if group == HOURLY { 0.95 } else { peer_median_mase(group)? };
        let verdicts = [
            Target::AtMost(mase_target).judge(scores.mase, " MASE"),
            Target::Between(93.0, 97.0).judge(coverage, "%"),
            msis_target(group).judge(msis, " MSIS"),
        ];
        let figures = [scores.smape, scores.mase, coverage, msis];
        table.row(&cells(group.name, figures), verdicts.into_iter().flatten());
        by_group.push((group, figures));
    }
    if let Some(figures) = over_m3(lab, &by_group) {
        // sMAPE is judged to the digits that are shown.
        let smape = (figures[0] * 100.0).round() / 100.0;
        table.row(&cells("All of M3", figures), Target::AtMost(12.53).judge(smape, " sMAPE"));
    }
    Ok(table)
}

/// MASE from each disturbed history over that from the clean one, which scales them all.
fn disturbed(lab: &Lab, groups: &[Group]) -> Result<Table> {
    let mut table =
        Table::new(&["MASE against a clean history", "Spike", "Shock", "Value near zero"]);
    let mut row = |name: &str, [clean, disturbed @ ..]: [f64; 4]| {
        let ratios = disturbed.map(|mase| mase / clean);
        let mut cells = vec![name.to_owned()];
        cells.extend(ratios.map(|ratio| format!("{ratio:.3}×")));
        table.row(&cells, ratios.iter().flat_map(|&ratio| Target::AtMost(1.05).judge(ratio, "×")));
    };
    let mut by_group = Vec::new();
    for &group in groups {
        let mut files = vec![group.run_ours(lab, "Auto", process::run)?.file];
        for kind in DISTURBANCES {
            let (train, output) = (group.disturbed(lab, kind)?, lab.file(&format!("{kind}.csv")));
            process::run(&mut group.command(lab, &lab.fcast()?, "Auto", [&train, &output]))?;
            files.push(output);
        }
        let scores = group.score(lab, &files, &[])?;
        let mases = std::array::from_fn(|history| scores[history].mase);
        row(group.name, mases);
        by_group.push((group, mases));
    }
    if let Some(mases) = over_m3(lab, &by_group) {
        row("All of M3", mases);
    }
    Ok(table)
}

fn with_gaps(lab: &Lab, groups: &[Group]) -> Result<Table> {
    let mut table =
        Table::new(&["Processor time on M3", "5% missing", "None missing", "Times as long"]);
    let (program, output) = (lab.fcast()?, lab.file("timed.csv"));
    for model in TIMED_WITH_GAPS {
        let (mut gappy, mut whole) = (0.0, 0.0);
        for &group in groups {
            let [clean, _] = group.files(lab)?;
            let commands = [group.disturbed(lab, "missing")?, clean]
                .map(|train| group.command(lab, &program, model, [&train, &output]));
            let seconds = process::processor_seconds(commands)?;
            gappy += seconds[0];
            whole += seconds[1];
        }
        let cells = [&format!("`{model}`")[..], &duration(gappy), &duration(whole)];
        table.ratio(&cells, gappy / whole, Target::AtMost(2.0));
    }
    Ok(table)
}

fn against_earlier(lab: &Lab, groups: &[Group], earlier: &Path, name: &str) -> Result<Table> {
    let (program, output) = (lab.fcast()?, lab.file("timed.csv"));
    let (mut now, mut before) = (0.0, 0.0);
    for &group in groups {
        let [train, _] = group.files(lab)?;
        let commands = [&program, earlier]
            .map(|program| group.command(lab, program, "Auto", [&train, &output]));
        let seconds = process::processor_seconds(commands)?;
        now += seconds[0];
        before += seconds[1];
    }
    let mut table = Table::new(&["Processor time on M3", "This version", name, "Times as long"]);
    table.ratio(&["`Auto`", &duration(now), &duration(before)], now / before, Target::AtMost(2.0));
    Ok(table)
}
