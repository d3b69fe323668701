//! Scores the forecasts of many series by many models.

mod average;
mod groups;
mod history;
mod inputs;
mod metric;
mod options;
mod score;

use std::borrow::Cow;

use tsframe::{Column, Forecasts, ModelForecasts, Table, Text};

use crate::Result;
use crate::align::Rows;
use groups::Grouping;
pub use metric::Metric;
pub use options::{By, Evaluation, Weights};
use score::Scorer;

/// Scores every model, giving a table of the ids, any `cutoff` or `horizon`, `metric`, and a
/// column per model. A mean has no id columns. Rows are in order of metric, cutoff or step, and id.
///
/// A score that is undefined is NaN. The table's [warnings](Table::warnings) say where and why,
/// and count the points that were skipped. Fails if a metric lacks something that it needs.
///
/// ```
/// use tsframe::{Forecasts, ModelForecasts, Panel};
/// use utilsforecast_rs::{Evaluation, Metric, evaluate, train_test_split};
///
/// let panel = Panel::from_values([("a", [2.0, 4.0, 8.0, 9.0, 13.0])])?;
/// let (train, test) = train_test_split(&panel, 2)?;
/// let forecasts = Forecasts::after(&train, 2)?.with_model(ModelForecasts::new("Mine", vec![10.0, 11.0]))?;
///
/// let metrics = [Metric::MAE, Metric::MASE, Metric::MAE.skill()];
/// let scores = evaluate(&forecasts, &Evaluation::new(metrics).actuals(&test).train(&train))?;
/// assert_eq!(scores.floats("Mine")?, [1.5, 0.5, 0.5]);
/// # Ok::<(), utilsforecast_rs::Error>(())
/// ```
pub fn evaluate(forecasts: &Forecasts, options: &Evaluation<'_>) -> Result<Table> {
    let mut warnings = Vec::new();
    let rows = Rows::of(forecasts);
    let levels = options.levels.as_ref().unwrap_or(forecasts.levels());
    let metrics = inputs::metrics(&options.metrics, forecasts, levels, &mut warnings)?;
    let probabilities = inputs::probabilities(levels);
    let actuals = inputs::actuals(forecasts, &rows, options, &mut warnings)?;
    let history = inputs::history(forecasts, &rows, options, &mut warnings)?;
    let baseline = inputs::baseline(forecasts, &rows, options)?;
    warnings.extend(options.actuals.and_then(|panel| rows.finer_steps(panel, "the actual values")));
    warnings.extend(options.train.and_then(|train| rows.finer_steps(train, "the training data")));
    let grouping = Grouping::new(forecasts, options.by)?;
    let weights = (options.weights.or((options.by == By::None).then_some(Weights::Equal)))
        .map(|weights| {
            average::weigh(weights, forecasts, &grouping, options.by, &grouping.arrange(&*actuals))
        })
        .transpose()?;
    warnings.extend(zeros_skipped(&metrics, &rows, &actuals));

    let scored = |model| {
        let actuals = inputs::scored_actuals(forecasts, &rows, &actuals, model, &mut warnings);
        (model, grouping.arrange(actuals))
    };
    let models: Vec<_> = forecasts.models().iter().map(scored).collect();
    let (mut names, mut columns) = (Vec::new(), vec![Vec::new(); models.len()]);
    for metric in &metrics {
        let name = match &baseline {
            Some(baseline) if metric.is(&["rmae"]) => format!("{metric}_{}", baseline.name()),
            _ => metric.to_string(),
        };
        let scorer = Scorer::new(metric, &grouping, &probabilities, history.as_ref());
        let scores: Vec<_> = (models.iter())
            .map(|(model, actuals)| scorer.scores(actuals, model, baseline.as_deref()))
            .collect();
        let in_mean = if weights.is_some() { "; the mean leaves out undefined scores" } else { "" };
        let flaws = flaws(&scorer, &grouping, &models, &scores);
        warnings.extend(flaws.iter().map(|flaw| format!("`{name}` {flaw}{in_mean}")));
        for (column, scores) in columns.iter_mut().zip(scores) {
            column.extend(match &weights {
                Some(weights) => average::average(&grouping.groups, weights, &scores),
                None => scores,
            });
        }
        names.push(name);
    }

    let mut table = labels(forecasts, &grouping, names, weights.is_some());
    table.extend(
        models
            .iter()
            .zip(columns)
            .map(|((model, _), scores)| (model.name().to_owned(), scores.into())),
    );
    Ok(Table::new(table)?.with_warnings(warnings))
}

/// The columns that say what each row of scores is.
fn labels(
    forecasts: &Forecasts,
    grouping: &Grouping<'_>,
    metrics: Vec<String>,
    averaged: bool,
) -> Vec<(String, Column)> {
    let mut keys: Vec<_> = grouping.groups.iter().map(|group| group.key).collect();
    let mut columns = Vec::new();
    if averaged {
        keys.dedup();
    } else {
        let series: Vec<_> = grouping.groups.iter().map(|group| group.series).collect();
        columns = forecasts.ids().table().take(&series.repeat(metrics.len())).into_columns();
    }
    columns.extend(grouping.key_column(keys.repeat(metrics.len())));
    let codes = (0..metrics.len() as u32).flat_map(|code| std::iter::repeat_n(code, keys.len()));
    columns.push(("metric".into(), Column::Text(Text::from_codes(codes.collect(), metrics))));
    columns
}

fn zeros_skipped(metrics: &[Metric], rows: &Rows<'_>, actuals: &[f64]) -> Option<String> {
    let metric = metrics.iter().find(|metric| metric.is(&["mape", "mape_pct"]))?;
    let first = actuals.iter().position(|&y| y == 0.0)?;
    Some(format!(
        "`{metric}` skipped {} of {} points because the actual value is zero (the first is {}); wape and mase can use them",
        actuals.iter().filter(|&&y| y == 0.0).count(),
        actuals.len(),
        rows.place(first)
    ))
}

/// Describes the scores that are not finite, once for all the models that share a description.
fn flaws(
    scorer: &Scorer<'_>,
    grouping: &Grouping<'_>,
    models: &[(&ModelForecasts, Cow<'_, [f64]>)],
    scores: &[Vec<f64>],
) -> Vec<String> {
    let mut flaws: Vec<(_, Vec<String>)> = Vec::new();
    for ((model, actuals), scores) in models.iter().zip(scores) {
        let Some(first) = scores.iter().position(|score| !score.is_finite()) else { continue };
        let count = scores.iter().filter(|score| !score.is_finite()).count();
        let reason = scorer.explain(actuals, model, grouping.groups[first].rows.clone());
        let flaw = (first, count, scores[first].is_nan(), reason);
        let name = format!("`{}`", model.name());
        match flaws.iter_mut().find(|(known, _)| *known == flaw) {
            Some((_, names)) => names.push(name),
            None => flaws.push((flaw, vec![name])),
        }
    }
    let describe =
        |((first, count, undefined, reason), names): ((usize, usize, bool, &str), Vec<String>)| {
            format!(
                "of {} is {} in {count} of {} cases; for {}, {reason}",
                names.join(", "),
                if undefined { "undefined" } else { "infinite" },
                grouping.groups.len(),
                grouping.place(&grouping.groups[first])
            )
        };
    flaws.into_iter().map(describe).collect()
}
