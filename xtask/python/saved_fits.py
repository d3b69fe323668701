"""Has a released `fcast` command save fits, and records what it predicts from them.

    python xtask/python/saved_fits.py FCAST crates/statsforecast-rs/tests/saved/VERSION

Each case becomes a folder, which the tests replay. A folder that exists is left alone, since
writing it again would hide a break. Run `cargo xtask api` afterwards to record the checksums.
Needs pandas and pyarrow.
"""

import csv
import io
import math
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

# The tests ask for the same.
HORIZON = 6
REQUEST = ["--horizon", str(HORIZON), "--seed", "7"]
FITTED_ROW_STEP = 23
# The number of last values of each series that arrive by `update`.
NEWER = 3

NAN = math.nan
Values = list[float]

SIMPLE = """
    Naive SeasonalNaive RandomWalkWithDrift HistoricAverage ConstantModel(2.5) ZeroModel
    WindowAverage(3) SeasonalWindowAverage(window_size=2) SimpleExponentialSmoothing(0.3)
    SimpleExponentialSmoothingOptimized SeasonalExponentialSmoothing(alpha=0.3)
    SeasonalExponentialSmoothingOptimized LinearTrend LinearRegression
    LinearRegression(fourier=1,periods=4.5)
"""
ETS_AND_ARIMA = """
    ETS ETS(model=AAdA) ETS(model=AAN,alpha=0.5,initial=heuristic) AutoETS AutoETS(average=true)
    Holt(damped=true) HoltWinters AutoARIMA ARIMA(order=(1,1,1)) AutoRegressive((1,4))
    ARIMA(order=(1,0,0),seasonal_order=(0,1,1),include_drift=true) ARIMA(order=(2,0,1),method=CSS)
"""
THETA_AND_CES = """
    Theta OptimizedTheta DynamicTheta(decomposition_type=additive) DynamicOptimizedTheta AutoTheta
    AutoTheta(decomposition_type=additive) AutoCES AutoCES(model=N) AutoCES(model=S)
    AutoCES(model=P) AutoCES(model=F)
"""
WRAPPERS = """
    MSTL MSTL(trend_forecaster=AutoTheta,stl_kwargs=(robust=true)) STL(trend_forecaster=AutoCES)
    ClassicalDecomposition SeasonallyAdjustedNaive(decomposition_type=additive)
    Mean(AutoTheta,AutoCES,weights=(3,1)) Median(Naive,AutoTheta,MSTL)
    BestOf(Naive,AutoTheta,AutoCES,MSTL) Bootstrap(AutoTheta,paths=100) BiasCorrected(AutoCES)
    Conformal(AutoTheta,n_windows=10,h=6,step_size=1)
    Conformal(Naive,n_windows=10,h=6,step_size=1,method=conformal_error)
"""
MULTIPLICATIVE = """
    ETS(model=MAdM) ETS(model=MMdN) ETS(model=MNA) HoltWinters(error_type=M) BoxCox(AutoTheta)
    BoxCox(AutoETS,lambda=0,bias_adjust=true) BoxCox(Bootstrap(Naive,paths=100),lambda=0.5,shift=2)
    ClassicalDecomposition(trend_forecaster=Naive,decomposition_type=multiplicative)
    SeasonallyAdjustedNaive
"""
INTERMITTENT = """
    CrostonClassic CrostonOptimized CrostonSBA TSB(0.2,0.1) ADIDA IMAPA Bootstrap(IMAPA,paths=100)
    Conformal(ADIDA,n_windows=10,h=6,step_size=1) Mean(CrostonOptimized,IMAPA)
"""
AROUND_AUTO = """
    Conformal(Auto,n_windows=10,h=6,step_size=1) BestOf(Auto,ZeroModel) MSTL(trend_forecaster=Auto)
    STL(trend_forecaster=Auto) ClassicalDecomposition(trend_forecaster=Auto) Mean(Auto,Naive)
    Median(Auto,Naive,HistoricAverage) Bootstrap(Auto,paths=100) BiasCorrected(Auto)
    BoxCox(Auto,lambda=0.5,shift=20,bias_adjust=true)
"""


@dataclass
class Case:
    """A panel, in which the last `NEWER` rows of each series are held back, and its models."""

    name: str
    models: str
    rows: pd.DataFrame
    options: Sequence[str] = ()
    ids: Sequence[str] = ("unique_id",)
    future: pd.DataFrame | None = None
    # An update fits a failed series afresh, and a later release may estimate differently. So only
    # models that have nothing to choose may fail.
    has_failures: bool = False


