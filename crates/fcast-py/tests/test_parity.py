"""Both packages on the same frames."""

import fcast
import fcast.models
import fcast.utils
import numpy as np
import pandas as pd
import pytest
import statsforecast
import statsforecast.models
import statsforecast.utils
from conftest import assert_same, monthly


def drift(package):
    option = {"variance": "statsforecast"} if package is fcast else {}
    return package.models.RandomWalkWithDrift(**option)


def benchmarks(package):
    m = package.models
    return [m.Naive(), m.SeasonalNaive(12), m.HistoricAverage(alias="the mean"), drift(package)]


def without_intervals(package):
    m = package.models
    return [
        m.WindowAverage(3),
        m.SeasonalWindowAverage(12, 2),
        m.SimpleExponentialSmoothing(0.3),
        m.ConstantModel(2.5),
        m.ZeroModel(),
    ]


def both(call):
    return call(fcast), call(statsforecast)


@pytest.mark.parametrize("method", ["forecast", "fit_predict", "cross_validation"])
def test_closed_form_models_give_equal_tables(library, method):
    def run(package, models, **options):
        sf = package.StatsForecast(models(package), library.freq)
        return getattr(sf, method)(h=5, df=library.frame(monthly()), **options)

    assert_same(*both(lambda package: run(package, benchmarks, level=[95, 80.0, 99.5])))
    assert_same(*both(lambda package: run(package, without_intervals)))


@pytest.mark.parametrize(
    "options",
    [
        {"n_windows": 3, "step_size": 2},
        {"test_size": 7, "step_size": 2, "input_size": 20},
        {"n_windows": 3, "refit": False},
        {"n_windows": 4, "refit": 2},
    ],
)
def test_cross_validation_windows(library, options):
    def run(package):
        sf = package.StatsForecast(
            [package.models.Naive(), package.models.SeasonalNaive(12)], library.freq
        )
        return sf.cross_validation(3, library.frame(monthly()), **options)

    assert_same(*both(run))


def test_fitted_values(library):
    def run(package):
        models = [package.models.Naive(), package.models.SeasonalNaive(12), drift(package)]
        sf = package.StatsForecast(models, library.freq)
        sf.forecast(2, library.frame(monthly()), level=[80, 95], fitted=True)
        return sf.forecast_fitted_values()

    assert_same(*both(run))


def test_fitted_values_of_windows():
    # statsforecast's method fails on the polars that is pinned here.
    def run(package):
        sf = package.StatsForecast(benchmarks(package), "MS")
        sf.cross_validation(2, monthly(), n_windows=2, fitted=True)
        return sf.cross_validation_fitted_values()

    assert_same(*both(run), sort=["unique_id", "cutoff", "ds"])


@pytest.mark.parametrize("method", ["conformal_distribution", "conformal_error"])
def test_conformal_intervals(library, method):
    def run(package):
        sf = package.StatsForecast(
            [package.models.Naive(), package.models.WindowAverage(3)], library.freq
        )
        intervals = package.utils.ConformalIntervals(n_windows=6, h=3, method=method)
        return sf.forecast(
            3, library.frame(monthly()), level=[50, 80], prediction_intervals=intervals
        )

    assert_same(*both(run))


def test_renamed_columns_and_categories_keep_their_order():
    df = monthly().rename(columns={"unique_id": "shop", "ds": "month", "y": "sales"})
    df["shop"] = pd.Categorical(df["shop"], ["s2", "unused", "s0", "s1"])
    names = {"id_col": "shop", "time_col": "month", "target_col": "sales"}
    ours, theirs = both(
        lambda package: package.StatsForecast(benchmarks(package), "MS").fit(df, **names)
    )
    assert_same(ours.predict(2), theirs.predict(2))
    assert list(ours.uids) == list(theirs.uids)
    assert ours.fitted_.shape == theirs.fitted_.shape
    assert ours.fitted_[0, 0].predict(1)["mean"] == theirs.fitted_[0, 0].predict(1)["mean"]


# The optimisers stop at different points. The noise is about 1.3% of the level, and forecasts
# of the same model must agree to within twice that.
@pytest.mark.parametrize(
    "model",
    [
        lambda m: m.AutoETS(12, "AAA", damped=False),
        lambda m: m.HoltWinters(12),
        lambda m: m.AutoCES(12),
        lambda m: m.AutoTheta(12),
        lambda m: m.DynamicOptimizedTheta(12, "additive"),
        lambda m: m.ARIMA((1, 0, 0), 12, (0, 1, 0), include_drift=True),
        lambda m: m.AutoARIMA(season_length=12, max_p=1, max_q=1, max_P=0, max_Q=0),
        lambda m: m.AutoRegressive(2),
        lambda m: m.MSTL(12),
        lambda m: m.MSTL(12, m.Naive()),
    ],
    ids=lambda model: repr(model(fcast.models)),
)
def test_optimised_models_are_close(model):
    def run(package):
        return package.StatsForecast([model(package.models)], "MS").forecast(
            3, monthly([60]), level=[80, 95]
        )

    ours, theirs = both(run)
    assert list(ours) == list(theirs)
    assert_same(ours.iloc[:, :3], theirs.iloc[:, :3], rtol=0.026)


def test_other_models_order_their_bounds_alike():
    def run(package):
        m = package.models
        models = [
            m.ZeroModel(),
            m.ConstantModel(1),
            m.Theta(),
            m.Holt(),
        ]
        return list(package.StatsForecast(models, "MS").forecast(1, monthly([30]), level=[80, 95]))

    ours, theirs = both(run)
    assert ours == theirs


def test_regressors(library):
    rng = np.random.default_rng(1)
    df = monthly([50, 50]).assign(price=rng.normal(size=100), promo=rng.integers(0, 2, 100))
    df["y"] += 30 * df["price"] - 20 * df["promo"]
    is_future = df["ds"] > "2018-11-01"
    past, future = df[~is_future], df[is_future].drop(columns="y").sort_values(["unique_id", "ds"])

    def run(package, X_df):
        sf = package.StatsForecast([package.models.ARIMA((0, 1, 0))], library.freq)
        return sf.forecast(3, library.frame(past), library.frame(X_df))

    # Ours are matched by name, id and time. This model is least squares, up to their optimiser.
    jumbled = future[["promo", "ds", "price", "unique_id"]][::-1]
    assert_same(run(fcast, jumbled), run(statsforecast, future), rtol=1e-3)


def test_one_model_on_an_array():
    y = fcast.utils.AirPassengers
    np.testing.assert_array_equal(y, statsforecast.utils.AirPassengers)
    assert_same(fcast.utils.AirPassengersDF, statsforecast.utils.AirPassengersDF)

    def run(package):
        model = package.models.SeasonalNaive(12).fit(y[:100])
        return [
            model.predict(14, level=[80, 95]),
            model.predict_in_sample(level=[90]),
            model.forward(y, 3, fitted=True),
            drift(package).forecast(y, 3, level=[80], fitted=True),
        ]

    for ours, theirs in zip(*both(run), strict=True):
        assert ours.keys() == theirs.keys()
        for name in ours:
            np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-10)


def test_sample_paths_have_the_same_layout(library):
    def run(package):
        sf = package.StatsForecast([package.models.Naive()], library.freq)
        return sf.simulate(2, library.frame(monthly()), n_paths=3, seed=1)

    ours, theirs = both(run)
    assert list(ours.columns) == list(theirs.columns)
    keys = ["unique_id", "ds", "sample_id"]
    assert_same(ours[keys], theirs[keys])
