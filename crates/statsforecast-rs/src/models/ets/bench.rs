//! Entry points for the kernel benchmark. They are no part of the public API.

use fearless_simd::Level;

use super::plan::Plan;
use super::settings::AutoETS;
use super::tuned::{self, Path};
use crate::{Fitted, Result, Series};

#[doc(hidden)]
impl AutoETS {
    /// Estimates with the vectors of `level`, or else with scalar arithmetic.
    pub fn bench_estimate(&self, series: &Series, level: Option<Level>) -> Result<Box<dyn Fitted>> {
        Plan { path: level.map_or(Path::Scalar, Path::Simd), ..self.plan()? }.estimate(series)
    }

    /// Makes `passes` evaluations of deviance and gradient over values near 1, with ETS(M,Ad,M) in
    /// every lane. Being inline, it is compiled only where it is called.
    #[inline]
    pub fn bench_passes(
        values: &[f64],
        period: usize,
        passes: usize,
        level: Option<Level>,
    ) -> Result<f64> {
        tuned::passes(values, period, passes, level)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random;

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let best = Level::new();
        #[allow(unused_mut, reason = "only x86 has levels in between")]
        let mut levels = vec![best, Level::baseline()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            [best.as_avx2().map(Level::Avx2), best.as_sse4_2().map(Level::Sse4_2)]
                .into_iter()
                .flatten(),
        );
        // A seasonal series near 1, with gaps.
        let shocks = random::normals(3, 80, 0.1);
        let value = |time: usize| [1.1, 0.85, 1.05][time % 3] * shocks[time].exp();
        let values: Vec<_> =
            (0..80).map(|time| if time % 17 == 9 { f64::NAN } else { value(time) }).collect();
        for period in [1, 3] {
            let model = AutoETS::new().season_length(period).average(true);
            let estimates =
                |level| model.bench_estimate(&Series::new(&values), level).unwrap().estimates();
            for &level in &levels {
                assert_eq!(estimates(Some(level)), estimates(None), "{level:?}");
            }
        }
    }
}
