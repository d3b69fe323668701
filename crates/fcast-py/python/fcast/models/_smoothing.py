"""Exponential smoothing, and the Theta models that build on it."""

from collections.abc import Sequence

from ._base import Intervals, Model


class AutoETS(Model):
    """Chooses the form of exponential smoothing with the best information criterion.

    `model` gives the error, trend and season, each N, A, M, or Z to have it chosen.
    `estimation="likelihood"` drops the penalty on a fast-moving trend, and `average` weights
    all the forms by their criteria.
    """

    def __init__(
        self,
        season_length: int | None = 1,
        model: str = "ZZZ",
        damped: bool | None = None,
        phi: float | None = None,
        alias: str = "AutoETS",
        prediction_intervals: Intervals = None,
        distribution: str = "normal",
        *,
        ic: str = "aicc",
        estimation: str = "penalized",
        average: bool = False,
    ) -> None:
        self._configure(locals())


class ETS(Model):
    """Exponential smoothing in one form, such as "MAdM". Whatever is not fixed is estimated."""

    def __init__(
        self,
        season_length: int | None = None,
        model: str = "ANN",
        damped: bool | None = None,
        alpha: float | None = None,
        beta: float | None = None,
        gamma: float | None = None,
        phi: float | None = None,
        initial: str = "estimated",
        initial_level: float | None = None,
        initial_trend: float | None = None,
        initial_seasons: Sequence[float] | None = None,
        estimation: str = "likelihood",
        *,
        alias: str | None = None,
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class Holt(Model):
    """Holt's method: exponential smoothing of a level and a linear trend."""

    def __init__(
        self,
        season_length: int | None = 1,
        error_type: str = "A",
        alias: str = "Holt",
        prediction_intervals: Intervals = None,
        *,
        damped: bool | None = None,
        estimation: str = "penalized",
    ) -> None:
        self._configure(locals())


class HoltWinters(Model):
    """Exponential smoothing of a level, a trend and an additive (A) or multiplicative (M) season."""

    def __init__(
        self,
        season_length: int | None = 1,
        error_type: str = "A",
        alias: str = "HoltWinters",
        prediction_intervals: Intervals = None,
        *,
        damped: bool | None = None,
        estimation: str = "penalized",
    ) -> None:
        self._configure(locals())


class SimpleExponentialSmoothing(Model):
    """Forecasts a mean in which the newest value has the weight `alpha`."""

    def __init__(
        self, alpha: float, alias: str = "SES", prediction_intervals: Intervals = None
    ) -> None:
        self._configure(locals())


class SimpleExponentialSmoothingOptimized(Model):
    """Simple exponential smoothing with the weight that gives the least squared errors."""

    def __init__(self, alias: str = "SESOpt", prediction_intervals: Intervals = None) -> None:
        self._configure(locals())


class SeasonalExponentialSmoothing(Model):
    """Simple exponential smoothing of each season apart."""

    def __init__(
        self,
        season_length: int | None,
        alpha: float,
        alias: str = "SeasonalES",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class SeasonalExponentialSmoothingOptimized(Model):
    """Seasonal exponential smoothing with the best weight for each season."""

    def __init__(
        self,
        season_length: int | None,
        alias: str = "SeasESOpt",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class AutoCES(Model):
    """Complex exponential smoothing. `model` is the season: N, S, P, F, or Z to choose."""

    def __init__(
        self,
        season_length: int | None = 1,
        model: str = "Z",
        alias: str = "CES",
        prediction_intervals: Intervals = None,
        distribution: str = "normal",
    ) -> None:
        self._configure(locals())


class AutoTheta(Model):
    """The best of the four Theta models, or the one in `model`: STM, OTM, DSTM or DOTM."""

    _order = "paired"

    def __init__(
        self,
        season_length: int | None = 1,
        decomposition_type: str = "multiplicative",
        model: str | None = None,
        alias: str = "AutoTheta",
        prediction_intervals: Intervals = None,
        distribution: str = "normal",
    ) -> None:
        self._configure(locals())


class Theta(Model):
    """The standard Theta method: exponential smoothing with half the linear trend."""

    _order = "paired"

    def __init__(
        self,
        season_length: int | None = 1,
        decomposition_type: str = "multiplicative",
        alias: str = "Theta",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class OptimizedTheta(Model):
    """Exponential smoothing with an estimated share of the linear trend."""

    _order = "paired"

    def __init__(
        self,
        season_length: int | None = 1,
        decomposition_type: str = "multiplicative",
        alias: str = "OptimizedTheta",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class DynamicTheta(Model):
    """The standard Theta method, with its trend line revised at every step."""

    _order = "paired"

    def __init__(
        self,
        season_length: int | None = 1,
        decomposition_type: str = "multiplicative",
        alias: str = "DynamicTheta",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())


class DynamicOptimizedTheta(Model):
    """The optimised Theta method, with its trend line revised at every step."""

    _order = "paired"

    def __init__(
        self,
        season_length: int | None = 1,
        decomposition_type: str = "multiplicative",
        alias: str = "DynamicOptimizedTheta",
        prediction_intervals: Intervals = None,
    ) -> None:
        self._configure(locals())