def wave(
    seed: int, length: int, seasons: dict[int, float], level: float = 100, slope: float = 0.3
) -> Values:
    """A trend, a wave of the given height for each season, and noise that persists a little."""
    generator, noise, values = random.Random(seed), 0.0, []
    for time in range(length):
        noise = 0.4 * noise + generator.gauss(0, 2)
        waves = (high * math.sin(1 + math.tau * time / span) for span, high in seasons.items())
        values.append(round(level + slope * time + sum(waves) + noise, 1))
    return values


def demand(seed: int, length: int, chance: float) -> Values:
    generator = random.Random(seed)
    return [generator.randint(1, 9) if generator.random() < chance else 0.0 for _ in range(length)]


def changed(values: Values, changes: dict[int, float]) -> Values:
    values = list(values)
    for position, value in changes.items():
        values[position] = value
    return values


def panel(series: dict[Any, Values], freq: str | None, start: str = "2015-01-01") -> pd.DataFrame:
    def times(count: int) -> Any:
        if freq is None:
            return range(1, count + 1)
        stamps = pd.date_range(start, periods=count, freq=freq)
        return stamps if freq.endswith(("h", "min")) else stamps.date

    frames = (
        pd.DataFrame({"unique_id": name, "ds": times(len(values)), "y": map(float, values)})
        for name, values in series.items()
    )
    return pd.concat(frames, ignore_index=True)


def model_cases() -> Iterator[Case]:
    positive = {
        "seasonal": wave(1, 47, {4: 15}),
        "gaps": changed(wave(2, 42, {4: 9}, slope=-0.5), {0: NAN, 17: NAN, 18: NAN, -2: NAN}),
        "no season": wave(3, 36, {}, slope=1.5),
    }
    mixed = {**positive, "around zero": wave(4, 40, {4: 6}, level=-5)}
    yield Case("simple", SIMPLE, panel(mixed, "QS"))
    yield Case("ets-and-arima", ETS_AND_ARIMA, panel(mixed, "QS"))
    yield Case("theta-and-ces", THETA_AND_CES, panel(mixed, "QS"))
    yield Case("wrappers", WRAPPERS, panel(mixed, "QS"))
    yield Case("multiplicative", MULTIPLICATIVE, panel(positive, "QE"))
    sparse = {
        "rare": demand(5, 60, 0.15),
        "often": changed(demand(6, 45, 0.6), {9: NAN, -2: NAN}),
        "ended": demand(7, 25, 0.5) + [0] * 20,
        "one sale": changed([0] * 30, {11: 4}),
        "none yet": changed([0] * 30, {-2: 3}),
    }
    yield Case("intermittent", INTERMITTENT, panel(sparse, "W-MON"))
    edges = {"constant": [7.0] * 30, "under two cycles": wave(8, 22, {12: 9})}
    edges["monthly"] = wave(9, 63, {12: 20})
    yield Case("monthly", "AutoTheta AutoCES AutoETS AutoARIMA Theta Holt", panel(edges, "ME"))


def layout_cases() -> Iterator[Case]:
    # The clocks go forward among the values, and back among the forecasts of the second series.
    hourly = panel({"spring": wave(10, 400, {24: 20, 168: 12}, slope=0)}, "h", "2024-03-20")
    autumn = changed(wave(11, 363, {24: 9, 168: 15}, slope=0.02), {100: NAN})
    hourly = pd.concat([hourly, panel({"autumn": autumn}, "h", "2024-10-11 20:00")])
    hourly["ds"] = hourly["ds"].dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    models = """
        Auto MSTL MSTL((24,168),trend_forecaster=AutoARIMA) SeasonalNaive(168) AutoTheta AutoCES
        LinearRegression(fourier=(2,2),periods=(24,168))
    """
    yield Case("two-seasons-in-a-zone", models, hourly)

    shops = panel({7: wave(12, 40, {5: 8}), 12: wave(13, 33, {5: 4}), 300: [3.0] * 20}, "B")
    shops = shops.drop([8, 9, 50]).rename(columns={"unique_id": "store", "ds": "day", "y": "sales"})
    shops["store"] = shops["store"].astype("uint16")
    shops["item"] = pd.Categorical(shops["store"].map({7: "é, 1", 12: "007", 300: "007"}))
    columns = ["--id-col", "store,item", "--time-col", "day", "--target-col", "sales"]
    for gaps in ["missing", "zero", "interpolate", "consecutive"]:
        options = [*columns, "--freq", "B", "--gaps", gaps]
        models = "SeasonalNaive AutoTheta Bootstrap(Naive,paths=100)"
        yield Case(f"compound-ids-gaps-{gaps}", models, shops, options, ("store", "item"))

    numbered = panel(
        {-1: wave(14, 30, {3: 9}), 10: wave(15, 25, {}), 2: wave(16, 26, {3: 5})}, None
    )
    numbered["ds"] *= 5
    yield Case("integer-ids-and-times", "Auto SeasonalNaive", numbered, ["--season-length", "3"])

    orders = panel({"a": demand(17, 150, 0.7)}, "D", "2024-01-01")
    options = ["--freq", "W", "--aggregate", "sum"]
    yield Case("aggregated", "Naive AutoETS", orders, options)

    awkward = panel(
        {
            "fine": wave(18, 20, {4: 9}),
            "long enough later": wave(19, 5, {}),
            "negative": wave(20, 15, {}, level=-9),
            "negative later": changed(wave(21, 15, {}), {-2: -4}),
            "infinite": changed(wave(22, 12, {}), {4: math.inf}),
        },
        "QS",
    )
    models = "SeasonalNaive WindowAverage(8) BoxCox(Naive,lambda=0)"
    yield Case("failures", models, awkward, has_failures=True)
    yield Case("fallbacks", models, awkward, ["--fallback", "HistoricAverage"], has_failures=True)


