//! Round numbers for ticks, and numbers written to be read.

use super::Tick;

/// Steps of 5, 2 and 1 times a power of ten, each with that power, from above `span` downwards.
pub(crate) fn round_steps(span: f64) -> impl Iterator<Item = (f64, i32)> {
    let top = span.log10().floor() as i32;
    (top.saturating_sub(3)..=top)
        .rev()
        .flat_map(|power| [5.0, 2.0, 1.0].map(|digit| (digit * 10_f64.powi(power), power)))
        .filter(|(step, _)| step.is_normal())
}

/// Ever finer sets of ticks.
pub(super) fn ticks(low: f64, high: f64, whole: bool) -> impl Iterator<Item = Vec<Tick>> {
    round_steps(high - low).filter(move |(_, power)| !whole || *power >= 0).map(
        move |(step, power)| {
            let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
            let largest = (*multiples.start()).abs().max(multiples.end().abs()) as f64 * step;
            let places = multiples.map(|multiple| multiple as f64 * step);
            places.map(|at| Tick::new(at, label(at, power, largest))).collect()
        },
    )
}

/// A value down to the digit of `10^power`, in the unit that suits the `largest` beside it.
fn label(value: f64, power: i32, largest: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let magnitude = (largest.log10() + 1e-9).floor() as i32;
    let (unit, suffix) = match magnitude {
        15.. | ..-4 => (magnitude, format!("e{magnitude}")),
        12.. if power >= 10 => (12, "T".into()),
        9..12 if power >= 7 => (9, "B".into()),
        6..9 if power >= 4 => (6, "M".into()),
        4..6 if power >= 3 => (3, "k".into()),
        _ => (0, String::new()),
    };
    let decimals = (unit - power).max(0) as usize;
    let digits = grouped(&format!("{:.decimals$}", value.abs() / 10_f64.powi(unit)));
    format!("{}{digits}{suffix}", if value < 0.0 { "-" } else { "" }).replace('-', "−")
}

/// A value to at least `digits` significant digits, or a dash if there is none.
pub(crate) fn readable(value: f64, digits: i32) -> String {
    match value {
        f64::INFINITY => "∞".into(),
        f64::NEG_INFINITY => "−∞".into(),
        _ if value.is_nan() => "–".into(),
        _ if value.abs() < 1e-300 => "0".into(),
        _ => label(value, value.abs().log10().floor() as i32 + 1 - digits, value.abs()),
    }
}

/// A count with commas between its thousands.
pub(crate) fn counted(count: usize) -> String {
    grouped(&count.to_string())
}

fn grouped(digits: &str) -> String {
    let mut text = digits.to_owned();
    let mut end = digits.find('.').unwrap_or(digits.len());
    while end > 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}
