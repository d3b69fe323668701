//! Autocorrelations, and the portmanteau tests that pool them.

use tsframe::Distribution;

use super::{Test, deviations, observed};

/// The autocorrelations at lags 1 to `lags`, or as far as the series reaches.
///
/// Products about the mean are divided by the full sum of squares. With missing values, each sum
/// is rescaled by the number of pairs that exist, as R's `acf` does with `na.pass`.
///
/// ```
/// let acf = utilsforecast_rs::diagnostics::acf(&[1.0, -1.0, 1.0, -1.0], 2);
/// assert_eq!(acf, [-0.75, 0.5]);
/// ```
pub fn acf(values: &[f64], lags: usize) -> Vec<f64> {
    let lags = lags.min(values.len().saturating_sub(1));
    let Some(centred) = deviations(values) else { return vec![f64::NAN; lags] };
    let covariance = |lag: usize| {
        let products = centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b);
        let (sum, pairs) = products
            .filter(|product| !product.is_nan())
            .fold((0.0, 0), |(sum, pairs), product| (sum + product, pairs + 1));
        if pairs == 0 { f64::NAN } else { sum / (pairs + lag) as f64 }
    };
    let variance = covariance(0);
    (1..=lags).map(|lag| (covariance(lag) / variance).clamp(-1.0, 1.0)).collect()
}

/// The partial autocorrelations at lags 1 to `lags`, from the [`acf`] by the Durbin-Levinson
/// recursion. This is R's `pacf`, and statsmodels' with `method="ywm"`.
pub fn pacf(values: &[f64], lags: usize) -> Vec<f64> {
    let acf = acf(values, lags);
    let (mut weights, mut unexplained) = (Vec::<f64>::new(), 1.0);
    let partial = |lag: usize| {
        let explained: f64 = weights.iter().zip(acf[..lag].iter().rev()).map(|(w, r)| w * r).sum();
        let last = (acf[lag] - explained) / unexplained;
        let mirrored = weights.iter().zip(weights.iter().rev());
        weights = mirrored.map(|(weight, other)| weight - last * other).chain([last]).collect();
        unexplained *= 1.0 - last * last;
        last
    };
    (0..acf.len()).map(partial).collect()
}

/// The size within which an autocorrelation or partial autocorrelation of white noise falls with
/// `level` percent probability, for a series with as many observations as `values`.
pub fn acf_bound(values: &[f64], level: f64) -> f64 {
    Distribution::normal(0.0, 1.0).interval(level).1 / (observed(values).count() as f64).sqrt()
}

/// The usual number of lags for a portmanteau test: two seasons, or 10 without a season, but at
/// most a fifth of the observations.
pub fn default_lags(observations: usize, season_length: usize) -> usize {
    let wanted = if season_length > 1 { season_length.saturating_mul(2) } else { 10 };
    wanted.min(observations / 5)
}

/// The Ljung-Box test (1978) that the first `lags` autocorrelations are all zero.
///
/// The statistic is n(n + 2) Σ r² / (n - k). Its degrees of freedom are `lags` less `arma_terms`,
/// the number of fitted ARMA coefficients.
pub fn ljung_box(values: &[f64], lags: usize, arma_terms: usize) -> Test {
    portmanteau(values, lags, arma_terms, |n, lag| n * (n + 2.0) / (n - lag))
}

/// The Box-Pierce test (1970), whose statistic is n Σ r². It is otherwise like [`ljung_box`].
pub fn box_pierce(values: &[f64], lags: usize, arma_terms: usize) -> Test {
    portmanteau(values, lags, arma_terms, |n, _| n)
}

fn portmanteau(values: &[f64], lags: usize, fitted: usize, weight: fn(f64, f64) -> f64) -> Test {
    let count = observed(values).count();
    if lags == 0 || lags >= count {
        return Test::UNDEFINED;
    }
    let terms = acf(values, lags).into_iter().zip(1_usize..);
    let statistic = terms.map(|(r, lag)| weight(count as f64, lag as f64) * r * r).sum();
    Test::chi_squared(statistic, lags.saturating_sub(fitted))
}
