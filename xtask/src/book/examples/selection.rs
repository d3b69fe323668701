//! Selecting a model
//!
//! Section 4 of the lecture, on the airline passengers in place of its unavailable beer data:
//! information criteria, residual tests, and accuracy on the last two years.
//!
//! Two optimisers rarely stop at the same point, so statsmodels is matched in two ways. Estimated
//! models must reach a likelihood at least as high as there. A model with every parameter given
//! must agree in its tests and scores. The lecture's MAPE is a fraction, and its MASE is scaled by
//! the naive error although the data are seasonal.

use fcplot::{ResidualPlot, SeriesPlot};
use statsforecast_rs::{Model, StatsForecast, models::ETS};
use tsframe::polars::df;
use utilsforecast_rs::{Evaluation, Metric, evaluate, losses, train_test_split};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let passengers = data::panel(&data::read("air_passengers")?)?;
    let (train, test) = train_test_split(&passengers, 24)?;
    let forms = ["AAN", "AAA", "AAdM"];
    let fits =
        StatsForecast::new(forms.map(|form| ETS::new().model(form).alias(form))).fit(&train)?;

    let each = [fits.get(0, 0)?, fits.get(0, 1)?, fits.get(0, 2)?];
    let likelihoods = each.each_ref().map(|fit| fit.likelihood());
    let criteria = df!(
        "model" => forms,
        "log_likelihood" => likelihoods.map(|fit| Some(fit?.log_likelihood)),
        "aic" => likelihoods.map(|fit| Some(fit?.aic())),
        "bic" => likelihoods.map(|fit| Some(fit?.bic())),
        "hqic" => likelihoods.map(|fit| Some(fit?.hqic())),
    )?;
    page.frame("airline-criteria", criteria)?;
    page.figure("dsci574-4.1", ResidualPlot::new(&each[2].residuals()).lags(60).figure()?)?;
    let forecasts = fits.predict(24)?.forecasts;
    let plot = SeriesPlot::new().history(&passengers).forecasts(&forecasts).models(["AAdM"]);
    page.figure("dsci574-4.2", plot.figure()?)?;

    let first_year = &train.values(0)[..12];
    let level = first_year.iter().sum::<f64>() / 12.0;
    let seasons: Vec<_> = first_year.iter().map(|value| value - level).collect();
    let given = ETS::new().model("AAA").alpha(0.25).beta(0.01).gamma(0.7);
    let given = given.initial_level(level).initial_trend(1.0).initial_seasons(seasons);
    let fits = StatsForecast::new([given]).fit(&train)?;
    let tests =
        ["ljung_box", "jarque_bera", "jarque_bera_p", "heteroskedasticity", "skew", "kurtosis"];
    page.frame("airline-diagnostics", fits.diagnose()?.to_polars()?.select(tests)?)?;
    let metrics = Evaluation::new([Metric::MAE, Metric::RMSE, Metric::MAPE, Metric::MASE]);
    let metrics = metrics.actuals(&test).train(&train).season_length(1);
    page.table("airline-accuracy", evaluate(&fits.predict(24)?.forecasts, &metrics)?);

    // MAPE is lopsided: the same miss costs more when the actual value is the smaller.
    let mape = [losses::mape_pct(&[100.0], &[150.0]), losses::mape_pct(&[150.0], &[100.0])];
    page.frame(
        "dsci574-4.2-mape",
        df!("actual" => [100, 150], "forecast" => [150, 100], "mape" => mape)?,
    )
}
