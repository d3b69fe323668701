//! The centre, spread and shape of residuals.

use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

use super::{Test, deviations, mean, observed};

fn standardised_moment(values: &[f64], order: i32) -> f64 {
    let Some(centred) = deviations(values) else { return f64::NAN };
    let count = observed(values).count() as f64;
    let moment =
        |order| observed(&centred).map(|deviation| deviation.powi(order)).sum::<f64>() / count;
    moment(order) / moment(2).sqrt().powi(order)
}

/// The skewness, with no correction for bias. It is 0 for a normal distribution.
pub fn skew(values: &[f64]) -> f64 {
    standardised_moment(values, 3)
}

/// The kurtosis (not the excess), with no correction for bias. It is 3 for a normal distribution.
pub fn kurtosis(values: &[f64]) -> f64 {
    standardised_moment(values, 4)
}

/// The Jarque-Bera test (1980) of normality, whose statistic is n/6 (S² + (K - 3)²/4).
pub fn jarque_bera(values: &[f64]) -> Test {
    let departure = skew(values).powi(2) + (kurtosis(values) - 3.0).powi(2) / 4.0;
    Test::chi_squared(observed(values).count() as f64 / 6.0 * departure, 2)
}

/// The two-sided F test that the variance is the same early and late.
///
/// The statistic is the sum of squares about the overall mean in the last third of the
/// observations over that in the first third, as in statsmodels' ETS summary.
pub fn heteroskedasticity(values: &[f64]) -> Test {
    let Some(centred) = deviations(values) else { return Test::UNDEFINED };
    let squares: Vec<_> = observed(&centred).map(|deviation| deviation * deviation).collect();
    let df = (squares.len() + 1) / 3;
    let sum = |part: &[f64]| part.iter().sum::<f64>();
    let statistic = sum(&squares[squares.len() - df..]) / sum(&squares[..df]);
    match FisherSnedecor::new(df as f64, df as f64) {
        Ok(law) if df > 1 && !statistic.is_nan() => {
            // With equal degrees of freedom, a ratio and its reciprocal are equally extreme.
            Test { statistic, df, p_value: 2.0 * law.cdf(statistic.min(statistic.recip())) }
        }
        _ => Test::UNDEFINED,
    }
}

/// The two-sided t test that the mean is zero, which is to say that forecasts are unbiased.
pub fn mean_test(values: &[f64]) -> Test {
    if deviations(values).is_none() {
        return Test::UNDEFINED;
    }
    let (count, mean) = (observed(values).count(), mean(values));
    let df = count - 1;
    let spread = observed(values).fold(0.0, |norm: f64, value| norm.hypot(value - mean));
    let statistic = mean / spread * (count as f64 * df as f64).sqrt();
    StudentsT::new(0.0, 1.0, df as f64).map_or(Test::UNDEFINED, |law| Test {
        statistic,
        df,
        p_value: 2.0 * law.sf(statistic.abs()),
    })
}
