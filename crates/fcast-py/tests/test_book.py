"""The numbers printed in chapter 5 of "Forecasting: Principles and Practice, the Pythonic Way"."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from conftest import dataset
from fcast import ForecastWarning, StatsForecast
from fcast.diagnostics import check_residuals
from fcast.evaluation import evaluate
from fcast.feature_engineering import pipeline, trend
from fcast.losses import mae, mape, mase, mqloss, quantile_loss, rmse, winkler_score
from fcast.models import (
    HistoricAverage,
    LinearRegression,
    Naive,
    RandomWalkWithDrift,
    SeasonalNaive,
)

BEER = dataset("ausbeer").query("ds >= '1992-01-01'")
GOOG = dataset("goog")
YEAR, JANUARY = GOOG.query("ds.dt.year == 2015"), GOOG.query("ds.dt.year == 2016")
NUMBERED = YEAR.assign(ds=np.arange(len(YEAR)))


def assert_printed(found, printed, decimals=3):
    assert np.round(np.asarray(found, dtype=float), decimals).tolist() == printed


def accuracy(forecasts, train, season):
    scores = evaluate(
        forecasts, [rmse, mae, mape, partial(mase, seasonality=season)], train_df=train
    )
    return scores.iloc[:, 2:].T * [1, 1, 100, 1]


def january(models, level=None):
    forecasts = StatsForecast(models, freq=1).forecast(df=NUMBERED, h=len(JANUARY), level=level)
    return forecasts.assign(y=JANUARY["y"].values)


def test_fitted_values_of_the_mean():
    sf = StatsForecast(models=[HistoricAverage()], freq=pd.offsets.QuarterBegin(1))
    sf.forecast(h=14, df=BEER[:-14], fitted=True)
    fitted = sf.forecast_fitted_values().head()
    assert_printed(fitted["y"] - fitted["HistoricAverage"], [6.55, -26.45, -16.45, 95.55, -3.45])


def test_portmanteau():
    check = check_residuals(YEAR["y"].diff(), lags=10)
    assert_printed([*check.ljung_box, *check.box_pierce], [7.914, 10, 0.637, 7.745, 10, 0.654])


def test_naive_intervals_on_trading_days():
    with pytest.warns(ForecastWarning, match="taken as neighbours"):
        forecasts = StatsForecast([Naive()], freq="B").forecast(df=YEAR, h=10, level=[80, 95])
    assert forecasts["ds"][:2].astype(str).tolist() == ["2016-01-01", "2016-01-04"]
    assert_printed(forecasts.iloc[0, 2:], [758.88, 744.54, 736.949, 773.22, 780.811])
    assert_printed(forecasts.iloc[9, 2:], [758.88, 713.533, 689.528, 804.227, 828.232])


def test_accuracy_on_beer():
    models = [RandomWalkWithDrift(), HistoricAverage(), Naive(), SeasonalNaive(4)]
    forecasts = StatsForecast(models, freq="Q").forecast(df=BEER[:-10], h=10)
    assert_printed(
        accuracy(forecasts.assign(y=BEER["y"][-10:].values), BEER[:-10], 4),
        [
            [64.901, 58.876, 14.577, 4.117],
            [38.447, 34.825, 8.283, 2.435],
            [62.693, 57.4, 14.184, 4.014],
            [14.311, 13.4, 3.169, 0.937],
        ],
    )


def test_accuracy_on_google():
    assert_printed(
        accuracy(january([RandomWalkWithDrift(), HistoricAverage(), Naive()]), NUMBERED, 1),
        [
            [53.07, 49.824, 6.992, 6.99],
            [118.032, 116.945, 16.235, 16.406],
            [43.432, 40.384, 5.673, 5.666],
        ],
    )


def test_quantile_and_winkler_scores():
    forecasts = january([Naive()], level=[80])
    scores = evaluate(forecasts, metrics=[quantile_loss], level=[80]).set_index("metric")["Naive"]
    assert_printed(scores[["quantile_loss_q0.1", "quantile_loss_q0.9"]], [4.775, 8.355])
    assert_printed(winkler_score(forecasts[:1], ["Naive"], 80)["Naive"], [55.68], 2)


@pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")
def test_crps_and_skill():
    models = [RandomWalkWithDrift(variance="statsforecast"), HistoricAverage(), Naive()]
    levels = list(np.arange(0, 100, 1 / 10))
    with pytest.raises(ValueError, match="above 0"):
        january(models, levels)
    levels[0] = 1e-9
    scores = evaluate(january(models, levels), metrics=[mqloss], level=levels)
    crps = 2 * scores[["RWD", "HistoricAverage", "Naive"]].iloc[0]
    assert_printed(crps, [33.557, 76.789, 26.5])
    assert_printed(1 - crps / crps["Naive"], [-0.266, -1.898, 0])


def test_cross_validation():
    sf = StatsForecast([RandomWalkWithDrift()], freq="B", gaps="consecutive")
    rolling = sf.cross_validation(h=1, df=YEAR, step_size=1, test_size=249)
    assert rolling.loc[0, ["ds", "cutoff"]].tolist() == [
        pd.Timestamp("2015-01-07"),
        pd.Timestamp("2015-01-06"),
    ]
    assert_printed(rolling["RWD"][:5], [487.85, 490.497, 494.427, 487.758, 484.507])
    # The book prints both MAPEs a hundred times too large.
    assert_printed(
        accuracy(rolling.drop(columns="cutoff"), YEAR, 1), [[11.27, 7.26, 1.19, 1.02]], 2
    )
    sf.forecast(h=1, df=YEAR, fitted=True)
    with pytest.warns(ForecastWarning, match="skipped 1 of 252"):
        assert_printed(
            accuracy(sf.forecast_fitted_values(), YEAR, 1), [[11.15, 7.16, 1.18, 1.0]], 2
        )


def test_drift_on_the_logarithm_of_egg_prices():
    eggs = dataset("eggs")
    sf = StatsForecast([RandomWalkWithDrift(variance="statsforecast")], freq="Y")
    forecasts = sf.forecast(df=eggs.assign(y=np.log(eggs["y"])), h=50, level=[80])
    # The book shows only a figure; these are statsforecast's values behind it.
    assert_printed(np.exp(forecasts.iloc[49, 2:].astype(float)), [27.9229, 6.3024, 123.7124], 4)


def test_linear_regression_on_a_trend_feature():
    eggs = dataset("eggs")
    past, future = pipeline(eggs, features=[trend], freq="Y", h=3)
    sf = StatsForecast([LinearRegression(trend=False, dummies=False)], freq="Y").fit(df=past)
    line = np.polyfit(np.arange(1, 95), eggs["y"], 1)
    np.testing.assert_allclose(
        sf.predict(h=3, X_df=future)["LinearRegression"], np.polyval(line, [95, 96, 97]), rtol=1e-10
    )
