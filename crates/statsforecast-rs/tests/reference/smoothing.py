"""Writes smoothing.json from statsforecast: python smoothing.py."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from statsforecast import models

MODELS = {
    "SimpleExponentialSmoothing(0.3)": models.SimpleExponentialSmoothing(0.3),
    "SimpleExponentialSmoothingOptimized": models.SimpleExponentialSmoothingOptimized(),
    "SeasonalExponentialSmoothing(4,0.3)": models.SeasonalExponentialSmoothing(4, 0.3),
    "SeasonalExponentialSmoothingOptimized(4)": (models.SeasonalExponentialSmoothingOptimized(4)),
}


def main() -> None:
    generator = np.random.default_rng(1)
    cases = []
    for length in (9, 24, 31):
        level = 50 + generator.normal(0, 2, length).cumsum()
        season = np.resize([6, -2, -5, 1], length)
        y = (level + season + generator.normal(0, 2, length)).round(1)
        for text, model in MODELS.items():
            result = model.forecast(y, 6, fitted=True)
            cases.append(
                {
                    "model": text,
                    "y": y.tolist(),
                    "points": result["mean"].tolist(),
                    "fitted": [None if np.isnan(x) else x for x in result["fitted"]],
                }
            )
    content = {"statsforecast": version("statsforecast"), "cases": cases}
    Path(__file__).with_suffix(".json").write_text(json.dumps(content) + "\n")


if __name__ == "__main__":
    main()
