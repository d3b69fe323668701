"""Adjusted forecasts and the usual conformal settings, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from fcast import StatsForecast
from fcast.models import Conformal, Naive


def test_a_forecast_per_day_follows_the_lengths_of_the_months():
    months = pd.date_range("2024-01-01", periods=3, freq="MS")
    df = pd.DataFrame({"unique_id": "a", "ds": months, "y": [31.0, 58, 93]})
    assert StatsForecast([Naive()]).forecast(2, df, per="day")["Naive"].tolist() == [90, 93]


def test_a_forecast_per_head_follows_the_future_population():
    df = pd.DataFrame({"unique_id": "a", "ds": [1, 2], "y": [20.0, 30], "people": 10})
    future = pd.DataFrame({"unique_id": "a", "ds": [3, 4], "people": [20, 40]})
    sf = StatsForecast([Naive()], 1)
    assert sf.forecast(2, df, future, per="people")["Naive"].tolist() == [60, 120]
    with pytest.raises(ValueError, match="future values of that column in `X_df`"):
        sf.forecast(2, df, per="people")
    with pytest.raises(ValueError, match="'heads'"):
        sf.forecast(2, df, future, per="heads")


def test_conformal_for_levels_ranks_the_last_forty_errors():
    df = pd.DataFrame({"unique_id": "a", "ds": range(121), "y": np.arange(121.0).cumsum()})
    model = Conformal.for_levels(Naive(alias="Last"), 1, [80])
    forecasts = StatsForecast([model], 1).forecast(1, df, level=[80])
    # Rank ceil(41 * 0.8) = 33 among the errors 81 to 120.
    assert (forecasts["Last-hi-80"] - forecasts["Last"]).tolist() == [113]
