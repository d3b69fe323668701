"""ARIMA models and linear regression, which read regressors."""

from collections.abc import Mapping, Sequence

from ._base import Intervals, Model


class AutoARIMA(Model):
    """The ARIMA model that an information criterion prefers, by a stepwise search.

    `blambda` fits it after a Box-Cox transformation, and `biasadj` then forecasts the mean.
    """

    def __init__(
        self,
        d: int | None = None,
        D: int | None = None,
        max_p: int = 5,
        max_q: int = 5,
        max_P: int = 2,
        max_Q: int = 2,
        max_order: int = 5,
        max_d: int = 2,
        max_D: int = 1,
        start_p: int = 2,
        start_q: int = 2,
        start_P: int = 1,
        start_Q: int = 1,
        stationary: bool = False,
        seasonal: bool = True,
        ic: str = "aicc",
        stepwise: bool = True,
        nmodels: int = 94,
        trace: bool = False,
        approximation: bool | None = False,
        method: str | None = None,
        truncate: int | None = None,
        test: str = "kpss",
        test_kwargs: None = None,
        seasonal_test: str = "seas",
        seasonal_test_kwargs: None = None,
        allowdrift: bool = True,
        allowmean: bool = True,
        blambda: float | str | None = None,
        biasadj: bool = False,
        season_length: int | None = 1,
        distribution: str = "normal",
        alias: str = "AutoARIMA",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class ARIMA(Model):
    """A seasonal ARIMA model of given orders. `fixed` holds coefficients, as in {"ar1": 0.5}."""

    def __init__(
        self,
        order: Sequence[int] = (0, 0, 0),
        season_length: int | None = 1,
        seasonal_order: Sequence[int] = (0, 0, 0),
        include_mean: bool = True,
        include_drift: bool = False,
        include_constant: bool | None = None,
        blambda: float | str | None = None,
        biasadj: bool = False,
        method: str = "CSS-ML",
        fixed: Mapping[str, float] | None = None,
        distribution: str = "normal",
        alias: str = "ARIMA",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class AutoRegressive(Model):
    """An autoregression on every lag up to `lags`, or on a list of lags."""

    def __init__(
        self,
        lags: int | Sequence[int],
        include_mean: bool = True,
        include_drift: bool = False,
        blambda: float | str | None = None,
        biasadj: bool = False,
        method: str = "CSS-ML",
        fixed: Mapping[str, float] | None = None,
        alias: str = "AutoRegressive",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class LinearTrend(Model):
    """Extends the least-squares line through the series."""

    def __init__(self, *, alias: str | None = None, prediction_intervals: Intervals = None) -> None:
        self._configure(locals())


class LinearRegression(Model):
    """Regresses on a trend, seasonal dummies, Fourier terms, the calendar and the regressors.

    With `trend=False, dummies=False` it uses the regressors alone, as statsforecast's
    `SklearnModel(LinearRegression())` does, and it has intervals.
    """

    def __init__(
        self,
        season_length: int | None = None,
        trend: bool = True,
        dummies: bool | None = None,
        fourier: int | Sequence[int] = (),
        periods: float | Sequence[float] = (),
        calendar: str | Sequence[str] = (),
        *,
        alias: str | None = None,
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())
