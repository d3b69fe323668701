"""Writes losses.json: every loss of utilsforecast on a small panel, and features and filled gaps."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import utilsforecast
from scipy import integrate, stats
from utilsforecast import feature_engineering, losses
from utilsforecast.evaluation import evaluate
from utilsforecast.preprocessing import fill_gaps

rng = np.random.default_rng(3)
train = pd.DataFrame({"unique_id": np.repeat([1, 2, 3], 14), "ds": np.tile(np.arange(1, 15), 3)})
train["y"] = (rng.gamma(4, 1, len(train)) * train.unique_id).round(1)
rolling = pd.concat([train[train.ds.between(c + 1, c + 3)].assign(cutoff=c) for c in (9, 11)])
for model in "AB":
    rolling[model] = (rolling.y * rng.uniform(0.5, 1.6, len(rolling))).round(1)
    for level, width in ((80, 1.0), (95, 2.5)):
        rolling[f"{model}-lo-{level}"] = (rolling[model] - width).round(1)
        rolling[f"{model}-hi-{level}"] = (rolling[model] + 2 * width).round(1)

PLAIN = [
    "mae",
    "mse",
    "rmse",
    "bias",
    "cfe",
    "pis",
    "spis",
    "mape",
    "wape",
    "smape",
    "nd",
    "quantile_loss",
    "mqloss",
    "coverage",
    "winkler_score",
    "calibration",
    "scaled_crps",
    "tweedie_deviance",
    "linex",
]
SEASONAL = ["mase", "msse", "rmsse", "scaled_quantile_loss", "scaled_mqloss"]
metrics = [getattr(losses, name) for name in PLAIN]
metrics += [partial(getattr(losses, name), seasonality=4) for name in SEASONAL]
metrics += [partial(losses.rmae, baseline="B")]
score = partial(evaluate, metrics=metrics, level=[80, 95])
last = rolling[rolling.cutoff == 11].drop(columns="cutoff")
weights = pd.DataFrame({"unique_id": [3, 1, 2], "weight": [1.0, 5.0, 2.0]})


def columns(frame: pd.DataFrame) -> list[Any]:
    return [[name, [None if pd.isna(v) else v for v in frame[name].tolist()]] for name in frame]


def crps(law: Any, y: float) -> float:
    below = integrate.quad(lambda x: law.cdf(x) ** 2, -np.inf, y, epsabs=1e-12)[0]
    return float(below + integrate.quad(lambda x: law.sf(x) ** 2, y, np.inf, epsabs=1e-12)[0])


with_zero = pd.DataFrame({"unique_id": 1, "y": [0.0, 3.0, 1.5], "A": [0.5, 7.0, 1.0]})
ragged = train[(train.ds > 3 * train.unique_id + 2) & (train.ds != 12 + train.unique_id // 3 * 2)]
features = [feature_engineering.trend, partial(feature_engineering.fourier, season_length=5, k=2)]
past, future = feature_engineering.pipeline(train[train.ds > 3 * train.unique_id], features, 1, 2)
reference = {
    "utilsforecast": utilsforecast.__version__,
    "train": columns(train),
    "rolling": columns(rolling),
    "last": columns(last),
    "weights": columns(weights),
    "by_cutoff": columns(score(rolling, train_df=train)),
    "by_series": columns(score(last, train_df=train[train.ds <= 11])),
    "mean": columns(score(rolling, train_df=train, agg_fn="mean")),
    "auto": columns(score(rolling, train_df=train, agg_fn="weighted_mean", weights="auto")),
    "weighted": columns(score(rolling, train_df=train, agg_fn="weighted_mean", weights=weights)),
    "tweedie": [
        losses.tweedie_deviance(with_zero[int(power >= 2) :], ["A"], power).A.item()
        for power in (0, 1, 1.2, 2, 3)
    ],
    "crps": [crps(law, 2.5) for law in (stats.norm(1, 2), stats.t(4, 1, 2), stats.lognorm(0.7))],
    "past": columns(past),
    "future": columns(future),
    "ragged": columns(ragged),
    "filled": [
        columns(fill_gaps(ragged, 1, start, end))
        for start, end in (("per_serie", "global"), ("global", "per_serie"), (8, 16))
    ],
}
Path(__file__).with_suffix(".json").write_text(json.dumps(reference, separators=(",", ":")) + "\n")
