"""Holidays, regressors for `Auto`, explanations and plans."""

import pickle

import numpy as np
import pandas as pd
import pytest
from fcast import ForecastWarning, StatsForecast
from fcast.models import Auto, LinearRegression, Naive, Regressed, WindowAverage

PLANNED = pytest.approx([100, 160, 100], rel=0.05)


def shop():
    """A display adds 60%. Gives the history, and a plan with one on the second of three days."""
    rng = np.random.default_rng(0)
    is_on = np.r_[rng.random(200) < 0.2, False, True, False]
    frame = pd.DataFrame(
        {
            "unique_id": "a",
            "ds": pd.date_range("2024-01-01", periods=203),
            "y": np.where(is_on, 160, 100) * rng.uniform(0.98, 1.02, 203),
            "kind": np.where(is_on, "display", "none"),
        }
    )
    return frame[:200], frame[200:].drop(columns="y")


def test_auto_uses_the_columns_that_are_named_or_planned():
    df, plan = shop()
    leaky, plan = df.assign(revenue=2 * df["y"], loaded=df["ds"]), plan.assign(loaded=plan["ds"])
    assert list(StatsForecast([Auto()]).forecast(3, leaky, plan)["Auto"]) == PLANNED
    assert list(StatsForecast([Auto()]).fit_predict(3, leaky, plan)["Auto"]) == PLANNED
    named = StatsForecast([Auto()], regressors=["kind"])
    assert list(named.fit(leaky).predict(3, plan)["Auto"]) == PLANNED
    both = pd.concat([leaky, plan])
    assert list(named.forecast(3, both)["Auto"]) == PLANNED
    assert list(named.fit_predict(3, both)["Auto"]) == PLANNED
    with pytest.warns(ForecastWarning, match="as known in advance: kind"):
        tested = named.cross_validation(10, df)
    assert list(tested["Auto"]) == pytest.approx(list(tested["y"]), rel=0.08)


@pytest.mark.filterwarnings("ignore::fcast.ForecastWarning")
def test_auto_ignores_columns_that_nobody_chose():
    df = shop()[0].drop(columns="kind")
    leaky, sf = df.assign(revenue=2 * df["y"]), StatsForecast([Auto()])
    plain = list(sf.forecast(3, df)["Auto"])
    with pytest.warns(ForecastWarning, match="ignored by Auto; to use them, fit with their names"):
        sf.fit(leaky)
    assert list(pickle.loads(pickle.dumps(sf)).predict(3)["Auto"]) == plain
    beside = StatsForecast([Auto(), LinearRegression()]).cross_validation(5, leaky)
    assert list(beside["Auto"]) == list(sf.cross_validation(5, df)["Auto"])


def test_an_index_is_no_regressor():
    df, plan = shop()
    indexed = df.assign(__index_level_0__=range(200))
    sf = StatsForecast([Regressed(WindowAverage(14))])
    assert list(sf.forecast(3, indexed, plan).iloc[:, -1]) == PLANNED


@pytest.mark.filterwarnings("ignore::fcast.ForecastWarning")
def test_auto_takes_an_array_of_regressors_and_does_without_their_future():
    df, _ = shop()
    X = np.c_[np.random.default_rng(1).normal(size=200), df["kind"] == "display"]
    model = Auto().fit(df["y"], X)
    assert list(model.predict(3, [[0, 0], [0, 1], [0, 0]])["mean"]) == PLANNED
    with pytest.warns(ForecastWarning, match="with no future values"):
        assert all(95 < point < 130 for point in model.predict(3)["mean"])


@pytest.mark.filterwarnings("ignore:.*not seen in the history")
def test_holidays_come_as_codes_frames_or_files(tmp_path):
    df, plan = shop()
    events = pd.DataFrame({"date": df["ds"][df["kind"] == "display"], "name": "fair"})
    later = pd.DataFrame({"date": [plan["ds"].iloc[1]], "name": "fair"})
    events.to_csv(tmp_path / "events.csv", index=False)
    df = df.drop(columns="kind")
    sf = StatsForecast([Auto()], holidays=[events, later]).fit(df)
    assert list(sf.predict(3)["Auto"]) == PLANNED
    assert list(pickle.loads(pickle.dumps(sf.fitted_[0, 0])).predict(3)["mean"]) == PLANNED
    sf = StatsForecast([Auto()], holidays=[tmp_path / "events.csv", "DE"]).fit(df)
    assert list(pickle.loads(pickle.dumps(sf)).predict(3, holidays=later)["Auto"]) == PLANNED
    with pytest.raises(ValueError, match="GB"):
        StatsForecast([Auto()], holidays="UK-ENGLAND")
    with pytest.raises(ValueError, match="`holidays` is given, but no model uses holidays"):
        StatsForecast([Naive()], holidays="DE")


def test_parts_effects_and_plans(library):
    df, plan = shop()
    usual = library.frame(plan.assign(kind="none"))
    df, plan = library.frame(df), library.frame(plan)
    sf = StatsForecast([Auto()], regressors=["kind"], cap=150).fit(df)
    for parts in sf.explain(3, X_df=plan), sf.explain(3, df, plan):
        assert list(parts.columns) == ["unique_id", "ds", "part", "Auto"]
        sums = np.asarray(parts["Auto"]).reshape(3, -1).sum(axis=1)
        assert sums == pytest.approx(list(sf.predict(3, plan)["Auto"]))
    for effects in sf.effects(), sf.effects(df):
        assert list(effects["case"]) == ["display"]
        assert list(effects["effect"]) == pytest.approx([60], abs=3)
    assert "kind: display" in sf.plot_effects("a").to_svg()
    compared = sf.compare(3, {"usual": usual, "sale": plan})
    assert list(compared["Auto-sale-minus-usual"]) == pytest.approx([0, 50, 0], abs=4)
