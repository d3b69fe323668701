//! What a model from another crate can rely on.

use std::fmt;

use statsforecast_rs::models::{BoxCox, MSTL, Mean, Naive, Theta};
use statsforecast_rs::tsframe::{Panel, TimeType, Timeline, jiff::civil::date};
use statsforecast_rs::{
    AnyModel, Error, Estimates, Fitted, Innovations, Model, Result, SeasonHold, Series,
    StatsForecast, Windows,
};

const SALES: [f64; 12] = [12.0, 31.0, 14.0, 30.0, 13.0, 35.0, 16.0, 34.0, 15.0, 38.0, 18.0, 37.0];

fn model(text: &str) -> AnyModel {
    text.parse().unwrap()
}

/// The naive model under any name, which refuses a series by quoting its id.
#[derive(Clone)]
struct Custom(&'static str);

impl fmt::Display for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl Model for Custom {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        match series.id() {
            Some(id) if id == "closed" => Err(Error::Unsuitable(format!("not for {id}"))),
            _ => Naive::new().estimate(series),
        }
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Naive::new().restore(estimates, series)
    }
}

#[test]
fn a_model_that_prints_as_a_built_in_one_is_not_saved_as_it() {
    let panel = Panel::from_values([("a", SALES)]).unwrap();
    let save = |engine: StatsForecast| engine.fit(&panel).unwrap().to_bytes();
    let impostors: [AnyModel; 5] = [
        Custom("Theta").into(),
        Custom("Theta").alias("mine"),
        BoxCox::new(Custom("Theta")).into(),
        Mean::new([Naive::new().into(), BoxCox::new(Custom("Theta")).into()]).into(),
        // This one prints as the default, and so leaves no trace in the text.
        MSTL::new().trend_forecaster(Custom("AutoETS(model=ZZN)")).into(),
    ];
    assert_eq!(impostors[4].to_string(), "MSTL");
    for impostor in impostors {
        let genuine = model(&impostor.to_string());
        assert_ne!(impostor, genuine);
        assert_eq!(impostor, impostor.clone());
        assert!(serde_json::to_string(&impostor).is_err(), "{impostor}");
        let as_fallback = StatsForecast::new([Theta::new()]).fallback(impostor.clone());
        for engine in [StatsForecast::new([impostor]), as_fallback] {
            assert!(save(engine).unwrap_err().to_string().contains("not built in"));
        }
        assert!(save(StatsForecast::new([genuine])).is_ok());
    }
}

#[test]
fn a_model_that_prints_as_the_baseline_does_not_stand_in_for_it() {
    let panel = Panel::from_values([("a", SALES)]).unwrap();
    let report = StatsForecast::new([Custom("Naive").alias("mine")]).report(&panel, 2, None);
    assert_eq!(report.unwrap().baseline, "Naive");
}

#[test]
fn a_model_sees_the_id_on_every_route() {
    let panel = Panel::from_values([("closed", SALES), ("open", SALES)]).unwrap();
    let engine = StatsForecast::new([BoxCox::new(Custom("Custom")).lambda(0.0)]);
    for status in [
        engine.forecast(&panel, 1).unwrap().status,
        engine.cross_validation(&panel, Windows::new(1)).unwrap().status,
        engine.fit(&panel).unwrap().status().unwrap(),
    ] {
        assert!(status.entries().map(|entry| entry.message).eq(["not for closed", ""]));
    }
}

#[test]
fn a_fit_keeps_the_id_and_calendar_through_an_update() {
    let thursday = TimeType::Date.tick(date(2024, 1, 4).into()).unwrap();
    let weekdays = Timeline::new("B".parse().unwrap(), &TimeType::Date, &[thursday]).unwrap();
    let from_friday = Series::new(&SALES).with_id("north").with_timeline(&weekdays).slice(1..3);
    let fit = Naive::new().fit(from_friday).unwrap().update(&[5.0]).unwrap();
    assert_eq!(fit.series().id().as_deref(), Some("north"));
    assert_eq!(fit.series().date_time(0), Some(date(2024, 1, 5).into()));
    assert_eq!(fit.series().date_time(3), Some(date(2024, 1, 10).into()));
    assert_eq!(fit.series().date_time(usize::MAX), None);

    let numbered = Panel::from_values([("a", SALES)]).unwrap();
    assert_eq!(Series::of(&numbered, 0).date_time(0), None);
    assert_eq!((Series::new(&SALES).id(), Series::new(&SALES).date_time(0)), (None, None));
}

#[test]
fn given_shocks_are_followed_through_wrappers() {
    for text in ["Naive", "Bootstrap(Naive)", "Conformal(Naive)", "Median(Bootstrap(Naive),Naive)"]
    {
        let fit = model(text).fit(&SALES).unwrap();
        let paths = fit.simulate_from(2, &[0.5, 2.0, -1.0, 0.0]).unwrap();
        assert_eq!(paths, [37.5, 39.5, 36.0, 36.0], "{text}");
    }
    let logs = model("BoxCox(Naive,lambda=0)").fit(&SALES).unwrap();
    assert!((logs.simulate_from(1, &[2.0_f64.ln()]).unwrap()[0] - 74.0).abs() < 1e-12);
}

#[test]
fn a_wrapped_bootstrap_still_resamples_when_shocks_are_drawn() {
    let fit = model("Conformal(Bootstrap(Naive))").fit(&[5.0, 6.0, 5.0, 6.0, 5.0]).unwrap();
    let paths = fit.simulate(1, 50, Innovations::Normal).unwrap();
    assert!(paths.iter().all(|path| path[0] == 4.0 || path[0] == 6.0));
}

#[test]
fn shocks_must_fill_whole_paths() {
    let fit = Naive::new().fit(&SALES).unwrap();
    let refusal =
        |steps: usize, shocks: &[f64]| fit.simulate_from(steps, shocks).unwrap_err().to_string();
    assert_eq!(
        refusal(2, &[1.0; 3]),
        "`shocks` must fill one or more paths of 2 steps, but has 3 values"
    );
    assert!(refusal(2, &[]).contains("has 0 values"));
    assert!(refusal(0, &[1.0]).contains("`horizon` must be at least 1"));
}

#[test]
fn a_fit_says_how_it_holds_its_season() {
    let sales = SALES.repeat(3);
    for (text, hold, removed) in [
        ("AutoARIMA(2)", SeasonHold::Free, &[][..]),
        ("Theta(1)", SeasonHold::Free, &[]),
        ("Theta(2)", SeasonHold::Fixed, &[]),
        ("AutoCES(2,model=S)", SeasonHold::Fixed, &[]),
        ("LinearRegression(2)", SeasonHold::Fixed, &[]),
        ("SeasonallyAdjustedNaive(2)", SeasonHold::Fixed, &[]),
        ("BoxCox(HoltWinters(2))", SeasonHold::Initial, &[]),
        ("Median(Naive,HoltWinters(2),Theta(2))", SeasonHold::Fixed, &[]),
        ("ClassicalDecomposition(2)", SeasonHold::Fixed, &[2]),
        ("Conformal(MSTL((2,12,50)))", SeasonHold::Free, &[2, 12]),
    ] {
        let fit = model(text).fit(&sales).unwrap();
        assert_eq!((fit.season_hold(), &fit.removed_seasons()[..]), (hold, removed), "{text}");
    }
}
