//! Small data sets, and a reader that takes values off an SVG as a person would: by its axes.

use fcplot::Figure;
use resvg::usvg::roxmltree::Document;
use tsframe::jiff::civil::DateTime;
use tsframe::{
    Column, Distribution, Forecasts, Levels, ModelForecasts, Panel, PanelOptions, Table, TimeType,
    Timeline,
};

pub(crate) const BLUE: &str = "#0072B2";
pub(crate) const ORANGE: &str = "#D55E00";
pub(crate) const BLACK: &str = "#1F2933";
pub(crate) const RED: &str = "#D1112E";
const GRID: &str = "#E9ECF0";

pub(crate) fn panel(values: &[f64]) -> Panel {
    Panel::from_values([("north", values)]).unwrap()
}

pub(crate) fn dated(values: &[f64], freq: &str, time_type: &TimeType, start: &str) -> Panel {
    let first = time_type.tick(start.parse::<DateTime>().unwrap()).unwrap();
    let timeline = Timeline::new(freq.parse().unwrap(), time_type, &[first]).unwrap();
    let ticks = (0..values.len()).map(|position| timeline.time(position).unwrap()).collect();
    let table = Table::new([
        ("unique_id", Column::from_labels(values.iter().map(|_| "north"))),
        ("ds", Column::from_times(ticks, time_type)),
        ("y", values.to_vec().into()),
    ]);
    Panel::from_table(table.unwrap(), &PanelOptions::new().freq(timeline.freq())).unwrap()
}

/// A model with a normal distribution for each row, from its mean and standard deviation.
pub(crate) fn model(name: &str, rows: &[(f64, f64)]) -> ModelForecasts {
    let distributions = rows.iter().map(|&(mean, sd)| Distribution::normal(mean, sd)).collect();
    ModelForecasts::new(name, rows.iter().map(|row| row.0).collect())
        .with_distributions(distributions)
}

/// Forecasts of a single series by a model called `Naive`, with 80% and 95% intervals.
pub(crate) fn forecasts(history: &Panel, rows: &[(f64, f64)]) -> Forecasts {
    let forecasts = Forecasts::after(history, rows.len()).unwrap().with_model(model("Naive", rows));
    forecasts.unwrap().with_levels(Levels::new(&[80.0, 95.0], &[]).unwrap())
}

pub(crate) type Point = (f64, f64);

struct Element {
    tag: String,
    color: String,
    text: String,
    anchor: String,
    points: Vec<Point>,
}

/// A parsed SVG. Methods that give values need a figure with one panel and plain tick labels.
pub(crate) struct Picture(Vec<Element>);

impl Picture {
    pub(crate) fn of(figure: fcplot::Result<Figure>) -> Self {
        let svg = figure.unwrap().to_svg().unwrap();
        let document = Document::parse(&svg).unwrap();
        let elements = document.descendants().filter(|node| node.is_element()).map(|node| {
            let text = |name| node.attribute(name).unwrap_or_default();
            let number = |name| text(name).parse::<f64>().unwrap();
            let tag = node.tag_name().name();
            let points = match tag {
                "circle" => vec![(number("cx"), number("cy"))],
                "text" => vec![(number("x"), number("y"))],
                "rect" => {
                    let (x, y) = (number("x"), number("y"));
                    vec![(x, y), (x + number("width"), y + number("height"))]
                }
                _ => (text("points").split_whitespace())
                    .map(|pair| pair.split_once(',').unwrap())
                    .map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()))
                    .collect(),
            };
            Element {
                tag: tag.into(),
                color: text(if text("fill") == "none" { "stroke" } else { "fill" }).into(),
                text: node.text().unwrap_or_default().into(),
                anchor: text("text-anchor").into(),
                points,
            }
        });
        Self(elements.collect())
    }

    pub(crate) fn texts(&self) -> Vec<&str> {
        self.0
            .iter()
            .filter(|element| element.tag == "text")
            .map(|element| element.text.as_str())
            .collect()
    }

    pub(crate) fn says(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    /// The labels along the bottom (`middle`) or the side (`end`).
    pub(crate) fn labels(&self, anchor: &str) -> Vec<&str> {
        self.0
            .iter()
            .filter(|element| element.anchor == anchor)
            .map(|element| element.text.as_str())
            .collect()
    }

    fn scale(&self, anchor: &str, along: fn(Point) -> f64) -> impl Fn(f64) -> f64 {
        let ticks =
            self.0.iter().filter(|element| element.anchor == anchor).filter_map(|element| {
                Some((
                    along(element.points[0]),
                    element.text.replace('−', "-").replace(',', "").parse().ok()?,
                ))
            });
        let ticks: Vec<Point> = ticks.collect();
        // An axis of names has no values.
        let unknown = (f64::NAN, f64::NAN);
        let (first, last) = (*ticks.first().unwrap_or(&unknown), *ticks.last().unwrap_or(&unknown));
        move |at| first.1 + (at - first.0) / (last.0 - first.0) * (last.1 - first.1)
    }

    /// The points of each shape of that tag and colour, in the SVG's units, leaving out the legend.
    pub(crate) fn raw(&self, tag: &str, color: &str) -> Vec<&[Point]> {
        let marks = self.0.iter().skip_while(|element| element.color != GRID);
        marks
            .filter(|element| element.tag == tag && element.color == color)
            .map(|element| &element.points[..])
            .collect()
    }

    /// As [`raw`](Self::raw), in the units of the axes.
    pub(crate) fn shapes(&self, tag: &str, color: &str) -> Vec<Vec<Point>> {
        let (x, y) = (self.scale("middle", |at| at.0), self.scale("end", |at| at.1));
        let values = |points: &[Point]| points.iter().map(|at| (x(at.0), y(at.1))).collect();
        self.raw(tag, color).into_iter().map(values).collect()
    }
}

/// Places are rounded to a tenth of a pixel, which is under 0.02 on the axes of these tests.
#[track_caller]
pub(crate) fn assert_near(drawn: &[Point], expected: &[Point]) {
    let near = |(a, b): (&Point, &Point)| (a.0 - b.0).abs() < 0.02 && (a.1 - b.1).abs() < 0.02;
    assert!(
        drawn.len() == expected.len() && drawn.iter().zip(expected).all(near),
        "drawn {drawn:?}, expected {expected:?}"
    );
}

pub(crate) fn error_of(figure: fcplot::Result<Figure>) -> String {
    figure.and_then(|figure| figure.to_svg()).unwrap_err().to_string()
}
