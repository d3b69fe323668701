//! Themes, and the colours that they give to each role in a figure.

use plotters::style::RGBColor;

use crate::{Error, Result};

/// The colours of a figure's background, text and grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Theme {
    /// Dark on white.
    #[default]
    Light,
    /// Light on near black.
    Dark,
}

impl std::str::FromStr for Theme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "light" => Ok(Self::Light),
            "dark" => Ok(Self::Dark),
            _ => Err(Error::InvalidOption(format!(
                "there is no theme `{name}`; use `light` or `dark`"
            ))),
        }
    }
}

/// What a colour is for. The theme and palette settle it when the figure is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    Paper,
    Text,
    Muted,
    Grid,
    Rule,
    Alert,
    /// The palette's colour of that number.
    Series(usize),
    /// A place from 0 (oldest) to 1 (newest) on a scale that is ordered in lightness.
    Ramp(f64),
}

// Okabe and Ito's colours without the yellow, then four of Paul Tol's.
const LIGHT_PALETTE: [u32; 10] = [
    0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x882255, 0x999933, 0x332288,
    0x44AA99,
];
const DARK_PALETTE: [u32; 10] = [
    0x56B4E9, 0xE69F00, 0x2DC79C, 0xE190BD, 0xF0E442, 0xEE7733, 0x99DDFF, 0xBBCC33, 0xAA99EE,
    0x44AA99,
];
const LIGHT_RAMP: [u32; 4] = [0xE8C547, 0x4DB380, 0x2A788E, 0x3B1F6B];
const DARK_RAMP: [u32; 4] = [0x6A5ACD, 0x2A9DB5, 0x5EC962, 0xFDE725];

pub(crate) struct Colors {
    theme: Theme,
    palette: Vec<u32>,
}

impl Colors {
    pub(crate) fn new(theme: Theme, palette: &[String]) -> Result<Self> {
        let palette = match (palette, theme) {
            ([], Theme::Light) => LIGHT_PALETTE.into(),
            ([], Theme::Dark) => DARK_PALETTE.into(),
            _ => palette.iter().map(|text| parse_color(text)).collect::<Result<_>>()?,
        };
        Ok(Self { theme, palette })
    }

    pub(crate) fn of(&self, ink: Ink) -> RGBColor {
        let light = self.theme == Theme::Light;
        let either = |on_light, on_dark| rgb(if light { on_light } else { on_dark });
        match ink {
            Ink::Paper => either(0xFFFFFF, 0x14181F),
            Ink::Text => either(0x1F2933, 0xE8ECF1),
            Ink::Muted => either(0x5F6B7A, 0xA3AEBC),
            Ink::Grid => either(0xE9ECF0, 0x272E39),
            Ink::Rule => either(0xAAB3BE, 0x566171),
            Ink::Alert => either(0xD1112E, 0xFF5C70),
            Ink::Series(number) => rgb(self.palette[number % self.palette.len()]),
            Ink::Ramp(place) => blend(if light { LIGHT_RAMP } else { DARK_RAMP }, place),
        }
    }
}

fn parse_color(text: &str) -> Result<u32> {
    text.strip_prefix('#')
        .filter(|digits| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .ok_or_else(|| {
            Error::InvalidOption(format!("`palette` holds `{text}`; write colours as `#0072B2`"))
        })
}

fn rgb(code: u32) -> RGBColor {
    let [_, red, green, blue] = code.to_be_bytes();
    RGBColor(red, green, blue)
}

fn blend(stops: [u32; 4], place: f64) -> RGBColor {
    let place = 3.0 * place.clamp(0.0, 1.0);
    let stop = (place as usize).min(2);
    let (from, to, share) = (rgb(stops[stop]), rgb(stops[stop + 1]), place - stop as f64);
    let mix = |from: u8, to: u8| (f64::from(from) * (1.0 - share) + f64::from(to) * share) as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}
