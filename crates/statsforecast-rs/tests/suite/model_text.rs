//! Reading and writing model text.

use proptest::prelude::*;
use statsforecast_rs::AnyModel;

#[test]
fn spellings_from_python_and_the_shell_mean_the_same() {
    let expected = "ARIMA(order=(1,1,1),include_drift=true)";
    for text in [
        expected,
        "arima( [1, 1, 1], include_drift = True, )",
        "ARIMA(INCLUDE_DRIFT=true,order=(1,1,1))",
    ] {
        assert_eq!(text.parse::<AnyModel>().unwrap().to_string(), expected);
    }
    assert_eq!(
        AnyModel::parse_list("Naive, Median(Naive,rwd)").unwrap()[1].to_string(),
        "Median(Naive,RandomWalkWithDrift)"
    );
}

#[test]
fn mistakes_are_explained() {
    let deep = format!("{}Naive{}", "BoxCox(".repeat(100), ")".repeat(100));
    let texts = [
        "AutoETZ",
        "",
        "SeasonalNaive(0)",
        "SeasonalNaive(4",
        "SeasonalNaive(period=4)",
        "SeasonalNaive(2.5)",
        "WindowAverage",
        "Naive(3)",
        "BoxCox(Naive,lambda=0,lambda=1)",
        &deep,
    ];
    insta::assert_snapshot!(texts.map(|text| text.parse::<AnyModel>().unwrap_err().to_string()).join("\n"), @"
    there is no model called `AutoETZ`; did you mean `AutoETS`?
    no model is named; try `Naive` or `AutoETS`
    in SeasonalNaive: `season_length` must be at least 1, but is 0
    cannot read the model text `SeasonalNaive(4`: expected a comma or `)`, but the text ends
    in SeasonalNaive: there is no argument `period`; it takes `season_length` and `alias`
    in SeasonalNaive: `season_length` must be a whole number that is not negative, but is 2.5
    in WindowAverage: `window_size` is required
    in Naive: too many arguments; it takes only `alias`
    in BoxCox: `lambda` is given twice
    the model text nests brackets deeper than the limit of 16
    ");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_alias_and_number_survive_the_text_form(alias in any::<String>(), shift in -1e300..1e300_f64, exponent in -300..0_i32) {
        use statsforecast_rs::{Model, models::{BoxCox, Naive}};
        let model = BoxCox::new(Naive::new()).shift(shift * 10_f64.powi(exponent)).alias(&alias);
        let read: AnyModel = model.to_string().parse().unwrap();
        prop_assert_eq!((read.name(), read), (alias, model));
    }

    #[test]
    fn text_is_refused_or_settles_on_one_form(text in r#"(Mean|MSTL|ARIMA|BoxCox|SES)\((Naive|[0-9]|0\.5|,|,|order=|alias=|\(|\)|"|None){0,6}\)"#) {
        if let Ok(model) = text.parse::<AnyModel>() {
            prop_assert_eq!(model.to_string().parse::<AnyModel>().unwrap(), model);
        }
    }
}
