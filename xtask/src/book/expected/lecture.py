"""Writes lecture.json: the lecture's workflow on the airline passengers, by statsmodels."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import statsmodels
from statsmodels.tsa.api import ETSModel, seasonal_decompose

HERE = Path(__file__).resolve().parent
y = pd.read_csv(HERE.parents[3] / "datasets/air_passengers.csv")["y"].astype(float)
train, test = y[:120], y[120:].to_numpy()
tables = []


def add(name: str, title: str, example: str, columns: Mapping[str, Any]) -> None:
    rows = [
        " | ".join(cell if isinstance(cell, str) else f"{cell:.5f}" for cell in row)
        for row in zip(*columns.values(), strict=True)
    ]
    peer = f"statsmodels {statsmodels.__version__}"
    cells = [" | ".join(columns), *rows]
    tables.append({"id": name, "title": title, "example": example, "peer": peer, "cells": cells})


parts = seasonal_decompose(train, model="multiplicative", period=12)
components = {"trend": parts.trend, "seasonal": parts.seasonal, "remainder": parts.resid}
shown = {name: values[[6, 7, 8, 113]] for name, values in components.items()}
add("airline-decomposition", "Classical multiplicative decomposition", "baselines", shown)

first, last = train.iloc[0], train.iloc[-1]
baselines = {
    "HistoricAverage": [train.mean()] * 5,
    "Naive": [last] * 5,
    "SeasonallyAdjustedNaive": [last / parts.seasonal.iloc[-1]] * 5,
    "SeasonalNaive": train[-12:-7],
    "RWD": last + np.arange(1, 6) * (last - first) / 119,
}
add("airline-baselines", "The five baselines", "baselines", baselines)

forms = {"AAN": (None, False), "AAA": ("add", False), "AAdM": ("mul", True)}
fits = [
    ETSModel(train, trend="add", damped_trend=damped, seasonal=season, seasonal_periods=12).fit(
        disp=False
    )
    for season, damped in forms.values()
]
criteria = {"model": list(forms), "log_likelihood": [f">= {fit.llf:.2f}" for fit in fits]}
add(
    "airline-criteria",
    "Estimated ETS models, whose likelihoods are no lower",
    "selection",
    criteria,
)

level = train[:12].mean()
given = ETSModel(
    train,
    trend="add",
    seasonal="add",
    seasonal_periods=12,
    initialization_method="known",
    initial_level=level,
    initial_trend=1.0,
    initial_seasonal=train[:12].to_numpy() - level,
).smooth([0.25, 0.01, 0.7])
jarque_bera, jarque_bera_p, skew, kurtosis = given.test_normality("jarquebera").T
diagnostics = {
    "ljung_box": given.test_serial_correlation("ljungbox", lags=24)[:, 0, -1],
    "jarque_bera": jarque_bera,
    "jarque_bera_p": jarque_bera_p,
    "heteroskedasticity": given.test_heteroskedasticity("breakvar")[:, 0],
    "skew": skew,
    "kurtosis": kurtosis,
}
add("airline-diagnostics", "Residual tests of a given ETS model", "selection", diagnostics)

misses = np.abs(test - given.forecast(24).to_numpy())
scores = [misses.mean(), np.sqrt(np.mean(misses**2)), np.mean(misses / test)]
scores.append(misses.mean() / train.diff().abs().mean())
accuracy = {"metric": ["mae", "rmse", "mape", "mase"], "ETS": scores}
add("airline-accuracy", "Accuracy of that model", "selection", accuracy)

(HERE / "lecture.json").write_text(json.dumps(tables, indent=2) + "\n")
