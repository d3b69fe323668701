"""Losses, `evaluate`, features and filled gaps, beside utilsforecast's."""

import inspect
from functools import partial

import fcast.evaluation
import fcast.feature_engineering
import fcast.losses
import fcast.preprocessing
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import utilsforecast.evaluation
import utilsforecast.feature_engineering
import utilsforecast.losses
import utilsforecast.preprocessing
from conftest import assert_same, monthly
from fcast import ForecastWarning, StatsForecast
from fcast.evaluation import evaluate
from fcast.models import HistoricAverage, Naive

LOSSES = utilsforecast.losses.__all__
TRAIN = monthly([40, 40, 40]).sort_values(["unique_id", "ds"])
ROLLING = StatsForecast([Naive(), HistoricAverage()], "MS").cross_validation(
    4, TRAIN, n_windows=2, step_size=2, level=[80, 95]
)
LAST = ROLLING[ROLLING["cutoff"] == ROLLING["cutoff"].max()].drop(columns="cutoff")
MODELS = ["Naive", "HistoricAverage"]


def both(call):
    return call(fcast), call(utilsforecast)


def every_metric(package):
    for name in LOSSES:
        loss = getattr(package.losses, name)
        options = {"seasonality": 12, "baseline": "Naive", "a": 0.1, "power": 1.2}
        takes = inspect.signature(loss).parameters
        yield partial(loss, **{key: value for key, value in options.items() if key in takes})


@pytest.mark.parametrize("df", [LAST, ROLLING], ids=["plain", "cutoffs"])
def test_each_loss(library, df):
    assert len(LOSSES) == 25
    for ours, theirs in zip(*both(every_metric), strict=True):
        takes = inspect.signature(theirs).parameters
        offered = {
            "train_df": library.frame(TRAIN),
            "level": 80,
            "q": 0.9,
            "quantiles": np.array([0.025, 0.9]),
        }
        arguments = {key: value for key, value in offered.items() if key in takes}
        models = MODELS
        if "quantiles" in takes:
            models = {model: [f"{model}-lo-95", f"{model}-hi-80"] for model in MODELS}
        elif "q" in takes or theirs.func.__name__ == "calibration":
            models = {model: f"{model}-hi-80" for model in MODELS}
        found, expected = (loss(library.frame(df), models, **arguments) for loss in (ours, theirs))
        assert_same(found, expected, sort=library.unordered(df, ["cutoff", "unique_id"]))


@pytest.mark.parametrize("df", [LAST, ROLLING], ids=["plain", "cutoffs"])
@pytest.mark.parametrize("summary", [None, "mean", "median", "auto", "weights"])
def test_evaluate(library, df, summary):
    weights = library.frame(pd.DataFrame({"unique_id": ["s2", "s0", "s1"], "weight": [1.0, 4, 2]}))
    weights = {"auto": "auto", "weights": weights}.get(summary)

    def run(package):
        return package.evaluation.evaluate(
            library.frame(df),
            list(every_metric(package)),
            train_df=library.frame(TRAIN),
            level=[95, 80],
            agg_fn=summary if weights is None else "weighted_mean",
            weights=weights,
        )

    ours, theirs = both(run)
    keys = [key for key in ("metric", "cutoff", "unique_id") if key in theirs.columns]
    # Their summaries come in whatever order the frame library groups them.
    assert_same(ours, theirs, sort=keys if summary else library.unordered(theirs, keys))


def test_a_metric_of_ones_own(library):
    def mine(df, models, id_col="unique_id", target_col="y", cutoff_col="cutoff"):
        return utilsforecast.losses.mae(df, models, id_col, target_col, cutoff_col)

    def run(package, **options):
        metrics = [mine, package.losses.mse, utilsforecast.losses.quantile_loss]
        return package.evaluation.evaluate(library.frame(ROLLING), metrics, level=[80], **options)

    assert_same(*both(run))
    assert_same(*both(partial(run, agg_fn="mean")), sort=["metric", "cutoff"])


