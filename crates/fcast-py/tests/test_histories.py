"""Excluded periods, limits and anomalies."""

import datetime
import pickle

import fcast
import numpy as np
import pandas as pd
import pytest
from fcast import ForecastWarning, StatsForecast
from fcast.models import Auto, Cleaned, HistoricAverage, Naive, RandomWalkWithDrift

MONTHS = pd.DataFrame(
    {
        "unique_id": "a",
        "ds": pd.date_range("2020-01-01", periods=6, freq="MS"),
        "y": [10.0, 12, 1, 2, 14, 16],
    }
)


def shop(days=200):
    y = 100 + np.random.default_rng(0).uniform(-3, 3, days)
    y[40], y[150:] = 300, y[150:] + 50
    return pd.DataFrame({"unique_id": "a", "ds": pd.date_range("2024-01-01", periods=days), "y": y})


@pytest.mark.parametrize(
    "exclude",
    [
        "2020-03..2020-04",
        [("2020-03-01", "2020-04-01")],
        [(pd.Timestamp("2020-03-01"), datetime.date(2020, 4, 30))],
        ["2020-03", np.datetime64("2020-04-01")],
    ],
)
def test_excluded_periods_are_missing(exclude):
    sf = StatsForecast([HistoricAverage()], "MS", exclude=exclude)
    assert sf.forecast(1, MONTHS)["HistoricAverage"].tolist() == [13]
    assert sf.cross_validation(3, MONTHS)["y"].isna().tolist() == [True, False, False]


def test_settings_that_cannot_apply_are_refused_or_named():
    with pytest.raises(TypeError, match="must be a list of periods"):
        StatsForecast([Naive()], exclude=("2020-03-01", "2020-04-01"))
    with pytest.raises(ValueError, match="`floor` is 2, but must not be above `cap`"):
        StatsForecast([Naive()], floor=2, cap=1)
    with pytest.warns(ForecastWarning, match="`exclude` 2021 matches no time"):
        StatsForecast([Naive()], exclude="2021").forecast(1, MONTHS)


def test_fits_keep_their_settings_through_pickles_and_updates():
    sf = StatsForecast([Naive()], "MS", exclude="2020-04", floor=5).fit(MONTHS[:4])
    sf = pickle.loads(pickle.dumps(sf))
    assert sf.predict(1, floor=0)["Naive"].tolist() == [1]
    assert sf.predict(1)["Naive"].tolist() == [5]
    assert sf.update(MONTHS[4:], exclude="2020-06").predict(1)["Naive"].tolist() == [14]


def test_no_bound_or_path_passes_the_cap():
    sf = StatsForecast([RandomWalkWithDrift()], "MS", cap=17)
    assert sf.forecast(3, MONTHS, level=[95])["RWD-hi-95"].tolist() == [17] * 3
    assert sf.simulate(3, MONTHS, n_paths=50, seed=1)["RWD"].max() == 17


def test_anomalies_are_listed(library):
    found = fcast.anomalies(library.frame(shop()))
    assert list(found.columns) == ["unique_id", "ds", "y", "expected", "kind", "score"]
    assert list(found["kind"]) == ["spike", "shift"]
    assert [str(day)[:10] for day in found["ds"]] == ["2024-02-10", "2024-05-30"]


@pytest.mark.filterwarnings("ignore::fcast.ForecastWarning")
def test_cleaning_can_be_added_and_turned_off():
    y = shop()["y"].to_numpy()[:60]
    assert Cleaned(HistoricAverage()).forecast(y, 1)["mean"] == pytest.approx(100, abs=1)
    assert HistoricAverage().forecast(y, 1)["mean"] > 103
    assert Auto(clean=False)._text() == "Auto(clean=False)"


@pytest.mark.filterwarnings("ignore::fcast.ForecastWarning")
def test_auto_finds_a_season_without_dates():
    y = np.tile([10.0, 30, 20, 50, 15], 14) + np.random.default_rng(1).normal(0, 0.5, 70)
    frame = pd.DataFrame({"unique_id": "a", "ds": range(70), "y": y})
    for points in (
        Auto().forecast(y, 5)["mean"],
        StatsForecast([Auto()], 1).forecast(5, frame)["Auto"],
    ):
        assert list(points) == pytest.approx([10, 30, 20, 50, 15], abs=2)


@pytest.mark.filterwarnings("ignore::fcast.ForecastWarning")
def test_one_fit_of_a_panel_keeps_its_dates_when_pickled():
    days = pd.date_range("2022-06-01", "2024-02-25")
    y = np.where(days.is_month_end, 400, 100) * np.random.default_rng(2).normal(1, 0.03, len(days))
    sf = StatsForecast([Auto()], "D").fit(pd.DataFrame({"unique_id": "a", "ds": days, "y": y}))
    model = pickle.loads(pickle.dumps(sf.fitted_[0, 0]))
    for points in model.predict(5)["mean"], model.forward(y, 5)["mean"]:
        assert list(points) == pytest.approx([100, 100, 100, 400, 100], rel=0.15)
