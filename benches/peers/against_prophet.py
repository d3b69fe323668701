"""Scores and times the command and Prophet on samples of the business suite, and prints JSON.

docs/performance.md describes the samples, and how each side is set up and timed.
"""

import argparse
import json
import logging
import re
import subprocess
import time
from pathlib import Path
from statistics import mean

import business
import holidays
import numpy as np
import pandas as pd
import polars as pl
import prophet
from business import FORECAST_COLUMNS, ID, QUANTILES, TIME, Runner, Task, Window

ROWS_PER_TASK = 15_000
LEAST_FITS, MOST_FITS = 4, 24
REPEATS = 3


def all_processor_seconds() -> float:
    """Prophet optimises in a child process."""
    return time.process_time() + business.processor_seconds()


def start_up_seconds(program: Path) -> float:
    runs = 20
    before = business.processor_seconds()
    for _ in range(runs):
        subprocess.run([program, "--version"], check=True, capture_output=True)
    return (business.processor_seconds() - before) / runs


def holiday_table(task: Task, window: Window) -> pd.DataFrame | None:
    if not task.holidays:
        return None
    country, _, region = task.holidays.partition("-")
    years = range(window.train[TIME].dt.year()[0] - 1, window.times.dt.year()[-1] + 1)
    calendar = holidays.country_holidays(country, region or None, years, language="en_US")
    # As in our calendars, a day that stands in for a feast shares its effect.
    label = re.compile(r" \(observed\)$|^Monday following ")
    rows = [(day, label.sub("", name)) for day in calendar for name in calendar.get_list(day)]
    table = pd.DataFrame(rows, columns=[TIME, "holiday"]).astype({TIME: "datetime64[ns]"})
    if task.freq.startswith("W"):
        table[TIME] = table[TIME].map(pd.tseries.frequencies.to_offset(task.freq).rollforward)
    return table.drop_duplicates()


def prophet_forecast(task: Task, window: Window) -> tuple[pl.DataFrame, float]:
    """The forecasts of a window that holds one series, and the processor seconds that they took."""
    steps = business.future_regressors(window, task.known)
    history = window.train.drop_nulls("y")
    rows = pl.concat([history, steps], how="diagonal").drop(ID).to_pandas()
    regressors = rows[list(task.known)]
    if task.known:
        regressors = pd.get_dummies(regressors, drop_first=True).astype(float).ffill().bfill()
    rows = pd.concat([rows[[TIME, "y"]], regressors.add_prefix("x_")], axis=1)
    days_off = holiday_table(task, window)

    np.random.seed(0)
    before = all_processor_seconds()
    model = prophet.Prophet(holidays=days_off)
    for name in rows.columns[2:]:
        model.add_regressor(name)
    model.fit(rows[: len(history)], seed=0)
    paths = model.predictive_samples(rows[len(history) :])["yhat"]
    seconds = all_processor_seconds() - before

    if (history["y"] >= 0).all():
        paths = paths.clip(min=0)
    columns = [paths.mean(axis=1), *np.quantile(paths, QUANTILES, axis=1)]
    values = dict(zip(FORECAST_COLUMNS, columns, strict=True))
    return steps.select(ID, TIME).with_columns(pl.DataFrame(values)), seconds


def measure(folder: Path, task: Task, runner: Runner, share: float) -> dict[str, object]:
    data = business.read_data(folder, task)
    usual = ROWS_PER_TASK * data[ID].n_unique() // len(data)
    wanted = max(1, round(share * min(max(usual, LEAST_FITS), MOST_FITS)))
    scores, peer_scores = [], []
    fits, runs, seconds, peer_seconds = 0, 0, 0.0, 0.0
    for window in business.sample(data, task, wanted):
        repeats = [business.forecast(runner, folder, task, window) for _ in range(REPEATS)]
        scores.append(business.series_scores(task, window, repeats[0][0]))
        seconds += mean(taken for _, taken in repeats)
        runs += 1
        for series in window.train[ID].unique(maintain_order=True):
            chosen = pl.col(ID) == series
            alone = Window(window.train.filter(chosen), window.test.filter(chosen), window.times)
            forecasts, taken = prophet_forecast(task, alone)
            peer_scores.append(business.series_scores(task, alone, forecasts))
            peer_seconds += taken
            fits += 1
    return {
        "task": task.name,
        "fits": fits,
        "sql": pl.concat(scores)["sql"].mean(),
        "peer_sql": pl.concat(peer_scores)["sql"].mean(),
        "seconds": seconds,
        "start_up_seconds": runs * start_up_seconds(runner.program),
        "peer_seconds": peer_seconds,
    }


def warm_up() -> None:
    """Prophet's first fit loads more than later ones."""
    days = pd.DataFrame({TIME: pd.date_range("2020-01-01", periods=30), "y": np.sin(range(30))})
    prophet.Prophet().fit(days).predictive_samples(days)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("program", type=Path)
    parser.add_argument("--model", default="Auto")
    parser.add_argument("--tasks", nargs="*", default=[])
    parser.add_argument("--inputs", nargs="*", default=[], help="what the command is given")
    parser.add_argument("--share", type=float, default=1.0, help="a factor on the number of fits")
    options = parser.parse_args()

    tasks = business.read_tasks(options.folder, options.tasks)
    tasks = [task for task in tasks if task.known or task.holidays]
    if not tasks:
        raise SystemExit("none of these tasks has regressors or holidays")
    logging.disable(logging.INFO)
    warm_up()
    runner = Runner(options.program, options.model, 1, options.inputs)
    results = [measure(options.folder, task, runner, options.share) for task in tasks]
    print(json.dumps({"version": prophet.__version__, "tasks": results}))


if __name__ == "__main__":
    main()
