//! A report's scores, choices and problems, against numbers worked out by hand.

use statsforecast_rs::models::{HistoricAverage, Naive, RandomWalkWithDrift, SeasonalNaive};
use statsforecast_rs::tsframe::Panel;
use statsforecast_rs::{Control, Request, StatsForecast};

fn close(found: f64, expected: f64) -> bool {
    (found - expected).abs() < 1e-12
}

#[test]
fn skill_coverage_and_choices_are_those_of_the_held_back_values() {
    // The last value is held back. The mean misses by 1 and 6, and the naive by 4 and 3.
    let panel =
        Panel::from_values([("a", [1.0, 4.0, 7.0, 3.0]), ("b", [1.0, 4.0, 7.0, 10.0])]).unwrap();
    let engine = StatsForecast::new([HistoricAverage::new()]);
    let report = engine.report(&panel, Request::new(1).level([80.0]), Some(1)).unwrap();
    report.validate().unwrap();

    let [mean, naive] = &report.models[..] else { panic!("{:?}", report.models) };
    assert_eq!((mean.name.as_str(), naive.name.as_str()), ("HistoricAverage", "Naive"));
    assert!(close(mean.skill, 1.0 - (0.25_f64 * 2.0).sqrt()) && naive.skill == 0.0);
    assert_eq!((mean.scored, mean.wins, mean.chosen, naive.chosen), (2, 1, 1, 1));
    // The naive's 80% interval is 7 ± 1.28 × 3, which holds 10 but not 3.
    assert_eq!((naive.intervals, &naive.coverage[..]), (2, &[0.5][..]));

    let [a, b] = &report.series[..] else { panic!() };
    assert!(close(a.skill, 0.75) && close(a.error, 1.0 / 3.0));
    assert!(close(b.skill, 0.0) && close(b.error, 0.3));
    assert_eq!(report.forecasts.models()[0].points(), [3.75, 10.0]);
}

#[test]
fn windows_shrink_with_the_series_and_none_is_dropped() {
    let wavy = |length: usize| (0..length).map(|at| (at + at * at % 7) as f64).collect::<Vec<_>>();
    let mut series = [100, 48, 36, 20, 3, 1]
        .map(|length| (format!("{:03}", 100 - length), wavy(length)))
        .to_vec();
    series.push(("missing".into(), vec![f64::NAN; 5]));
    let panel = Panel::from_values(series).unwrap();
    let report =
        StatsForecast::new([Naive::new()]).season_length([12]).report(&panel, 12, None).unwrap();

    let windows: Vec<_> =
        report.series[..6].iter().map(|series| (series.windows, series.steps)).collect();
    assert_eq!(windows, [(3, 12), (2, 12), (1, 12), (1, 5), (1, 1), (0, 0)]);
    assert_eq!(report.baseline, "SeasonalNaive");
    assert!(report.series[..6].iter().all(|series| series.model.is_some()));
    assert!(report.series[4].skill.is_nan() && report.series[4].error.is_finite());
    assert_eq!((&report.series[6].model, report.series[6].windows), (&None, 0));
    let problems: Vec<_> =
        report.problems.iter().map(|problem| (problem.series, problem.model.as_str())).collect();
    assert_eq!(
        problems,
        [(4, "SeasonalNaive"), (5, "SeasonalNaive"), (6, "Naive"), (6, "SeasonalNaive")]
    );
}

#[test]
fn a_model_is_not_scored_on_only_the_windows_that_suit_it() {
    let panel = Panel::from_values([("a", [1.0, 5.0, 2.0, 7.0, 3.0, 1.0, 5.0, 2.0])]).unwrap();
    let engine = StatsForecast::new([SeasonalNaive::new().season_length(5)]);
    let report = engine.report(&panel, 2, None).unwrap();
    assert_eq!((report.models[1].name.as_str(), report.models[1].scored), ("SeasonalNaive", 0));
    assert!(report.models[1].skill.is_nan() && report.problems[0].in_test);
    assert_eq!(report.series[0].model.as_deref(), Some("Naive"));

    let report = engine.fallback(RandomWalkWithDrift::new()).report(&panel, 2, None).unwrap();
    assert!(
        report.problems[0].fallback.is_some()
            && report.models.iter().all(|model| model.scored == 1)
    );
}

#[test]
fn the_residual_check_is_that_of_the_chosen_model() {
    let curve: Vec<_> = (0..60).map(|at| f64::from(at * at)).collect();
    let panel = Panel::from_values([("curve", curve), ("flat", vec![7.0; 60])]).unwrap();
    let report = StatsForecast::new([Naive::new()]).report(&panel, 3, None).unwrap();
    assert_eq!((report.series[0].white_noise, report.series[1].white_noise), (Some(false), None));
    assert_eq!((report.series[1].skill, report.series[1].error), (0.0, 0.0));
}

#[test]
fn progress_runs_once_from_start_to_end() {
    let (sender, seen) = std::sync::mpsc::channel();
    let control = Control::new()
        .threads(1)
        .on_progress(move |done, total| sender.send((done, total)).unwrap());
    let panel = Panel::from_values([("a", &[1.0; 30][..]), ("b", &[2.0; 5])]).unwrap();
    StatsForecast::new([Naive::new()]).control(control).report(&panel, 3, None).unwrap();
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), [(1, 4), (2, 4), (3, 4), (4, 4)]);
}
