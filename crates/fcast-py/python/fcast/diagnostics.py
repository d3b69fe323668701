"""Tests of whether residuals look like white noise. `StatsForecast.diagnose` does whole panels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from . import _checks, _native
from .models._base import floats

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["HypothesisTest", "ResidualCheck", "check_residuals"]


class HypothesisTest(NamedTuple):
    """The outcome of a test; NaN where it cannot be computed."""

    statistic: float
    df: int
    p_value: float


@dataclass(frozen=True)
class ResidualCheck:
    """Every test of one model's residuals. It prints as a verdict in plain words.

    `acf` and `pacf` start at lag 1, and `bound` is their 95% limit for white noise.
    """

    verdict: str
    text: str
    observations: int
    mean: float
    acf: list[float]
    pacf: list[float]
    bound: float
    lags: int
    skew: float
    kurtosis: float
    mean_test: HypothesisTest
    ljung_box: HypothesisTest
    box_pierce: HypothesisTest
    jarque_bera: HypothesisTest
    heteroskedasticity: HypothesisTest

    def __str__(self) -> str:
        return self.text


def check_residuals(
    residuals: ArrayLike, season_length: int = 1, arma_terms: int = 0, lags: int | None = None
) -> ResidualCheck:
    """Tests residuals, in which NaN marks a missing one.

    `lags` defaults to two seasons, or 10, but at most a fifth of the residuals. The number of
    fitted ARMA coefficients, `arma_terms`, is deducted from the degrees of freedom.
    """
    facts = _native.check_residuals(
        floats("residuals", residuals),
        _checks.count("season_length", season_length),
        _checks.count("arma_terms", arma_terms, 0),
        _checks.optional_count("lags", lags),
    )
    facts.update(
        {name: HypothesisTest(*fact) for name, fact in facts.items() if type(fact) is tuple}
    )
    return ResidualCheck(**facts)
