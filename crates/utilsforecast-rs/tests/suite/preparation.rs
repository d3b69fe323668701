//! Features, adjustments and filled gaps.

use insta::assert_snapshot;
use tsframe::{Column, Distribution, Forecasts, ModelForecasts, Panel, PanelOptions, Table};
use utilsforecast_rs::features::{Feature, TimeFeature, pipeline, time_features, trend};
use utilsforecast_rs::{Adjustment, Edge, fill_gaps};

use crate::support::{assert_close, assert_same, dates, panel, reference, table};

fn dated(times: &[&str], values: &[f64]) -> Table {
    Table::new([("ds", dates(times)), ("y", values.to_vec().into())]).unwrap()
}

#[test]
fn trend_and_fourier_terms_agree_with_utilsforecast() {
    let features = [Feature::Trend, Feature::Fourier { season_length: 5.0, k: 2 }];
    let (past, future) = pipeline(&panel(table(&reference("past"))), &features, 2).unwrap();
    for (found, expected) in [(past, "past"), (future, "future")] {
        let (columns, expected) = (found.to_table().unwrap(), table(&reference(expected)));
        assert_eq!(columns.column("ds").unwrap(), expected.column("ds").unwrap());
        assert_eq!(found.regressor_names(), ["trend", "sin1_5", "sin2_5", "cos1_5", "cos2_5"]);
        for name in found.regressor_names() {
            let mut pairs =
                columns.floats(name).unwrap().iter().zip(expected.floats(name).unwrap());
            // utilsforecast takes the sine of single-precision angles of up to 33.
            assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-5), "{name}");
        }
    }
}

#[test]
fn time_features_carry_on_into_the_future() {
    let days = panel(dated(&["2020-12-29", "2020-12-30"], &[1., 2.]));
    let (_, future) = time_features(&days, TimeFeature::ALL, 1).unwrap();
    let found: Vec<_> =
        future.regressors(0).iter().map(|(name, column)| format!("{name}={}", column[0])).collect();
    assert_snapshot!(found.join(" "), @"year=2020 quarter=4 month=12 week=53 day=31 day_of_week=3 day_of_year=366 hour=0 minute=0 second=0 days_in_month=31 is_weekend=0 is_month_start=0 is_month_end=1 is_quarter_start=0 is_quarter_end=1 is_year_start=0 is_year_end=1 is_leap_year=1");
    let (past, _) = trend(&days, 0).unwrap();
    assert_snapshot!(trend(&past, 1).unwrap_err(), @"there is a column `trend` already; rename it, or leave the feature out");
    assert!(trend(&days, usize::MAX).is_err());
}

#[test]
fn filled_gaps_agree_with_utilsforecast() {
    let edges = [
        (Edge::PerSeries, Edge::Global),
        (Edge::Global, Edge::PerSeries),
        (Edge::Number(8), Edge::Number(16)),
    ];
    for (case, (start, end)) in edges.into_iter().enumerate() {
        let filled =
            fill_gaps(&table(&reference("ragged")), &PanelOptions::new(), start, end).unwrap();
        assert_same(&filled, &table(&reference("filled")[case]));
        assert_eq!(filled.warnings().len(), usize::from(case == 2), "only the last drops rows");
    }
}

#[test]
fn filling_month_ends_loses_nothing() {
    let table = dated(&["2023-04-30", "2023-05-31", "2023-07-31"], &[1., 2., 4.]);
    let from = |start: &str| {
        fill_gaps(&table, &PanelOptions::new(), Edge::Time(start.parse().unwrap()), Edge::Global)
    };
    let months = ["2023-03-31", "2023-04-30", "2023-05-31", "2023-06-30", "2023-07-31"];
    assert_same(&from("2023-03-31").unwrap(), &dated(&months, &[f64::NAN, 1., 2., f64::NAN, 4.]));
    assert_snapshot!(from("2023-03-15").unwrap_err().to_string().split_once(" begins").unwrap().1, @" at 2023-04-30 and runs monthly, which is out of step with the start at 2023-03-15; choose another `start`");
}

#[test]
fn per_day_counts_the_days_of_each_period_and_is_undone() {
    for quarters in
        [["2023-07-01", "2023-10-01", "2024-01-01"], ["2023-09-30", "2023-12-31", "2024-03-31"]]
    {
        let totals = panel(dated(&quarters, &[92., 184., 273.]));
        let daily = Adjustment::per_day().apply(&totals).unwrap();
        assert_eq!(daily.values(0), [1., 2., 3.]);
        let model = ModelForecasts::new("M", vec![2., 2.])
            .with_distributions(vec![Distribution::normal(2., 1.); 2]);
        let forecasts = Forecasts::after(&daily, 2).unwrap().with_model(model).unwrap();
        let restored = Adjustment::per_day().invert(forecasts, &totals).unwrap();
        assert_eq!(restored.models()[0].points(), [182., 184.]);
        assert_eq!(restored.models()[0].distributions().unwrap()[1].as_normal(), Some((184., 92.)));
    }
}

#[test]
fn one_price_index_serves_all_series_but_one_population_does_not() {
    let sales = Panel::from_values([("a", [10., 22.]), ("b", [5., 11.])]).unwrap();
    let columns = [
        ("unique_id", Column::from_labels(["a", "a"])),
        ("ds", vec![1_i64, 2].into()),
        ("x", vec![50., 110.].into()),
    ];
    let index =
        Panel::from_table(Table::new(columns).unwrap(), &PanelOptions::new().target_col("x"))
            .unwrap();
    let real = Adjustment::inflation("x", 100.).source(&index);
    let adjusted = real.apply(&sales).unwrap();
    assert_close(adjusted.values(1), &[10., 10.]);
    let restored = real.invert(Forecasts::within(&adjusted).unwrap(), &sales).unwrap();
    assert_eq!(restored.actuals().unwrap(), [10., 22., 5., 11.]);
    assert_snapshot!(real.invert(Forecasts::after(&adjusted, 1).unwrap(), &sales).unwrap_err(), @"`x` has no value for series `a` at 3; give one for every time of the data and of the forecasts");
    assert_snapshot!(Adjustment::per("x").source(&index).apply(&sales).unwrap_err(), @"`x` has no value for series `b` at 1; give one for every time of the data and of the forecasts");
    let with_zero = sales.with_regressor("people", vec![2., 2., 0., 1.]).unwrap();
    assert_snapshot!(Adjustment::per("people").apply(&with_zero).unwrap_err(), @"`people` is 0 for series `b` at 1, but must be positive to divide by");
}
