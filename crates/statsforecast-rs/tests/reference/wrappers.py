"""Writes wrappers.json: MSTL and conformal forecasts from statsforecast, regressions from
statsmodels, and Box-Cox results from R's forecast package."""

import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import statsforecast
import statsmodels.api as sm
from statsforecast.models import MSTL, Naive, RandomWalkWithDrift
from statsforecast.utils import ConformalIntervals
from statsmodels.tsa.seasonal import STL, seasonal_decompose

HERE = Path(__file__).parent
H = 14
y = np.array(json.loads((HERE / "decompose.json").read_text())["y"])
out: dict[str, Any] = {"statsforecast": statsforecast.__version__, "statsmodels": sm.__version__}

mstl = MSTL([5, 12], trend_forecaster=Naive()).forecast(y, H, fitted=True)
out["mstl"] = {"mean": mstl["mean"], "last_fitted": mstl["fitted"][-5:]}

for method in ("conformal_distribution", "conformal_error"):
    intervals = ConformalIntervals(n_windows=7, h=3, method=method)
    out[method] = RandomWalkWithDrift(prediction_intervals=intervals).forecast(y, 3, level=[80])

# The seasonal naive forecast of the season and the naive one of the rest, with variances added.
season = STL(y, 12, robust=True).fit().seasonal
steps = np.arange(H)
variance = np.mean(np.diff(y - season) ** 2) * (steps + 1)
variance += np.mean((season[12:] - season[:-12]) ** 2) * (steps // 12 + 1)
out["stl"] = {"mean": (y - season)[-1] + season[-12:][steps % 12], "sd": np.sqrt(variance)}

index = seasonal_decompose(y, "multiplicative", period=12).seasonal
out["classical"] = {"level": y[-1] / index[-1], "mean": y[-1] / index[-1] * index[-12:][steps % 12]}

t = np.arange(1, y.size + H + 1)
waves = [f(2 * np.pi * k * t / m) for m, k in [(5, 1), (12, 1), (12, 2)] for f in (np.sin, np.cos)]
dummies = [(t - 1) % 12 == s for s in range(1, 12)]
for name, columns in {
    "trend": [t],
    "dummies": [t, *dummies, t % 7],
    "fourier": [t, *waves],
}.items():
    x = sm.add_constant(np.column_stack(columns).astype(float))
    fit = sm.OLS(y, x[:-H]).fit()
    ahead = fit.get_prediction(x[-H:])
    out[name] = {
        "coefficients": fit.params,
        "std_errors": fit.bse,
        "log_likelihood": fit.llf,
        "mean": ahead.predicted_mean,
        "hi-80": ahead.conf_int(obs=True, alpha=0.2)[:, 1],
    }

# R's own search for lambda stops at 1e-4, so its criterion is minimised more finely here.
R = """
suppressMessages(library(forecast))
y <- ts(scan(file("stdin"), quiet = TRUE), frequency = 12)
run <- function(lambda, adjust) rwf(y, 14, TRUE, 80, lambda = lambda, biasadj = adjust)
each <- function(l) list(median = c(run(l, FALSE)$mean), mean = c(run(l, TRUE)$mean),
                         `hi-80` = c(run(l, FALSE)$upper))
best <- optimize(forecast:::guer.cv, c(-1, 2), x = y, tol = 1e-10)$minimum
cat(jsonlite::toJSON(list(forecast = format(packageVersion("forecast")), guerrero = best,
                          log = each(0), root = each(0.5)), digits = NA, auto_unbox = TRUE))
"""
values = " ".join(map(str, y))
out |= json.loads(subprocess.check_output(["Rscript", "-e", R], input=values, text=True))
(HERE / "wrappers.json").write_text(json.dumps(out, default=np.ndarray.tolist) + "\n")
