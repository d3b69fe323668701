//! Decompositions against statsmodels, and their treatment of awkward series.

use statsforecast_rs::decompose::{
    Decomposition, DecompositionType, StlOptions, classical, mstl, stl,
};

use crate::support::{assert_close, noise};

/// The numbers of a JSON list, with NaN for null.
pub(crate) fn numbers(list: &serde_json::Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap_or(f64::NAN)).collect()
}

#[test]
fn components_agree_with_statsmodels() {
    let reference: serde_json::Value =
        serde_json::from_str(include_str!("../reference/decompose.json")).unwrap();
    let y = numbers(&reference["y"]);
    let stride = reference["stride"].as_u64().unwrap() as usize;
    let check = |case: &str, parts: statsforecast_rs::Result<Decomposition>| {
        let parts = parts.unwrap();
        // The same arithmetic in another order, which robust reweighting amplifies a little.
        let agree = |ours: &[f64], theirs| {
            let ours: Vec<_> = ours.iter().step_by(stride).copied().collect();
            assert_close(&ours, &numbers(theirs), 1e-9, case);
        };
        agree(parts.trend(), &reference[case]["trend"]);
        let seasonals = reference[case]["seasonals"].as_array().unwrap();
        assert_eq!(parts.seasonals().len(), seasonals.len());
        parts.seasonals().zip(seasonals).for_each(|(ours, theirs)| agree(ours.1, theirs));
    };
    let new = StlOptions::new;
    let flat = new().seasonal(13).seasonal_deg(0).trend_deg(0).low_pass_deg(0);
    check("additive", classical(&y, 12, DecompositionType::Additive));
    check("multiplicative", classical(&y, 7, DecompositionType::Multiplicative));
    check("stl", stl(&y, 12, &new()));
    check("robust", stl(&y, 12, &new().robust(true)));
    check("flat", stl(&y, 7, &flat.trend(31).low_pass(9).inner_iter(2).outer_iter(1)));
    check("jumps", stl(&y, 12, &new().seasonal_jump(2).trend_jump(3).low_pass_jump(2)));
    check("two_cycles", stl(&y, 60, &new()));
    check("mstl", mstl(&y, &[12, 5], &new()));
    check("mstl_robust", mstl(&y, &[5, 12], &new().robust(true)));
}

#[test]
fn components_add_up_to_the_series() {
    for seed in 0..40 {
        let (period, y) = (2 + seed as usize % 7, noise(seed, 16 + 3 * seed as usize));
        let parts = mstl(&y, &[period, 11], &StlOptions::new().robust(seed % 2 == 0)).unwrap();
        let seasons = |t: usize| parts.seasonals().map(|season| season.1[t]).sum::<f64>();
        let sum = (0..y.len()).map(|t| parts.trend()[t] + seasons(t) + parts.remainder()[t]);
        assert_close(&sum.collect::<Vec<_>>(), &y, 1e-12, "sum");
    }
}

#[test]
fn gaps_keep_the_seasonal_pattern_and_are_reported() {
    let pattern = [30.0, -10.0, -40.0, 20.0];
    let mut y: Vec<_> = (0..40).map(|t| 100.0 + t as f64 + pattern[t % 4]).collect();
    let missing = [0, 12, 13, 22, 38, 39];
    missing.iter().for_each(|&t| y[t] = f64::NAN);
    let parts = stl(&y, 4, &StlOptions::new()).unwrap();
    // Straight lines through the raw values would be out by tens.
    assert_close(parts.seasonal(), &pattern.repeat(10), 1e-4, "seasonal");
    assert_eq!(parts.notes(), ["3 missing values were interpolated"]);
    assert!((0..40).all(|t| parts.adjusted()[t].is_nan() == missing.contains(&t)));
}

#[test]
fn a_series_without_a_season_has_no_seasonal_strength() {
    let strength = |y: &[f64]| stl(y, 4, &StlOptions::new()).unwrap().seasonal_strength();
    assert_eq!(strength(&[7.0; 12]), 0.0);
    assert_eq!(strength(&(0..20).map(f64::from).collect::<Vec<_>>()), 0.0);
    assert!(strength(&[1.0, 5.0, 2.0, 0.0].repeat(5)) > 0.999);
}

#[test]
fn what_cannot_be_decomposed_is_explained() {
    let error = |result: statsforecast_rs::Result<Decomposition>| result.unwrap_err().to_string();
    let options = StlOptions::new();
    insta::assert_snapshot!(error(mstl(&[5.0, 6.0, 7.0], &[4], &options)), @"the series has 3 observations; a season of 4 needs at least 8");
    insta::assert_snapshot!(error(stl(&[1.0; 9], 1, &options)), @"a decomposition needs a season; give a season length of at least 2");
    insta::assert_snapshot!(error(stl(&[1.0; 9], 2, &options.clone().seasonal(4))), @"`seasonal` must be an odd number from 3 up, but is 4");
    insta::assert_snapshot!(error(classical(&[1.0, 0.0, 2.0, 3.0], 2, DecompositionType::Multiplicative)), @"value 2 is 0, but a multiplicative decomposition needs positive values; use an additive one");
    let parts = mstl(&noise(1, 30), &[4, 28], &options).unwrap();
    assert_eq!(parts.notes(), ["the season of 28 was left out, as it needs 56 observations"]);
}

#[test]
fn one_bad_series_leaves_the_rest_of_a_panel() {
    use statsforecast_rs::{decompose, tsframe::Panel};
    let series = [("a", noise(1, 30)), ("b", noise(2, 3)), ("c", noise(3, 9))];
    let method = decompose::Method::Mstl(StlOptions::new());
    let parts = decompose::panel(&Panel::from_values(series.clone()).unwrap(), &method, &[4, 7]);
    let table = parts.unwrap().table;
    insta::assert_snapshot!(table.names().collect::<Vec<_>>().join(","), @"unique_id,ds,y,trend,seasonal4,seasonal7,remainder,adjusted");
    let alone = mstl(&series[2].1, &[4], &StlOptions::new()).unwrap();
    assert_eq!(&table.floats("seasonal4").unwrap()[33..], alone.seasonal());
    assert!(table.floats("seasonal7").unwrap()[30..].iter().all(|value| value.is_nan()));
    insta::assert_snapshot!(table.warnings().join("\n"), @r"
    the decomposition failed for series `b`: the series has 3 observations; a season of 4 needs at least 8
    the decomposition has a note for series `c`: the season of 7 was left out, as it needs 14 observations
    ");
}

#[test]
fn wide_smoothers_skip_points_at_no_visible_cost() {
    let wave = |t: usize| (std::f64::consts::TAU * t as f64 / 1100.0).sin();
    let values: Vec<_> =
        noise(1, 2400).iter().enumerate().map(|(t, shock)| 50.0 + 9.0 * wave(t) + shock).collect();
    let [skipping, exact] =
        ["(inner_iter=2)", "(inner_iter=2,trend_jump=1,low_pass_jump=1)"].map(|text| {
            statsforecast_rs::decompose::stl(&values, 1100, &text.parse().unwrap()).unwrap()
        });
    assert_ne!(skipping.trend(), exact.trend());
    assert_close(skipping.trend(), exact.trend(), 1e-5, "trend");
}
