//! Scoring panels: agreement with utilsforecast, pooling, baselines and what is undefined.

use insta::assert_snapshot;
use tsframe::{Column, Distribution, Forecasts, ModelForecasts, Panel, PanelOptions, Table};
use utilsforecast_rs::{By, Evaluation, Metric, Weights, evaluate, losses};

use crate::support::{assert_close, assert_same, dates, panel, reference, table};

const NAN: f64 = f64::NAN;
const UPSTREAM: &str = "mae,mse,rmse,bias,cfe,pis,spis,mape,wape,smape,nd,quantile_loss,mqloss,\
    coverage,winkler_score,calibration,scaled_crps,tweedie_deviance,linex,mase,msse,rmsse,\
    scaled_quantile_loss,scaled_mqloss,rmae";

fn read(table: Table) -> Forecasts {
    Forecasts::from_table(table, &PanelOptions::new()).unwrap()
}

fn metrics<'a>(text: &str) -> Evaluation<'a> {
    Evaluation::new(Metric::parse_list(text).unwrap())
}

/// Forecasts by `M` of series `a`, from time 5.
fn one_series(actuals: &[f64], points: &[f64]) -> Forecasts {
    read(
        Table::new([
            ("unique_id", Column::from_labels(vec!["a"; points.len()])),
            ("ds", (5..).take(points.len()).collect::<Vec<i64>>().into()),
            ("y", actuals.to_vec().into()),
            ("M", points.to_vec().into()),
        ])
        .unwrap(),
    )
}

#[track_caller]
fn check(forecasts: &Forecasts, options: Evaluation<'_>, expected: &[f64]) -> String {
    let scores = evaluate(forecasts, &options).unwrap();
    assert_close(scores.floats("M").unwrap(), expected);
    scores.warnings().join("\n")
}

#[test]
fn all_losses_agree_with_utilsforecast() {
    let (train, weights) = (panel(table(&reference("train"))), table(&reference("weights")));
    let (rolling, last) = (read(table(&reference("rolling"))), read(table(&reference("last"))));
    let all = metrics(UPSTREAM).train(&train).season_length(4).baseline("B");
    let by_cutoff = all.clone().by(By::Cutoff);
    for (name, forecasts, options) in [
        ("by_series", &last, all),
        ("by_cutoff", &rolling, by_cutoff.clone()),
        ("mean", &rolling, by_cutoff.clone().mean(Weights::Equal)),
        ("auto", &rolling, by_cutoff.clone().mean(Weights::Actuals)),
        ("weighted", &rolling, by_cutoff.mean(Weights::Table(&weights))),
    ] {
        let (found, expected) = (evaluate(forecasts, &options).unwrap(), table(&reference(name)));
        // utilsforecast orders weighted means by cutoff, and other scores by metric.
        let sorted = |scores: &Table| {
            let mut rows: Vec<_> = (0..scores.rows()).collect();
            rows.sort_by_key(|&row| scores.column("metric").unwrap().label(row));
            if matches!(name, "auto" | "weighted") { scores.take(&rows) } else { scores.clone() }
        };
        assert_same(&sorted(&found), &sorted(&expected));
    }
}

#[test]
fn scaled_losses_on_slices_are_those_of_evaluate() {
    let (train, last) = (panel(table(&reference("train"))), read(table(&reference("last"))));
    let options =
        metrics("spis,mase,msse,rmsse,scaled_quantile_loss(0.1),scaled_mqloss,msis(80),rmae");
    let options = options.levels(tsframe::Levels::new(&[80.0], &[]).unwrap());
    let scores = evaluate(&last, &options.train(&train).season_length(4).baseline("B")).unwrap();
    let (model, past, y) =
        (&last.models()[0], &train.values(0)[..11], &last.actuals().unwrap()[..3]);
    let (f, low, high) = (
        &model.points()[..3],
        &model.quantile(0.1).unwrap()[..3],
        &model.quantile(0.9).unwrap()[..3],
    );
    let on_slices = [
        losses::spis(y, f, past),
        losses::mase(y, f, past, 4),
        losses::msse(y, f, past, 4),
        losses::rmsse(y, f, past, 4),
        losses::scaled_quantile_loss(y, low, 0.1, past, 4),
        losses::scaled_mqloss(y, &[(0.1, low), (0.9, high)], past, 4),
        losses::msis(y, low, high, 80.0, past, 4),
        losses::rmae(y, f, &last.models()[1].points()[..3]),
    ];
    assert_close(
        &on_slices,
        &scores.floats("A").unwrap().iter().copied().step_by(3).collect::<Vec<_>>(),
    );
}

#[test]
fn mape_skips_zeros_and_says_so() {
    let warnings = check(&one_series(&[0., 0., 10.], &[5., 5., 8.]), metrics("mape"), &[0.2]);
    assert_snapshot!(warnings, @"`mape` skipped 2 of 3 points because the actual value is zero (the first is series `a` at 5); wape and mase can use them");
}

