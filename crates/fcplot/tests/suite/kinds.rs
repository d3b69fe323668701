//! The other kinds of figure show the numbers that they should.

use fcplot::{Figure, ResidualPart, ResidualPlot};
use insta::assert_snapshot;
use tsframe::{Column, Table, TimeType};

use crate::support::*;

#[test]
fn autocorrelations_have_their_heights_and_bounds() {
    // An alternating series of n values has an autocorrelation of (-1)^k (n - k) / n at lag k.
    let residuals = [1.0, -1.0].repeat(8);
    let picture =
        Picture::of(ResidualPlot::new(&residuals).only(ResidualPart::Acf).lags(10).figure());
    let bars = |color| {
        let bars = picture.shapes("rect", color).into_iter();
        bars.map(|bar| ((bar[0].0 + bar[1].0) / 2.0, bar[0].1 + bar[1].1)).collect::<Vec<_>>()
    };
    let exact = |lag: i32| (f64::from(lag), (-1_f64).powi(lag) * f64::from(16 - lag) / 16.0);
    assert_near(&bars(ORANGE), &(1..=8).map(exact).collect::<Vec<_>>());
    assert_near(&bars(BLUE), &[exact(9), exact(10)]);
    assert_near(&picture.shapes("polygon", BLUE)[0][..1], &[(0.4, 1.96 / 4.0)]);
}

#[test]
fn the_histogram_counts_and_its_curve_has_the_same_area() {
    let residuals = [-3.0, -0.5, 0.0, f64::NAN, 0.2, 0.5, 2.0, 3.0];
    let picture =
        Picture::of(ResidualPlot::new(&residuals).only(ResidualPart::Histogram).bins(3).figure());
    let bars = picture.shapes("rect", BLUE).into_iter();
    let bars: Vec<_> = bars.map(|bar| ((bar[0].0 + bar[1].0) / 2.0, bar[0].1)).collect();
    assert_near(&bars, &[(-2.0, 1.0), (0.0, 4.0), (2.0, 2.0)]);
    let curve = &picture.shapes("polyline", ORANGE)[0];
    let area: f64 = curve.windows(2).map(|pair| (pair[1].0 - pair[0].0) * pair[0].1).sum();
    assert!((area - 7.0 * 2.0).abs() < 0.05, "seven values in bins of width two, not {area}");
}

#[test]
fn seasons_follow_the_calendar_and_not_the_first_row() {
    let history = dated(&[3.0, 4.0, 1.0, 2.0, 5.0, 8.0], "QS", &TimeType::Date, "2020-07-01");
    let seasonal = Picture::of(Figure::seasonal(&history, None, None));
    assert_eq!(seasonal.labels("middle"), ["Q1", "Q2", "Q3", "Q4"]);
    assert!(seasonal.says("2020") && seasonal.says("2021"));
    let (older, newer) =
        (seasonal.raw("polyline", "#E8C547")[0], seasonal.raw("polyline", "#3B1F6B")[0]);
    assert_eq!((older.len(), newer.len(), older[0].0), (2, 4, newer[2].0));

    let means = Picture::of(Figure::subseries(&history, None, None)).shapes("polyline", ORANGE);
    let means: Vec<_> = means.iter().map(|line| (0.0, line[0].1)).collect();
    assert_near(&means, &[(0.0, 1.0), (0.0, 2.0), (0.0, 4.0), (0.0, 6.0)]);
}

fn components() -> Table {
    let numbers = |values: [f64; 4]| Column::from(values.to_vec());
    Table::new([
        ("unique_id", Column::from_labels(["b", "a", "b", "a"])),
        ("ds", Column::from(vec![2_i64, 1, 1, 2])),
        ("y", numbers([9.0, 1.0, 7.0, 0.0])),
        ("trend", numbers([8.0, 0.5, 8.0, 0.5])),
        ("seasonal", numbers([1.0, 0.5, -1.0, -0.5])),
        ("remainder", numbers([0.0; 4])),
        ("adjusted", numbers([8.0, 0.5, 8.0, 0.5])),
    ])
    .unwrap()
}

#[test]
fn a_decomposition_draws_one_series_with_a_panel_for_each_part() {
    let picture = Picture::of(Figure::decomposition(&components(), Some("b")));
    for text in
        ["Observed", "Trend", "Seasonal", "Remainder", "Seasonally adjusted", "1 of 2 series"]
    {
        assert!(picture.says(text), "{text}");
    }
    let observed = picture.raw("polyline", BLACK)[0];
    assert!(observed[0].0 < observed[1].0 && observed[0].1 > observed[1].1, "b rises from 7 to 9");
    assert_eq!(picture.raw("polyline", BLUE).len(), 3);
}

#[test]
fn scores_are_placed() {
    let horizon =
        Picture::of(Figure::by_horizon([("Naive", [1.0, 2.5, 3.0]), ("Drift", [1.0, 2.0, 2.2])]));
    assert_near(&horizon.shapes("circle", ORANGE).concat(), &[(1.0, 1.0), (2.0, 2.0), (3.0, 2.2)]);

    let bars =
        Picture::of(Figure::comparison([("ETS", 2.0), ("Naive", -1.0), ("Theta", f64::NAN)]));
    let ends: Vec<_> = bars.shapes("rect", BLUE).iter().map(|bar| (bar[0].0, bar[1].0)).collect();
    assert_near(&ends, &[(0.0, 0.0), (-1.0, 0.0), (0.0, 2.0)]);
    assert!(bars.says("no score") && bars.says("−1.00"));
}

#[test]
fn diagrams_show_each_window_and_step() {
    let windows = Picture::of(Figure::windows(6, [(0..3, 3..5), (1..4, 4..6)]));
    assert_near(
        &windows.shapes("circle", ORANGE).concat(),
        &[(5.0, 2.0), (6.0, 2.0), (4.0, 1.0), (5.0, 1.0)],
    );
    assert_eq!(windows.raw("circle", BLUE).len(), 6);
    let flow = Picture::of(Figure::flow(&[("Fit", 0, 0), ("Forecast", 1, 0)], &[(0, 1)]));
    assert_eq!(flow.texts(), ["Fit", "Forecast"]);
}

#[test]
fn mistakes_are_named() {
    let none: [(&str, f64); 0] = [];
    let figures = [
        ResidualPlot::new(&[f64::NAN]).figure(),
        ResidualPlot::new(&[1.0]).bins(0).figure(),
        Figure::seasonal(&panel(&[1.0, 2.0]), None, None),
        Figure::subseries(&panel(&[1.0; 400]), None, Some(365)),
        Figure::decomposition(&components(), Some("c")),
        Figure::decomposition(&Table::default(), None),
        Figure::comparison(none),
        Figure::windows(4, [(0..3, 3..5)]),
        Figure::flow(&[("Fit", 0, 0)], &[(0, 1)]),
    ];
    assert_snapshot!(figures.map(error_of).join("\n"), @r"
    there are no residuals to draw: all are missing
    `bins` must be from 1 to 1000, but is 0
    the season of series `north` must be from 2 up to its 2 observations, but is 1; set `season_length`
    a subseries plot holds a season of at most 100, not 365; draw a seasonal plot
    there is no series `c`; the ids are `a`, `b`
    a decomposition needs rows with a time, followed by the values and their components
    there are no scores to draw
    window 1 reaches past the series' 4 observations
    a flow chart needs steps, and arrows that join two of them
    ");
}
