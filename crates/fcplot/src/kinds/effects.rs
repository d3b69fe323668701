//! The effects of holidays and regressors, each with its interval.

use utilsforecast_rs::report::DriverEffect;

use crate::axis::numbers::{counted, readable};
use crate::axis::{Extent, Scale};
use crate::chart::{Chart, Dot, Shape, Stroke};
use crate::figure::Layout;
use crate::style::Ink;
use crate::{Error, Figure, Result};

const MOST_EFFECTS: usize = 30;

/// One number of an effect with its sign, such as `+31%`.
pub(crate) fn signed(effect: &DriverEffect, value: f64) -> String {
    format!("{}{}", if value > 0.0 { "+" } else { "" }, amount(effect, value))
}

/// One number of an effect in its unit, such as `31%`.
pub(crate) fn amount(effect: &DriverEffect, value: f64) -> String {
    if effect.is_relative { readable(100.0 * value, 2) + "%" } else { readable(value, 3) }
}

/// The driver and its case, such as `promotion: display`.
pub(crate) fn subject(effect: &DriverEffect) -> String {
    match effect.case.as_str() {
        "" => effect.driver.clone(),
        case => format!("{}: {case}", effect.driver),
    }
}

impl Figure {
    /// A dot for each effect, on a line that spans its 95% interval. It draws those of the series
    /// and the model that come first, and at most the 30 largest. Fails if there are none.
    ///
    /// ```
    /// let mut display = utilsforecast_rs::report::DriverEffect::default();
    /// (display.driver, display.is_relative) = ("display".into(), true);
    /// (display.size, display.low, display.high) = (0.31, 0.25, 0.38);
    /// assert!(fcplot::Figure::effects(&[display])?.to_svg()?.contains("+31%"));
    /// # Ok::<(), fcplot::Error>(())
    /// ```
    pub fn effects(effects: &[DriverEffect]) -> Result<Self> {
        let first = effects.first().ok_or_else(|| {
            Error::Unsuitable(
                "there are no effects to draw, since no model kept a holiday or a regressor".into(),
            )
        })?;
        let of_first =
            |effect: &&DriverEffect| (effect.series, &effect.model) == (first.series, &first.model);
        let mut drawn: Vec<_> = effects.iter().filter(of_first).collect();
        let count = drawn.len();
        if count > MOST_EFFECTS {
            drawn.sort_by(|a, b| b.size.abs().total_cmp(&a.size.abs()));
            drawn.truncate(MOST_EFFECTS);
        }
        let height = 34.0 * drawn.len() as f64;
        let (relative, absolute): (Vec<_>, Vec<_>) =
            drawn.into_iter().partition(|effect| effect.is_relative);
        let groups = [
            (relative, "Change in percent", 100.0),
            (absolute, "Change in the units of the data", 1.0),
        ];
        let groups = groups.into_iter().filter(|(effects, ..)| !effects.is_empty());
        let charts: Vec<_> =
            groups.map(|(effects, label, factor)| chart(&effects, label, factor)).collect();
        let room = (Self::WIDTH, height + 80.0 * charts.len() as f64);
        let figure =
            Self::new(charts, Layout::Grid(1), room).note("Each line spans a 95% interval.");
        Ok(match count {
            ..=MOST_EFFECTS => figure,
            _ => figure
                .note(format!("Showing the largest {MOST_EFFECTS} of {} effects.", counted(count))),
        })
    }
}

fn chart(effects: &[&DriverEffect], label: &str, factor: f64) -> Chart {
    let names = effects.iter().rev().map(|effect| subject(effect)).collect();
    let mut chart = Chart::new("", Scale::Number, Scale::Names(names));
    chart.x_label = label.into();
    chart.add(Shape::Divider(0.0), Ink::Rule);
    let mut extent = Extent(Some((0.0, 0.0)));
    for (place, effect) in effects.iter().rev().enumerate() {
        let (y, size) = (place as f64, factor * effect.size);
        let ends =
            [effect.low, effect.high].map(|end| if end.is_finite() { factor * end } else { size });
        chart.add(Shape::Line(ends.map(|end| (end, y)).to_vec(), Stroke::Bold), Ink::Series(0));
        chart.add(Shape::Dots(vec![(size, y)], Dot::Large), Ink::Series(0));
        chart.add(Shape::Label((ends[1], y), signed(effect, effect.size)), Ink::Text);
        ends.into_iter().for_each(|end| extent.add(end));
    }
    let (low, high) = extent.0.unwrap_or_default();
    chart.add(Shape::Room((high + 0.1 * (high - low), 0.0)), Ink::Paper);
    chart
}