#[test]
fn a_missing_forecast_never_gives_a_clean_score() {
    let warnings = check(&one_series(&[1., 2.], &[1., NAN]), metrics("mae"), &[NAN]);
    assert_snapshot!(warnings, @"`mae` of `M` is undefined in 1 of 1 cases; for series `a`, a forecast is missing");
    let warnings = check(&one_series(&[1., 2., NAN], &[NAN, 5., 1.]), metrics("mae"), &[3.]);
    assert_snapshot!(warnings, @r"
    skipped 1 of 3 points for lack of an actual value (the first is series `a` at 7)
    skipped 1 of 3 points for `M`, which has no forecast at the start of a series (the first is series `a` at 5)
    ");
}

#[test]
fn mase_sorts_the_training_data_and_a_zero_scale_is_undefined() {
    let train = panel(
        Table::new([
            ("unique_id", Column::from_labels(["a", "a", "a", "a", "b", "b", "b"])),
            ("ds", vec![3_i64, 1, 4, 2, 2, 3, 4].into()),
            ("y", vec![3., 1., 4., 2., 5., 5., 5.].into()),
        ])
        .unwrap(),
    );
    let rows = Forecasts::after(&train, 1).unwrap().with_actuals(vec![5., 5.]).unwrap();
    let forecasts = rows.with_model(ModelForecasts::new("M", vec![7., 7.])).unwrap();
    check(&forecasts, metrics("mase").train(&train), &[2., NAN]);
    let warnings = check(&forecasts, metrics("mase").train(&train).by(By::None), &[2.]);
    assert_snapshot!(warnings, @"`mase` of `M` is undefined in 1 of 2 cases; for series `b`, the scale is zero, since the training data repeats exactly each season; the mean leaves out undefined scores");
}

#[test]
fn pooled_scores_scale_each_point_by_its_own_cutoff() {
    // The scales are 1 after two values and 2 after three; the errors are 3, 7 and then 4, 104.
    let train = Panel::from_values([("a", [0., 1., 4., 8., 108.])]).unwrap();
    let rows = Forecasts::rolling(&train, 2, |_| [2, 3]).unwrap();
    let forecasts = rows.with_model(ModelForecasts::new("M", vec![1., 1., 4., 4.])).unwrap();
    let options = metrics("mase").train(&train);
    check(&forecasts, options.clone(), &[16.]);
    check(&forecasts, options.clone().by(By::Cutoff), &[5., 27.]);
    check(&forecasts, options.clone().by(By::Horizon), &[2.5, 29.5]);
    check(&forecasts, options.scale_by_all_training(true), &[29.5 / 27.]);
    check(&forecasts, metrics("rmse").by(By::Horizon), &[12.5_f64.sqrt(), 5432.5_f64.sqrt()]);
    check(&forecasts, metrics("skill(mae),rmae").train(&train), &[0., 1.]);
}

#[test]
fn the_default_baseline_is_the_seasonal_naive_of_the_panels_season() {
    let quarters =
        ["2020-01-01", "2020-04-01", "2020-07-01", "2020-10-01", "2021-01-01", "2021-04-01"];
    let train = panel(
        Table::new([("ds", dates(&quarters)), ("y", vec![1., 2., 3., 4., 4., 6.].into())]).unwrap(),
    );
    // The seasonal differences are 3 and 4, and the fifth step is two seasons from its value.
    let points = [3., 4., 4., 6., 3.];
    let normals = points
        .iter()
        .zip([12.5_f64, 12.5, 12.5, 12.5, 25.])
        .map(|(&mean, variance)| Distribution::normal(mean, variance.sqrt()));
    let model = ModelForecasts::new("M", points.to_vec()).with_distributions(normals.collect());
    let rows = Forecasts::after(&train, 5).unwrap().with_actuals(vec![5.; 5]).unwrap();
    let forecasts = rows.with_model(model).unwrap();
    check(&forecasts, metrics("skill(crps),skill(mae)").train(&train), &[0., 0.]);
    check(&forecasts, metrics("skill(mae)").train(&train).baseline("naive"), &[-0.4]);
}

#[test]
fn actuals_are_joined_by_id_and_time() {
    let actuals =
        Panel::from_values([("0", &[9.; 6][..]), ("a", &[0., 0., 0., 0., 4., 8.])]).unwrap();
    let largest =
        Metric::custom("largest", |y, f| y.iter().zip(f).map(|(y, f)| y - f).fold(0., f64::max));
    check(
        &one_series(&[0., 0.], &[1., 2.]),
        Evaluation::new([Metric::BIAS, largest]).actuals(&actuals),
        &[-4.5, 6.],
    );
}

#[test]
fn scores_beyond_a_tables_quantiles_are_called_approximate() {
    let scores =
        evaluate(&read(table(&reference("last"))), &metrics("crps,coverage,coverage(50)")).unwrap();
    assert_snapshot!(scores.warnings().join("\n"), @r"
    `crps` is approximate: the table holds only 4 quantiles of each forecast, and the rest are interpolated
    `coverage_level50` is approximate: the table holds only 4 quantiles of each forecast, and the rest are interpolated
    ");
}

#[test]
fn names_parse_back_and_what_is_lacking_is_named() {
    let shown =
        ["quantile_score_q0.1", "skill_msis_level95", "linex(-2)", "scaled_quantile_loss_q0.975"];
    for name in Metric::NAMES.iter().chain(&shown) {
        assert_eq!(name.to_uppercase().parse::<Metric>().unwrap().to_string(), *name);
    }
    assert_snapshot!("mae(3)".parse::<Metric>().unwrap_err(), @"`mae` takes no parameter, but was given 3");
    assert_snapshot!("coverage(0.8)".parse::<Metric>().unwrap_err(), @"`level` is 0.8, but levels are percentages: write 80");
    let refusal = |options| evaluate(&one_series(&[1.], &[1.]), &options).unwrap_err();
    let other = Panel::from_values([("b", [1.])]).unwrap();
    assert_snapshot!(refusal(metrics("mase")), @"`mase` is scaled by the training data; give it as `train`");
    assert_snapshot!(refusal(metrics("mase").train(&other)), @"the training data has no series `a`; add it, or leave its forecasts out");
    assert_snapshot!(refusal(metrics("crps")), @"`crps` needs intervals or quantiles, but the forecasts have none; forecast with a `level`");
    assert_snapshot!(refusal(metrics("mae").actuals(&other)), @"no forecast has an actual value (the first is for series `a` at 5); check that the ids and times match");
}
