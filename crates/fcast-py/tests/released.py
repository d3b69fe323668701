"""The objects that a release pickles for the tests, and what is asked of them afterwards.

To add cases, install the release itself and run

    python crates/fcast-py/tests/released.py crates/fcast-py/tests/saved/VERSION

A case that exists is left alone, since writing it again would hide a break. `cargo xtask api` then
records the checksums. The data and the questions below belong to the recorded answers, so a case
that needs others gets its own.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from fcast import ForecastWarning, StatsForecast
from fcast import models as m
from fcast.utils import ConformalIntervals

H = 4
# The last values of each series, which arrive by `update`.
NEWER = 3


def wave(length, season, level=100.0):
    steps = np.arange(length)
    noise = steps**2 * 37 % 11 - 5
    return np.round(level + steps / 2 + 12 * np.sin(1 + 2 * np.pi * steps / season) + noise / 2, 1)


def sparse(length):
    steps = np.arange(length)
    return np.where(steps**2 * 7 % 13 > 9, 1.0 + steps % 5, 0.0)


def with_gap(values):
    return np.where(np.arange(len(values)) == 13, np.nan, values)


def frame(series, freq, start="2015-01-01", zone=None):
    def times(count):
        return range(count) if freq == 1 else pd.date_range(start, None, count, freq, zone)

    parts = [pd.DataFrame({"unique_id": k, "ds": times(len(y)), "y": y}) for k, y in series.items()]
    return pd.concat(parts, ignore_index=True)


def every_model():
    models = [
        *(m.Auto(), m.AutoARIMA(season_length=4), m.ARIMA((1, 1, 1)), m.AutoRegressive([1, 4])),
        *(m.AutoETS(4), m.ETS(4, "MAdM"), m.Holt(), m.HoltWinters(4), m.AutoCES(4)),
        *(m.Theta(4), m.OptimizedTheta(4), m.DynamicTheta(4), m.DynamicOptimizedTheta(4)),
        *(m.AutoTheta(4), m.CrostonClassic(), m.CrostonOptimized(), m.CrostonSBA()),
        *(m.TSB(0.2, 0.1), m.ADIDA(), m.IMAPA(), m.Naive(), m.SeasonalNaive(4)),
        *(m.RandomWalkWithDrift(), m.HistoricAverage(), m.ConstantModel(2.5), m.ZeroModel()),
        *(m.SimpleExponentialSmoothing(0.3), m.SimpleExponentialSmoothingOptimized()),
        *(m.SeasonalExponentialSmoothing(4, 0.3), m.SeasonalExponentialSmoothingOptimized(4)),
        *(m.LinearTrend(), m.LinearRegression(4), m.WindowAverage(3)),
        *(m.SeasonalWindowAverage(4, 2), m.BoxCox(m.AutoTheta(4), 0, True), m.MSTL(4)),
        *(m.STL(4, m.AutoCES()), m.ClassicalDecomposition(4), m.SeasonallyAdjustedNaive(4)),
        *(m.Mean([m.Naive(), m.AutoCES(4)], [1, 3]), m.Median([m.Naive(), m.Holt(), m.Theta()])),
        *(m.BestOf([m.Naive(), m.AutoTheta(4)]), m.Bootstrap(m.Naive(), 100)),
        *(m.Conformal(m.AutoTheta(4), 4, H), m.BiasCorrected(m.IMAPA())),
    ]
    # Some wrappers would take the name of the model that they hold.
    for model in models:
        model.alias = type(model).__name__
    return models


class Panel:
    """A `StatsForecast`, fitted to all but the newer rows of each series."""

    def __init__(self, rows, models, freq, library=None, names=None, intervals=None, **settings):
        self.models, self.freq, self.intervals, self.settings = models, freq, intervals, settings
        self.names = names or {}
        self.convert = library or (lambda df: df)
        self.rows, self.future = rows, None

    def with_future(self):
        """Keeps the last rows back, as the future of the regressors."""
        by_id = self.rows.groupby("unique_id")
        self.future = by_id.tail(H + NEWER).drop(columns="y").groupby("unique_id")
        self.rows = self.rows.drop(by_id.tail(H).index)
        return self

    def given(self, rows):
        return self.convert(rows.rename(columns=self.names))

    def newer(self):
        return self.rows.groupby("unique_id", observed=True).tail(NEWER)

    def save(self, path):
        sf = StatsForecast(self.models(), self.freq, **self.settings)
        keys = [self.names.get(name, name) for name in ("unique_id", "ds", "y")]
        sf.fit(self.given(self.rows.drop(self.newer().index)), self.intervals, *keys).save(path)

    def answers(self, sf):
        before = self.future and self.given(self.future.head(H))
        after = self.future and self.given(self.future.tail(H))
        answers = columns("before", sf.predict(H, before, level=[80]))
        answers["status"] = columns("", sf.status_)[": status"]
        sf.update(self.given(self.newer()))
        return answers | columns("after", sf.predict(H, after, level=[80]))


class Alone:
    """Models that were fitted to one array each, or taken from a `StatsForecast`."""

    values = wave(40, 4)

    def __init__(self, fitted):
        self.fitted = fitted

    def save(self, path):
        path.write_bytes(pickle.dumps(self.fitted(self.values[:-NEWER])))

    def answers(self, models):
        answers = {}
        for position, model in enumerate(models):
            made = {
                **model.predict(H, level=[80]),
                "in sample": model.predict_in_sample()["fitted"][-2:],
                "paths": model.simulate(H, 1, seed=7).ravel(),
                "forward": model.forward(self.values, H)["mean"],
            }
            answers |= {f"{position} {model}: {k}": plain(v.tolist()) for k, v in made.items()}
        return answers


def plain(values):
    """Values as JSON holds them. Twelve digits are finer than the tests' tolerance."""

    def cell(value):
        if isinstance(value, float):
            return None if np.isnan(value) else float(f"{value:.12g}")
        return value if value is None or isinstance(value, int) else str(value)

    return [cell(value) for value in values]


