//! Minimisation in one variable (Brent, *Algorithms for Minimization without Derivatives*, 1973).

/// A local minimiser of `f` strictly between `low` and `high`, to within about `tolerance`.
pub(crate) fn minimize(
    mut f: impl FnMut(f64) -> f64,
    mut low: f64,
    mut high: f64,
    tolerance: f64,
) -> f64 {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let mut evaluate =
        |x: f64| (x, Some(f(x)).filter(|value| !value.is_nan()).unwrap_or(f64::INFINITY));
    let mut best = evaluate(low + GOLDEN * (high - low));
    let (mut second, mut third) = (best, best);
    let (mut step, mut earlier_step) = (0.0_f64, 0.0_f64);
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        let least_step = f64::EPSILON.sqrt() * best.0.abs() + tolerance / 3.0;
        if (best.0 - middle).abs() <= 2.0 * least_step - 0.5 * (high - low) {
            break;
        }
        let near = (best.0 - second.0) * (best.1 - third.1);
        let far = (best.0 - third.0) * (best.1 - second.1);
        let to_vertex =
            ((best.0 - second.0) * near - (best.0 - third.0) * far) / (2.0 * (far - near));
        let vertex = best.0 + to_vertex;
        let converging =
            earlier_step.abs() > least_step && to_vertex.abs() < 0.5 * earlier_step.abs();
        if converging && low < vertex && vertex < high {
            let at_edge = (vertex - low).min(high - vertex) < 2.0 * least_step;
            earlier_step = step;
            step = if at_edge { least_step.copysign(middle - best.0) } else { to_vertex };
        } else {
            earlier_step = if best.0 < middle { high } else { low } - best.0;
            step = GOLDEN * earlier_step;
        }
        let trial = evaluate(best.0 + step.abs().max(least_step).copysign(step));
        if trial.1 <= best.1 {
            *(if trial.0 < best.0 { &mut high } else { &mut low }) = best.0;
            (third, second, best) = (second, best, trial);
        } else {
            *(if trial.0 < best.0 { &mut low } else { &mut high }) = trial.0;
            if trial.1 <= second.1 || second.0 == best.0 {
                (third, second) = (second, trial);
            } else if trial.1 <= third.1 || third.0 == best.0 || third.0 == second.0 {
                third = trial;
            }
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_a_smooth_minimum_in_few_steps() {
        let mut calls = 0;
        let counted = |x: f64| {
            calls += 1;
            x.exp() - 2.0 * x
        };
        let found = super::minimize(counted, -1.0, 3.0, 1e-9);
        assert!((found - 2.0_f64.ln()).abs() < 1e-7);
        assert!(calls < 20, "{calls} evaluations");
    }
}
