//! SVG, PNG and files.

use fcplot::{Figure, ResidualPlot, SeriesPlot, Theme};
use insta::assert_snapshot;
use resvg::tiny_skia::Pixmap;
use tsframe::TimeType;

use crate::support::*;

fn small() -> Figure {
    Figure::comparison([("ETS", 1.0)]).unwrap().size(200, 120).pixel_ratio(1.0)
}

#[test]
fn svg_snapshots() {
    let history = dated(&[3.0, 5.0, 4.0, 6.0, 5.5], "MS", &TimeType::Date, "2023-09-01");
    let forecasts = forecasts(&history, &[(5.5, 0.5), (5.5, 0.7), (5.5, 0.9)]);
    let figure = SeriesPlot::new().history(&history).forecasts(&forecasts).figure().unwrap();
    assert_snapshot!("forecast", figure.title("Orders").y_label("Thousands").to_svg().unwrap());
    let residuals = ResidualPlot::new(&[0.3, -1.2, 0.8, 0.1, -0.4, 1.1]).figure().unwrap();
    assert_snapshot!("residuals", residuals.theme(Theme::Dark).to_svg().unwrap());
}

#[test]
fn a_png_has_the_size_colours_and_text_asked_for() {
    let pixels = |figure: Figure| Pixmap::decode_png(&figure.to_png().unwrap()).unwrap();
    let color = |picture: &Pixmap, x, y| {
        let pixel = picture.pixel(x, y).unwrap();
        (pixel.red(), pixel.green(), pixel.blue())
    };
    let picture = pixels(small().theme(Theme::Dark).palette(["#FF8000"]).pixel_ratio(1.5));
    assert_eq!((picture.width(), picture.height()), (300, 180));
    assert_eq!(
        (color(&picture, 0, 0), color(&picture, 140, 75)),
        ((0x14, 0x18, 0x1F), (255, 128, 0))
    );
    // Were the letters missing from the font, both would be drawn alike.
    assert_ne!(pixels(small().title("Ж")), pixels(small().title("Ω")));
}

#[test]
fn a_png_says_when_no_font_has_a_character() {
    // The note makes a figure of the default size taller. U+0378 is not assigned.
    let height = |title: &str| {
        let figure = Figure::comparison([("ETS", 1.0)]).unwrap().title(title).pixel_ratio(0.25);
        Pixmap::decode_png(&figure.to_png().unwrap()).unwrap().height()
    };
    assert!(height("\u{378}") > height("Ω"));
}

#[test]
fn the_extension_chooses_the_format_and_a_failure_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let (svg, png) = (folder.path().join("a.svg"), folder.path().join("a.PNG"));
    small().save(&svg).unwrap();
    small().save(&png).unwrap();
    assert!(small().size(0, 0).save(&svg).is_err());
    assert!(std::fs::read(svg).unwrap().starts_with(b"<svg"));
    assert!(std::fs::read(png).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn senseless_options_are_named() {
    let errors = [
        small().save("figure.pdf").unwrap_err(),
        small().size(50, 400).to_svg().unwrap_err(),
        small().size(100, 100).title("A title on two lines").to_svg().unwrap_err(),
        small().palette(["blue"]).to_svg().unwrap_err(),
        small().pixel_ratio(f64::NAN).to_png().unwrap_err(),
        small().size(20_000, 20_000).to_png().unwrap_err(),
        "sepia".parse::<Theme>().unwrap_err(),
    ];
    assert_snapshot!(errors.map(|error| error.to_string()).join("\n"), @r"
    a figure cannot be saved as `figure.pdf`; end the name in `.svg` or `.png`
    `size` is 50 by 400, but each side must be from 100 to 20000 pixels
    the figure is too small for what it holds; raise `size`, or draw fewer series
    `palette` holds `blue`; write colours as `#0072B2`
    `pixel_ratio` must be from 0.1 to 16, but is NaN
    a PNG of 20000 by 20000 pixels is too large; draw fewer series, lower `size` or `pixel_ratio`, or save it as SVG
    there is no theme `sepia`; use `light` or `dark`
    ");
}
