"""Writes intermittent.json: statsforecast's point forecasts of simulated demand."""

import json
from pathlib import Path

import numpy as np
import statsforecast
from statsforecast import models

MODELS = {
    "CrostonClassic": models.CrostonClassic(),
    "CrostonOptimized": models.CrostonOptimized(),
    "CrostonSBA": models.CrostonSBA(),
    "TSB(0.3,0.15)": models.TSB(0.3, 0.15),
    "ADIDA": models.ADIDA(),
    "IMAPA": models.IMAPA(),
}


def demands() -> list[list[int]]:
    """Edge cases, then random demand whose chance and size drift."""
    generator = np.random.default_rng(1)
    cases = [[0, 0, 0, 0], [3], [0, 4], [5, 0, 0, 0], [0, 2, 0, 0, 7], [0, 0, 3, 0, 0, 0, 9, 0]]
    for _ in range(60):
        length = int(generator.integers(8, 70))
        chance = np.linspace(*generator.uniform(0.05, 1.0, 2), length)
        size = 1 + generator.poisson(np.linspace(*generator.uniform(0, 12, 2), length))
        cases.append((size * (generator.random(length) < chance)).tolist())
    return cases


def main() -> None:
    """Writes one line for each series."""
    lines = []
    for y in demands():
        values = np.array(y, dtype=float)
        points = [float(model.forecast(values, 1)["mean"][0]) for model in MODELS.values()]
        lines.append(json.dumps({"y": y, "points": points}, separators=(",", ":")))
    head = f'"statsforecast":"{statsforecast.__version__}","models":{json.dumps(list(MODELS))}'
    body = ",\n".join(lines)
    Path(__file__).with_suffix(".json").write_text(f'{{{head},"cases":[\n{body}\n]}}\n')


if __name__ == "__main__":
    main()
