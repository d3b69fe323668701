from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

ROOT = Path(__file__).parents[3]


def dataset(name):
    return pd.read_csv(ROOT / "datasets" / f"{name}.csv", parse_dates=["ds"])


def monthly(lengths=(40, 52, 47), seed=0):
    """Positive seasonal series, in shuffled rows."""
    rng = np.random.default_rng(seed)
    frames = []
    for number, length in enumerate(lengths):
        steps = np.arange(length)
        y = (number + 1) * (
            50 + steps / 2 + 8 * np.sin(steps * np.pi / 6) + rng.normal(size=length)
        )
        months = pd.date_range("2015-01-01", periods=length, freq="MS")
        frames.append(pd.DataFrame({"unique_id": f"s{number}", "ds": months, "y": y}))
    return pd.concat(frames, ignore_index=True).sample(frac=1, random_state=seed)


def assert_same(ours, theirs, rtol=1e-10, sort=None):
    """The same kind of frame, columns, rows and types of key. 1e-10 allows for summing order."""
    assert type(ours) is type(theirs)
    assert list(ours.columns) == list(theirs.columns)
    if isinstance(ours, pl.DataFrame):
        keys = [name for name, dtype in theirs.schema.items() if not dtype.is_float()]
        assert ours.select(keys).schema == theirs.select(keys).schema
        ours, theirs = ours.to_pandas(), theirs.to_pandas()

    def plain(frame):
        frame = frame.astype(dict.fromkeys(frame.select_dtypes("float32"), float))
        return (frame.sort_values(sort) if sort else frame).reset_index(drop=True)

    pd.testing.assert_frame_equal(plain(ours), plain(theirs), rtol=rtol, atol=rtol)


class Library:
    def __init__(self, name):
        self.freq = {"pandas": "MS", "polars": "1mo"}[name]
        self.frame = pl.from_pandas if name == "polars" else lambda df: df

    def unordered(self, df, keys):
        """The keys to sort by on polars, where utilsforecast's rows come in no fixed order."""
        return self.freq == "1mo" and [key for key in keys if key in df.columns]


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    return Library(request.param)
