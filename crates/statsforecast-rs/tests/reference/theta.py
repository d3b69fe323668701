"""Writes theta.json: statsforecast's Theta and CES forecasts of the airline passengers."""

import json
from pathlib import Path

import statsforecast
from statsforecast import models
from statsforecast.utils import AirPassengers

MODELS = {
    "Theta(12)": models.Theta(12),
    "Theta(12,additive)": models.Theta(12, "additive"),
    "OptimizedTheta(12)": models.OptimizedTheta(12),
    "DynamicTheta(12)": models.DynamicTheta(12),
    "DynamicOptimizedTheta(12)": models.DynamicOptimizedTheta(12),
    "AutoCES(12,S)": models.AutoCES(12, "S"),
    "AutoCES(12,F)": models.AutoCES(12, "F"),
}

points = {
    text: model.forecast(AirPassengers, 12)["mean"].round(4).tolist()
    for text, model in MODELS.items()
}
fixture = {
    "statsforecast": statsforecast.__version__,
    "y": AirPassengers.tolist(),
    "points": points,
}
Path(__file__).with_suffix(".json").write_text(json.dumps(fixture) + "\n")