def columns(stage, table):
    if isinstance(table, pd.DataFrame):
        cells = table.to_dict("list")
    else:
        cells = table.to_pydict() if isinstance(table, pa.Table) else table.to_dict(as_series=False)
    kind = {f"{stage} is a": [type(table).__module__.split(".")[0]]}
    return kind | {f"{stage}: {name}": plain(values) for name, values in cells.items()}


def taken_from_a_panel(values):
    sf = StatsForecast([m.Auto(), m.AutoTheta(), m.MSTL(None), "BoxCox(AutoCES)"], "QS")
    return list(sf.fit(frame({"a": values}, "QS")).fitted_[0])


def cases():
    quarters = frame({"a": wave(36, 4), "gap": with_gap(wave(41, 4, 60))}, "QS")
    branches = {
        "seasonal": wave(52, 12),
        "negative": with_gap(wave(40, 12, -20)),
        "short": wave(8, 12),
        "intermittent": sparse(45),
        "launch": np.r_[np.zeros(15), wave(30, 12)],
        "closed": np.r_[wave(30, 12), np.zeros(18)],
    }
    hours = frame({7: wave(363, 24) + wave(363, 168)}, "h", "2024-10-11 22:00", "Europe/Berlin")
    priced = frame({"a": wave(50, 7), "b": wave(44, 7, 40)}, "D")
    priced["price"] = 4.0 + np.arange(len(priced)) ** 2 % 7
    priced["y"] -= 3 * priced["price"]
    holed = frame({"x": wave(30, 4), "y": sparse(34)}, 1).drop([9, 10])
    holed["unique_id"] = holed["unique_id"].astype("category")
    awkward = frame({1: wave(20, 4), 2: wave(5, 4), 3: wave(12, 4, -50)}, "QS")

    def fragile():
        return [m.SeasonalNaive(4), m.BoxCox(m.Naive(), 0)]

    def around_auto():
        inside = [m.BestOf([m.Auto(), m.ZeroModel()]), m.MSTL(4, m.Auto()), "Mean(Auto,Naive)"]
        return [m.Auto(prediction_intervals=ConformalIntervals(3, H)), *inside]

    def with_regressors():
        return [m.Auto(), m.AutoARIMA(), m.LinearRegression(), m.ARIMA((1, 0, 0), blambda=0.5)]

    return {
        "every-model": Panel(quarters, every_model, "QS"),
        "auto": Panel(frame(branches, "ME"), lambda: [m.Auto()], "ME"),
        "auto-in-wrappers": Panel(frame({"a": wave(36, 4)}, "QS"), around_auto, "QS"),
        "auto-ignores-regressors": Panel(priced, lambda: [m.Auto()], "D"),
        "regressors": Panel(priced, with_regressors, "D").with_future(),
        "polars-two-seasons-in-a-zone": Panel(
            hours,
            lambda: [m.Auto(), m.MSTL([24, 168], alias="both seasons")],
            "1h",
            library=pl.from_pandas,
            names={"unique_id": "meter", "ds": "hour", "y": "load"},
        ),
        "pyarrow-conformal": Panel(
            quarters,
            lambda: [m.AutoETS(4), m.Naive()],
            None,
            library=lambda df: pa.Table.from_pandas(df, preserve_index=False),
            intervals=ConformalIntervals(4, H, "conformal_error"),
        ),
        "categories-and-missing-rows": Panel(
            holed,
            lambda: [m.AutoTheta(None), "Bootstrap(ADIDA)"],
            1,
            gaps="zero",
            season_length=4,
            seed=5,
        ),
        "failures": Panel(awkward, fragile, "QS"),
        "fallbacks": Panel(awkward, fragile, "QS", fallback_model=m.HistoricAverage()),
        "models-alone": Alone(lambda values: [model.fit(values) for model in every_model()]),
        "models-from-a-panel": Alone(taken_from_a_panel),
    }


def main(folder):
    warnings.simplefilter("ignore", ForecastWarning)
    folder.mkdir(parents=True, exist_ok=True)
    for name, case in cases().items():
        path = folder / f"{name}.pkl"
        if not path.exists():
            case.save(path)
            answers = case.answers(pickle.loads(path.read_bytes()))
            lines = [f"{json.dumps(key)}: {json.dumps(cells)}" for key, cells in answers.items()]
            path.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
            print(f"added {name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
