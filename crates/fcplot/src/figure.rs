//! The options that all figures share.

use crate::Theme;
use crate::chart::{Chart, Key};

/// A figure of any kind, ready to be titled, sized and saved.
///
/// ```
/// use fcplot::{Figure, Theme};
///
/// let figure = Figure::comparison([("Naive", 1.31), ("AutoETS", 0.86)])?;
/// let svg = figure.title("R&D budget").x_label("MASE").size(640, 240).theme(Theme::Dark).to_svg()?;
/// assert!(svg.contains("R&amp;D budget"));
/// # Ok::<(), fcplot::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    pub(crate) charts: Vec<Chart>,
    pub(crate) layout: Layout,
    /// The figure's width, and the height of its charts alone, unless a size is set.
    pub(crate) room: (f64, f64),
    pub(crate) keys: Vec<Key>,
    pub(crate) notes: Vec<String>,
    pub(crate) title: String,
    pub(crate) x_label: String,
    pub(crate) y_label: String,
    pub(crate) size: Option<(u32, u32)>,
    pub(crate) pixel_ratio: f64,
    pub(crate) theme: Theme,
    pub(crate) palette: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    /// Rows of that many charts.
    Grid(usize),
    /// One column, over one time axis.
    Stack,
    OneOverTwo,
}

impl Figure {
    pub(crate) const WIDTH: f64 = 960.0;
    pub(crate) const CHART_HEIGHT: f64 = 420.0;

    pub(crate) fn new(charts: Vec<Chart>, layout: Layout, room: (f64, f64)) -> Self {
        Self {
            charts,
            layout,
            room,
            keys: Vec::new(),
            notes: Vec::new(),
            title: String::new(),
            x_label: String::new(),
            y_label: String::new(),
            size: None,
            pixel_ratio: 2.0,
            theme: Theme::default(),
            palette: Vec::new(),
        }
    }

    pub(crate) fn of(chart: Chart, height: f64) -> Self {
        Self::new(vec![chart], Layout::Grid(1), (Self::WIDTH, height))
    }

    pub(crate) fn with_keys(self, keys: Vec<Key>) -> Self {
        Self { keys, ..self }
    }

    /// Sets the title above the whole figure.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the label under the horizontal axis.
    pub fn x_label(self, label: impl Into<String>) -> Self {
        Self { x_label: label.into(), ..self }
    }

    /// Sets the label beside the vertical axis.
    pub fn y_label(self, label: impl Into<String>) -> Self {
        Self { y_label: label.into(), ..self }
    }

    /// Adds a sentence in small print under the figure.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the size in CSS pixels, each side from 100 to 20,000. By default it suits the contents.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: Some((width, height)), ..self }
    }

    /// Sets how many pixels of a PNG stand for one of [`size`](Self::size). The default, 2, stays
    /// sharp on a slide or a dense screen.
    pub fn pixel_ratio(self, pixel_ratio: f64) -> Self {
        Self { pixel_ratio, ..self }
    }

    /// Sets the theme.
    pub fn theme(self, theme: Theme) -> Self {
        Self { theme, ..self }
    }

    /// Replaces the colour-blind-safe colours of the models with others, written as `#0072B2`.
    pub fn palette(self, colors: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { palette: colors.into_iter().map(Into::into).collect(), ..self }
    }
}
