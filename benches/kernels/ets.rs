//! The speed of ETS fitting: `cargo bench -p kernel-benches`.
//!
//! - `fit/*` times AutoETS on each instruction set. Scalar time over another's is the gain of SIMD.
//! - `step/*` times one time step of the kernel, forward and backward, for all lanes.
//! - `limit/arithmetic` times only what such a step cannot avoid: the two divisions of the forward
//!   pass, then the 24 multiplications of the backward pass, with no dependence between them.
//! - `limit/cycle` is one clock cycle, which turns the others into cycles.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use statsforecast_rs::Series;
use statsforecast_rs::models::AutoETS;

/// A seeded seasonal series near 1, with a wandering level and noise.
fn series(seed: u64, length: usize, period: usize) -> Vec<f64> {
    let mut state = seed;
    let mut uniform = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
    };
    let mut level = 1.0;
    let value = |time: usize| {
        level *= 1.0 + 0.05 * uniform();
        level * (1.0 + 0.2 * (TAU * time as f64 / period as f64).sin() + 0.1 * uniform())
    };
    (0..length).map(value).collect()
}

/// Scalar arithmetic, and each width of vector that this processor has.
fn paths() -> Vec<(&'static str, Option<Level>)> {
    let mut paths = vec![("scalar", None), ("baseline", Some(Level::baseline()))];
    #[cfg(target_arch = "x86_64")]
    paths.extend(Level::new().as_avx2().map(|token| ("avx2", Some(Level::Avx2(token)))));
    paths.push(("best", Some(Level::new())));
    paths
}

/// The time of `count` operations, where one round of `run` makes `per_round` of them.
fn time_of<T>(count: u64, per_round: u64, run: impl FnOnce(u64) -> T) -> Duration {
    let (rounds, start) = (count.div_ceil(per_round), Instant::now());
    black_box(run(rounds));
    start.elapsed().mul_f64(count as f64 / (rounds * per_round) as f64)
}

fn fits(criterion: &mut Criterion) {
    for (name, length, period) in [("yearly", 30, 1), ("monthly", 120, 12), ("hourly", 840, 24)] {
        let panel: Vec<_> = (0..8).map(|seed| series(seed, length, period)).collect();
        let model = AutoETS::new().season_length(period);
        for (path, level) in paths() {
            let fit = |values: &Vec<f64>| {
                model
                    .bench_estimate(&Series::new(values), level)
                    .expect("the series suits the model")
            };
            criterion.bench_function(&format!("fit/{name}/{path}"), |bencher| {
                bencher.iter(|| panel.iter().map(fit).collect::<Vec<_>>());
            });
        }
    }
}

fn steps(criterion: &mut Criterion) {
    let values = series(0, 120, 12);
    for (path, level) in paths() {
        let run = |passes| AutoETS::bench_passes(&values, 12, passes as usize, level);
        criterion.bench_function(&format!("step/{path}"), |bencher| {
            bencher.iter_custom(|count| time_of(count, values.len() as u64, run));
        });
    }
}

/// Twelve independent chains keep the dividers, and then the multipliers, fully busy.
#[inline(always)]
fn arithmetic<S: Simd>(simd: S, rounds: u64) -> [S::f64s; 12] {
    let factor = S::f64s::splat(simd, black_box(1.0 + 1e-13));
    let mut chains = black_box([factor; 12]);
    for _ in 0..rounds {
        for chain in &mut chains {
            *chain /= factor;
        }
    }
    for _ in 0..12 * rounds {
        for chain in &mut chains {
            *chain *= factor;
        }
    }
    chains
}

fn limits(criterion: &mut Criterion) {
    criterion.bench_function("limit/arithmetic", |bencher| {
        let run =
            |rounds| dispatch!(Level::new(), simd => { black_box(arithmetic(simd, rounds)); });
        bencher.iter_custom(|count| time_of(count, 6, run));
    });
    // Squaring and then flipping a bit takes three cycles and one on current processors.
    criterion.bench_function("limit/cycle", |bencher| {
        let run = |rounds| (0..rounds).fold(black_box(3_u64), |x, round| x.wrapping_mul(x) ^ round);
        bencher.iter_custom(|count| time_of(count, 4, run));
    });
}

fn main() {
    let quick = Criterion::default().warm_up_time(Duration::from_millis(200));
    let mut criterion =
        quick.measurement_time(Duration::from_secs(1)).sample_size(10).configure_from_args();
    fits(&mut criterion);
    steps(&mut criterion);
    limits(&mut criterion);
    criterion.final_summary();
}