def regressor_cases() -> Iterator[Case]:
    generator = random.Random(23)
    rows = panel({"a": wave(24, 60, {7: 9}), "b": changed(wave(25, 54, {7: 4}), {20: NAN})}, "D")
    rows["price"] = [round(generator.uniform(4, 9), 1) for _ in rows.index]
    rows["offer"] = [float(generator.random() < 0.2) for _ in rows.index]
    rows["y"] = (rows["y"] - 5 * rows["price"] + 30 * rows["offer"]).round(1)
    future = rows.groupby("unique_id").tail(HORIZON + NEWER).drop(columns="y")
    rows = rows.drop(rows.groupby("unique_id").tail(HORIZON).index)
    options = ["--regressors", "price,offer"]
    models = """
        AutoARIMA ARIMA(order=(1,1,0)) AutoRegressive(2) LinearRegression Auto AutoETS AutoTheta
        LinearRegression(dummies=false,calendar=day_of_week) MSTL(trend_forecaster=AutoARIMA)
        BoxCox(LinearRegression,lambda=0) Mean(Auto,LinearRegression) BestOf(AutoARIMA,Naive)
        Conformal(LinearRegression,n_windows=10,h=6,step_size=1) Bootstrap(AutoARIMA,paths=100)
    """
    yield Case("regressors", models, rows, options, future=future)
    # These ignore the regressors, and so need no future values of them.
    models = "Auto Conformal(Auto,n_windows=10,h=6,step_size=1) MSTL(trend_forecaster=Auto)"
    yield Case("auto-ignores-regressors", models, rows, options)


def auto_cases() -> Iterator[Case]:
    """A series for each branch of the rule in docs/auto.md."""
    monthly = {
        "positive": wave(30, 63, {12: 20}),
        "negative": wave(31, 55, {12: 9}, level=-10),
        "falling to zero": [max(value, 0.5) for value in wave(32, 30, {}, level=62, slope=-2)],
        "gaps": changed(wave(33, 54, {12: 15}), {0: NAN, 20: NAN, 21: NAN, -4: NAN, -1: NAN}),
        "constant": [7.0] * 30,
        "all zero": [0.0] * 30,
        "one value": wave(34, 1 + NEWER, {}),
        "short": wave(35, 6 + NEWER, {}),
        "a cycle and a bit": wave(36, 17 + NEWER, {12: 20}),
        "few cycles": wave(37, 26 + NEWER, {12: 5}),
        "few cycles, negative": wave(38, 25 + NEWER, {12: 9}, level=0, slope=1.5),
        "surprise at the end": changed(wave(39, 40, {}), {-1 - NEWER: 30}),
        "intermittent": demand(40, 50, 0.3),
        "intermittent, then negative": changed(demand(41, 40, 0.3), {-2: -3}),
        "intermittent, closed": demand(42, 40, 0.6) + [0] * 25,
        "intermittent, then steady": demand(43, 40, 0.2) + wave(44, 14, {}, level=9),
        "launch": [0.0] * 15 + wave(45, 30, {}),
        "launch, intermittent": [0.0] * 30 + demand(46, 35, 0.6),
        "closed": wave(47, 30, {}) + [0] * 18,
        "just closed": wave(48, 36, {12: 9}) + [0] * (5 + NEWER),
        "positive, then negative": changed(wave(49, 36, {}, level=12, slope=0), {-2: -5}),
    }
    yield Case("auto-monthly", "Auto", panel(monthly, "MS"))
    yearly = {"drift": wave(50, 6 + NEWER, {}, slope=9), "trend": wave(51, 25, {}, slope=4)}
    yield Case("auto-yearly", "Auto", panel(yearly, "YS", "1990-01-01"))
    closed_days = wave(52, 70, {7: 5})
    closed_days[5::7] = closed_days[6::7] = [0.0] * 10
    daily = {
        "closed at weekends": closed_days,
        "tested on its end": wave(53, 240, {7: 12}, slope=0.05),
        "weekly and yearly": wave(54, 760, {7: 8, 365: 25}, slope=0.01),
    }
    yield Case("auto-daily", "Auto", panel(daily, "D"))
    long = {"positive": wave(55, 270, {120: 25}), "negative": wave(56, 380, {120: 25}, level=-60)}
    yield Case("auto-long-season", "Auto(120)", panel(long, None))
    nested = {"seasonal": wave(57, 36, {4: 12}), "intermittent": demand(58, 44, 0.3)}
    yield Case("auto-in-wrappers", AROUND_AUTO, panel(nested, "QS"))


