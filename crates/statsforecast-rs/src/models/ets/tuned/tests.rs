//! The kernel against the plain recursion.

use std::f64::consts::TAU;

use super::kernel::{Data, Kernel};
use super::lanes::Scalar;
use crate::models::ets::form::Component::{Absent, Additive, Multiplicative};
use crate::models::ets::form::Form;
use crate::models::ets::system::{NEUTRAL, SEASONS, System, TREND, present};
use crate::numeric::random;

/// A seasonal series near 1, with gaps.
fn series(length: usize, noise: f64) -> Vec<f64> {
    let shocks = random::normals(3, length, noise);
    let value = |time: usize| [1.1, 0.85, 1.05][time % 3] * shocks[time].exp();
    (0..length).map(|time| if time % 17 == 9 { f64::NAN } else { value(time) }).collect()
}

fn system(form: Form) -> System {
    let mut numbers = vec![0.4, 0.07, 0.15, 0.9, 0.95, 0.01];
    numbers[TREND] += f64::from(form.trend == Multiplicative);
    for index in (0..SEASONS).filter(|&index| !present(form)[index]) {
        numbers[index] = NEUTRAL[index];
    }
    numbers.extend(match form.season {
        Absent => &[][..],
        Additive => &[0.08, -0.1, 0.02],
        Multiplicative => &[1.08, 0.9, 1.02],
    });
    System::new(form, numbers)
}

fn plain_deviance(mut system: System, values: &[f64]) -> f64 {
    let likelihood = system.run(values, 0).1;
    -2.0 * likelihood.log_likelihood - likelihood.observations as f64 * (TAU.ln() + 1.0)
}

fn tuned<const SEASONAL: bool, const GROWTH: bool>(
    system: &System,
    values: &[f64],
) -> (f64, Vec<f64>) {
    let data = Data::new(values, true);
    let mut kernel = Kernel::<_, SEASONAL, GROWTH>::new(Scalar, values.len(), 3);
    let mut gradient = vec![0.0; system.numbers.len()];
    kernel.load(0, system);
    kernel.evaluate(&data);
    (kernel.read(0, &data, &mut gradient).0, gradient)
}

#[test]
fn deviance_and_gradient_agree_with_the_plain_recursion_in_all_thirty_forms() {
    let values = series(70, 0.05);
    for error in ["A", "M"] {
        for trend in ["N", "A", "Ad", "M", "Md"] {
            for season in ["N", "A", "M"] {
                let form = Form::named(&[error, trend, season].concat(), None).unwrap();
                let system = system(form);
                let (deviance, gradient) = match form.trend {
                    Multiplicative => tuned::<true, true>(&system, &values),
                    _ => tuned::<true, false>(&system, &values),
                };
                if form.season == Absent && form.trend != Multiplicative {
                    let (plain_deviance, slopes) = tuned::<false, false>(&system, &values);
                    assert_eq!(
                        (plain_deviance, &slopes[..2], &slopes[3..]),
                        (deviance, &gradient[..2], &gradient[3..])
                    );
                }
                // The two differ only in the order of operations.
                assert!(
                    (deviance - plain_deviance(system.clone(), &values)).abs() < 1e-10,
                    "{form}"
                );
                for index in
                    (0..gradient.len()).filter(|&index| present(form).get(index) != Some(&false))
                {
                    let moved = |by: f64| {
                        let mut moved = system.clone();
                        moved.numbers[index] += by;
                        plain_deviance(moved, &values)
                    };
                    // Rounding of 1e-13 in the deviance is 1e-7 in this quotient.
                    let expected = (moved(1e-6) - moved(-1e-6)) / 2e-6;
                    let error = (gradient[index] - expected).abs() / expected.abs().max(1.0);
                    assert!(
                        error < 1e-6,
                        "{form}, number {index}: {} against {expected}",
                        gradient[index]
                    );
                }
            }
        }
    }
}

#[test]
fn the_product_of_many_ratios_does_not_underflow() {
    let (values, system) = (series(20_000, 1.0), system(Form::named("MNN", None).unwrap()));
    let expected = plain_deviance(system.clone(), &values);
    assert!((tuned::<false, false>(&system, &values).0 / expected - 1.0).abs() < 1e-12);
}
