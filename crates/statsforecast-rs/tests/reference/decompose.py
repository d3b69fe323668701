"""Writes decompose.json: classical, STL and MSTL components from statsmodels."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import statsmodels
from statsmodels.tsa.seasonal import MSTL, STL, seasonal_decompose

rng = np.random.default_rng(7)
t = np.arange(131)
y = 50 + 0.2 * t + (6 + t / 40) * np.sin(t * np.pi / 6) + 3 * np.cos(t * np.pi * 2 / 5)
y = (y + rng.normal(size=t.size).cumsum() / 2 + rng.normal(size=t.size)).round(2)
y[[40, 97]] += [25, -20]
STRIDE = 5


def thin(values: Any) -> list[float | None]:
    """Every fifth value, which takes in both ends."""
    return [None if np.isnan(v) else float(f"{v:.13g}") for v in values[::STRIDE]]


def parts(result: Any) -> dict[str, Any]:
    seasonal = result.seasonal.reshape(y.size, -1)
    return {"trend": thin(result.trend), "seasonals": [thin(season) for season in seasonal.T]}


flat = {"seasonal": 13, "seasonal_deg": 0, "trend_deg": 0, "low_pass_deg": 0}
jumps = {"seasonal_jump": 2, "trend_jump": 3, "low_pass_jump": 2}
cases = {
    "additive": seasonal_decompose(y, period=12),
    "multiplicative": seasonal_decompose(y, "multiplicative", period=7),
    "stl": STL(y, 12).fit(),
    "robust": STL(y, 12, robust=True).fit(),
    "flat": STL(y, 7, trend=31, low_pass=9, **flat).fit(inner_iter=2, outer_iter=1),
    "jumps": STL(y, 12, **jumps).fit(),
    "two_cycles": STL(y, 60).fit(),
    "mstl": MSTL(y, periods=(5, 12)).fit(),
    "mstl_robust": MSTL(y, periods=(5, 12), stl_kwargs={"robust": True}).fit(),
}
fixture = {"statsmodels": statsmodels.__version__, "y": y.tolist(), "stride": STRIDE}
fixture |= {name: parts(result) for name, result in cases.items()}
Path(__file__).with_suffix(".json").write_text(json.dumps(fixture) + "\n")