def shortened(cell: str) -> str:
    """Twelve digits keep the files small, and are finer than the tests' tolerance."""
    try:
        return f"{float(cell):.12g}" if "." in cell else cell
    except ValueError:
        return cell


def keep(text: str, path: Path, row_step: int = 1) -> None:
    header, *rows = csv.reader(io.StringIO(text))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([header, *(map(shortened, row) for row in rows[::row_step])])


def record(case: Case, fcast: Callable[..., str], folder: Path, scratch: Path) -> None:
    by_series = case.rows.reset_index(drop=True).groupby(list(case.ids), observed=True)
    # Whole weeks, where days are summed.
    newer = by_series.tail(17 if "--aggregate" in case.options else NEWER)
    by_series.obj.drop(newer.index).to_parquet(scratch / "rows.parquet", index=False)
    newer.to_csv(folder / "newer.csv", index=False)
    # Aliases keep apart the columns of models with one name.
    models = [
        f"{text[:-1]},alias=m{number})" if text.endswith(")") else f"{text}(alias=m{number})"
        for number, text in enumerate(case.models.split(), 1)
    ]
    before, after = folder / "fits.fit", scratch / "updated.fit"
    fcast("fit", scratch / "rows.parquet", "-m", ",".join(models), "-o", before, *case.options)
    fcast("update", before, folder / "newer.csv", "-o", after)
    for stage, fits in [("before", before), ("after", after)]:
        request: list[Any] = ["predict", fits, *REQUEST]
        if case.future is not None:
            future = case.future.groupby(list(case.ids))
            future = future.head(HORIZON) if stage == "before" else future.tail(HORIZON)
            future.to_csv(folder / f"{stage}-future.csv", index=False)
            request += ["--exog", folder / f"{stage}-future.csv"]
        fitted, status = scratch / "fitted.csv", scratch / "status.csv"
        keep(fcast(*request, "--level", "80", "--status", status), folder / f"{stage}.csv")
        failed = pd.read_csv(status).query("status != 'ok'")
        if case.has_failures == failed.empty:
            sys.exit(f"{case.name} does not fail as it should:\n{failed.to_string()}")
        keep(fcast(*request, "--paths", "2", "--fitted", fitted), folder / f"{stage}-paths.csv")
    keep(fitted.read_text("utf-8"), folder / "after-fitted.csv", FITTED_ROW_STEP)


def main(command: str, destination: str) -> None:
    def fcast(*arguments: Any) -> str:
        done = subprocess.run([command, *arguments], capture_output=True, text=True, check=False)
        # 3 means that some series failed.
        if done.returncode not in (0, 3):
            sys.exit(f"fcast {' '.join(map(str, arguments))}\n{done.stderr}")
        return done.stdout

    for case in [*model_cases(), *layout_cases(), *regressor_cases(), *auto_cases()]:
        if (Path(destination) / case.name).exists():
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, case.name)
            folder.mkdir()
            record(case, fcast, folder, Path(scratch))
            shutil.copytree(folder, Path(destination, case.name))
        print(f"added {case.name}")


if __name__ == "__main__":
    main(*sys.argv[1:])