def test_losses_need_no_calendar():
    uneven = pd.to_datetime(
        ["2020-01-01 00:00:07", "2020-01-09 03:00:00", "2020-03-02 00:01:00", "2021-01-01 00:00:00"]
    )
    train = pd.DataFrame({"unique_id": 1, "ds": uneven, "y": [1.0, 2, 4, 100]})
    df = pd.DataFrame({"unique_id": 1, "cutoff": uneven[2], "y": [5.0, 7], "m": [2.0, 4]})
    found = fcast.losses.mase(df, ["m"], 1, train)
    assert found.values.tolist() == [[uneven[2], 1, 2.0]]
    repeated = ROLLING.drop(columns="cutoff")
    assert_same(*both(lambda package: package.losses.rmse(repeated, MODELS)))


def test_undefined_scores_warn():
    df = pd.DataFrame({"unique_id": "a", "ds": [1, 2], "y": [1.0, 2], "m": [1.0, None]})
    with pytest.warns(ForecastWarning, match="series `a`, a forecast is missing") as caught:
        assert np.isnan(evaluate(df, [fcast.losses.mae])["m"].item())
    assert caught[0].filename == __file__


def test_metrics_by_name_and_by_horizon():
    skill = evaluate(LAST, ["skill(mae)"], train_df=TRAIN)
    y = TRAIN["y"].to_numpy().reshape(3, 40)
    seasonal = np.abs(y[:, -4:] - y[:, -16:-12]).mean(axis=1)
    naive = np.abs(y[:, -4:] - y[:, [-5]]).mean(axis=1)
    np.testing.assert_allclose(skill["Naive"], 1 - naive / seasonal, rtol=1e-10)
    steps = evaluate(ROLLING, [fcast.losses.bias], by="horizon", agg_fn="mean")
    errors = (ROLLING["Naive"] - ROLLING["y"]).to_numpy().reshape(-1, 4)
    assert steps["horizon"].tolist() == [1, 2, 3, 4]
    np.testing.assert_allclose(steps["Naive"], errors.mean(axis=0), rtol=1e-10)


def test_features(library):
    def is_winter(times):
        return (times.dt.month() if hasattr(times, "dt") else times.month) < 3

    def run(package):
        fe = package.feature_engineering
        features = [
            fe.trend,
            partial(fe.fourier, season_length=12, k=2),
            partial(fe.time_features, features=["month", "weekday", is_winter]),
        ]
        return fe.pipeline(
            library.frame(monthly().assign(note="kept")), features, library.freq, h=3
        )

    for ours, theirs in zip(*both(run), strict=True):
        # They take the sine of single-precision angles of up to 58.
        assert_same(ours, theirs, rtol=1e-5, sort=["unique_id", "ds"])


def test_future_exog_to_historic(library):
    df = library.frame(monthly([5, 2]).assign(x=np.arange(7.0)))
    pairs = both(
        lambda package: package.feature_engineering.future_exog_to_historic(
            df, library.freq, ["x"], h=3
        )
    )
    for ours, theirs in zip(*pairs, strict=True):
        assert_same(ours, theirs)


@pytest.mark.parametrize(
    "edges",
    [
        {},
        {"start": "global", "end": "per_serie"},
        {"end": pd.Timestamp("2020-01-01").to_pydatetime()},
    ],
)
def test_fill_gaps(library, edges):
    df = library.frame(monthly().assign(units=3)[30:])
    assert_same(*both(lambda package: package.preprocessing.fill_gaps(df, library.freq, **edges)))


def test_arrow_tables_come_back_as_arrow_tables():
    table = pa.table(
        {"unique_id": [7, 7, 7], "ds": [1, 2, 4], "y": [1.0, 2, 4], "tags": [["a"], [], ["b"]]}
    )
    filled = fcast.preprocessing.fill_gaps(table, 1)
    assert filled["tags"].to_pylist() == [["a"], [], None, ["b"]]
    past, future = fcast.feature_engineering.trend(filled, 1, h=1)
    assert past["trend"].to_pylist() == [1, 2, 3, 4]
    assert future.to_pylist() == [{"unique_id": 7, "ds": 5, "trend": 5}]
