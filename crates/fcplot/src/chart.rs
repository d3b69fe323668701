//! What a figure holds, in the units of its data. Every kind of figure is made of these parts.

use crate::axis::{Extent, Scale};
use crate::style::Ink;

pub(crate) type Point = (f64, f64);

/// One panel: marks on a pair of axes.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Scale,
    pub(crate) y: Scale,
    pub(crate) x_label: String,
    pub(crate) marks: Vec<Mark>,
}

#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) shape: Shape,
    pub(crate) ink: Ink,
    pub(crate) opacity: f64,
}

/// Lines, bands and dots run from left to right. A NaN breaks a line or band.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Line(Vec<Point>, Stroke),
    /// Each place with its lower and upper edge.
    Band(Vec<(f64, f64, f64)>),
    Dots(Vec<Point>, Dot),
    /// Opposite corners.
    Boxes(Vec<[Point; 2]>),
    /// A line across the panel, at a height.
    Level(f64),
    /// A line down the panel.
    Divider(f64),
    /// Text that starts just right of a point.
    Label(Point, String),
    /// Text centred on a point.
    Caption(Point, String),
    Arrow(Point, Point),
    /// Nothing to see, but the axes reach it.
    Room(Point),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stroke {
    Thin,
    Plain,
    Bold,
    Dashed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dot {
    Small,
    Large,
    Ring,
}

/// An entry of the legend.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    pub(crate) label: String,
    pub(crate) swatch: Swatch,
    pub(crate) ink: Ink,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Swatch {
    Line(Stroke),
    Dot(Dot),
    /// An area of that opacity.
    Fill(f64),
}

impl Key {
    pub(crate) fn new(label: impl Into<String>, swatch: Swatch, ink: Ink) -> Self {
        Self { label: label.into(), swatch, ink }
    }
}

impl Chart {
    pub(crate) fn new(title: impl Into<String>, x: Scale, y: Scale) -> Self {
        Self { title: title.into(), x, y, x_label: String::new(), marks: Vec::new() }
    }

    pub(crate) fn add(&mut self, shape: Shape, ink: Ink) {
        self.shade(shape, ink, 1.0);
    }

    pub(crate) fn shade(&mut self, shape: Shape, ink: Ink, opacity: f64) {
        self.marks.push(Mark { shape, ink, opacity });
    }

    /// How far the marks reach along each axis.
    pub(crate) fn extents(&self) -> (Extent, Extent) {
        let (mut across, mut up) = (Extent::default(), Extent::default());
        let mut reach = |&(x, y): &Point| {
            across.add(x);
            up.add(y);
        };
        for mark in &self.marks {
            match &mark.shape {
                Shape::Line(points, _) | Shape::Dots(points, _) => {
                    points.iter().for_each(&mut reach)
                }
                Shape::Band(edges) => edges
                    .iter()
                    .flat_map(|&(x, low, high)| [(x, low), (x, high)])
                    .for_each(|point| reach(&point)),
                Shape::Boxes(boxes) => boxes.iter().flatten().for_each(&mut reach),
                Shape::Level(y) => reach(&(f64::NAN, *y)),
                Shape::Divider(x) => reach(&(*x, f64::NAN)),
                Shape::Label(at, _) | Shape::Caption(at, _) | Shape::Room(at) => reach(at),
                Shape::Arrow(from, to) => [from, to].into_iter().for_each(&mut reach),
            }
        }
        (across, up)
    }
}
