//! Odd data and odd text give a sensible figure or a clear error.

use fcplot::{Figure, ResidualPlot, SeriesPlot};
use tsframe::{Panel, TimeType};

use crate::support::*;

#[test]
fn every_kind_copes_with_odd_values() {
    let cases: [&[f64]; 9] = [
        &[5.0],
        &[7.0; 12],
        &[0.0; 12],
        &[1.0, f64::NAN, f64::NAN, f64::NAN],
        &[1e-9, 3e-9, 2e-9, 4e-9],
        &[1e12, 3e12, 2e12, 4e12],
        &[1e-320, 0.0, 2e-320, 0.0],
        &[1e300, -1e300, 0.0, 1.0],
        &[1e15, 1e15 + 0.125, 1e15, 1e15],
    ];
    for values in cases {
        let history = dated(values, "MS", &TimeType::Date, "2020-01-01");
        let forecasts = forecasts(&history, &[(values[0], 0.0)]);
        let mut figures = vec![
            SeriesPlot::new().history(&history).forecasts(&forecasts).figure(),
            ResidualPlot::new(values).figure(),
            Figure::decomposition(&history.to_table().unwrap(), None),
            Figure::by_horizon([("Naive", values)]),
            Figure::comparison(values.iter().map(|&value| ("Naive", value))),
        ];
        if values.len() > 1 {
            figures.push(Figure::seasonal(&history, None, Some(2)));
            figures.push(Figure::subseries(&history, None, Some(2)));
        }
        for picture in figures.into_iter().map(Picture::of) {
            assert!(!picture.labels("end").is_empty(), "{values:?} has no axis");
            assert!(!picture.says("NaN") && !picture.says("inf"), "{:?}", picture.texts());
        }
    }
}

#[test]
fn what_cannot_be_drawn_is_said() {
    let draw = |values: &[f64]| SeriesPlot::new().history(&panel(values)).figure();
    assert!(Picture::of(draw(&[f64::NAN; 3])).says("No values to draw"));
    assert!(error_of(draw(&[f64::MAX, f64::MIN])).contains("too large to draw"));
}

#[test]
fn markup_in_any_text_stays_text() {
    let text = "</script><b>R&D \" opacity=\"1\"";
    let history = Panel::from_values([(text, [1.0, 2.0])]).unwrap();
    let forecasts =
        forecasts(&history, &[(2.0, 1.0)]).with_model(model(text, &[(1.0, 1.0)])).unwrap();
    let figure = SeriesPlot::new().history(&history).forecasts(&forecasts).figure().unwrap();
    let figure = figure.title(text).x_label(text).y_label(text).note(text);
    assert!(!figure.to_svg().unwrap().contains("<b>"));
    assert_eq!(Picture::of(Ok(figure)).texts().iter().filter(|shown| **shown == text).count(), 6);
}

#[test]
fn ids_may_be_long_foreign_or_unprintable() {
    let long = format!("start{}end", "/middle".repeat(200));
    let ids = ["東京 Москва القاهرة", "bell\u{7}\u{FFFF}", &long];
    let history = Panel::from_values(ids.map(|id| (id, [1.0, 2.0]))).unwrap();
    let figure = SeriesPlot::new().history(&history).figure().unwrap();
    assert!(figure.to_svg().unwrap().contains(&long), "the description keeps the whole id");
    let picture = Picture::of(Ok(figure));
    for text in [ids[0], "bell\\u{7}", "start/middle", "…", "/middleend"] {
        assert!(picture.says(text), "{text}");
    }
}
