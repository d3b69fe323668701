"""Open days, text regressors and a frame's index, as they arrive from pandas."""

import numpy as np
import pandas as pd
import pytest
from fcast import StatsForecast
from fcast.models import SeasonalNaive

LEVELS = {None: 100.0, "flyer": 140.0, "display": 220.0}


def shop():
    days = pd.date_range("2024-01-01", "2024-04-27")
    days = days[days.day_of_week < 6]
    return pd.DataFrame({"unique_id": "a", "ds": days, "y": 50.0 + 10 * days.day_of_week})


def test_open_days_are_given_as_text():
    forecast = StatsForecast([SeasonalNaive(6)], freq="Mon-Sat").forecast(df=shop(), h=7)
    assert list(forecast["ds"].dt.strftime("%m-%d").iloc[[0, 5, 6]]) == ["04-29", "05-04", "05-06"]
    assert list(forecast["SeasonalNaive"]) == [50, 60, 70, 80, 90, 100, 50]


@pytest.mark.parametrize(("season", "first"), [(6, "2024-04-29"), (7, "2024-04-28")])
def test_an_inferred_frequency_suits_the_models_season(season, first):
    engine = StatsForecast([SeasonalNaive(season)], fallback_model="Naive")
    with pytest.warns(UserWarning):
        assert engine.forecast(df=shop(), h=1)["ds"].iloc[0] == pd.Timestamp(first)


@pytest.mark.parametrize("dtype", [object, "category"])
def test_text_is_a_regressor_and_an_index_is_not(dtype):
    kinds = [None, "flyer", None, "display"] * 6
    rows = pd.DataFrame({"unique_id": "a", "ds": range(24), "y": [LEVELS[kind] for kind in kinds]})
    rows = rows.assign(kind=pd.Series(kinds, dtype=dtype))
    past, plan = rows[:21].reset_index(), rows[21:].drop(columns="y")
    forecast = StatsForecast(["LinearRegression"], freq=1).forecast(df=past, h=3, X_df=plan)
    np.testing.assert_allclose(forecast["LinearRegression"], [140, 100, 220])
