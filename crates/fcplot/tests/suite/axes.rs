//! Ticks follow the calendar, and numbers are easy to read.

use fcplot::SeriesPlot;
use insta::assert_snapshot;
use tsframe::{TimeType, TimeUnit, Zone};

use crate::support::*;

#[test]
fn time_ticks_follow_the_calendar() {
    let berlin =
        TimeType::Datetime(TimeUnit::Nanosecond, Some(Zone::new("Europe/Berlin").unwrap()));
    let cases = [
        (100, "YS", &TimeType::Date, "1903-01-01"),
        (144, "MS", &TimeType::Date, "1949-01-01"),
        (14, "ME", &TimeType::Date, "2023-08-31"),
        (3, "MS", &TimeType::Date, "2024-01-01"),
        (1, "MS", &TimeType::Date, "2024-01-01"),
        (45, "D", &TimeType::Date, "2023-12-10"),
        (3, "YS", &TimeType::Date, "9997-01-01"),
        (40, "h", &berlin, "2024-03-30T12:00"),
        (90, "s", &berlin, "2024-01-01T23:59:15"),
    ];
    let labels = cases.map(|(length, freq, time_type, start)| {
        let history = dated(&vec![1.0; length], freq, time_type, start);
        let picture = Picture::of(SeriesPlot::new().history(&history).figure());
        format!("{length} {freq}: {}", picture.labels("middle").join(" | "))
    });
    assert_snapshot!(labels.join("\n"), @r"
    100 YS: 1910 | 1920 | 1930 | 1940 | 1950 | 1960 | 1970 | 1980 | 1990 | 2000
    144 MS: 1949 | 1950 | 1951 | 1952 | 1953 | 1954 | 1955 | 1956 | 1957 | 1958 | 1959 | 1960 | 1961
    14 ME: Sep | 2023 | Nov | Jan | 2024 | Mar | May | Jul | Sep
    3 MS: Jan | 2024 | Feb | Mar
    1 MS: Dec | 2023 | Jan | 2024 | Feb
    45 D: 11 Dec | 2023 | 18 Dec | 25 Dec | 1 Jan | 2024 | 8 Jan | 15 Jan | 22 Jan
    3 YS: 9997 | 9998 | 9999
    40 h: 12:00 | 30 Mar 2024 | 18:00 | 00:00 | 31 Mar 2024 | 06:00 | 12:00 | 18:00 | 00:00 | 1 Apr 2024
    90 s: 23:59:15 | 1 Jan 2024 | 23:59:30 | 23:59:45 | 00:00:00 | 2 Jan 2024 | 00:00:15 | 00:00:30 | 00:00:45
    ");
}

#[test]
fn a_date_lies_on_its_tick() {
    let history = dated(&[1.0, 2.0, 4.0, 3.0, 5.0, 6.0, 2.0], "YS", &TimeType::Date, "2001-01-01");
    let line =
        &Picture::of(SeriesPlot::new().history(&history).figure()).shapes("polyline", BLUE)[0];
    assert_near(&line[2..4], &[(2003.0, 4.0), (2004.0, 3.0)]);
}

#[test]
fn numbers_are_short_and_distinct() {
    let ranges = [
        [0.0, 1.0],
        [-250.0, 4000.0],
        [0.0, 90_000.0],
        [1.2e6, 1.9e6],
        [1e12, 5e12],
        [1e12, 1e12 + 4.0],
        [1e-9, 3e-9],
        [0.0, 4e20],
        [7.0, 7.0],
        [0.3, 0.1 + 0.2],
    ];
    let labels = ranges.map(|values| {
        Picture::of(SeriesPlot::new().history(&panel(&values)).figure()).labels("end").join(" | ")
    });
    assert_snapshot!(labels.join("\n"), @r"
    0 | 0.2 | 0.4 | 0.6 | 0.8 | 1.0
    0 | 1,000 | 2,000 | 3,000 | 4,000
    0 | 20k | 40k | 60k | 80k
    1.2M | 1.3M | 1.4M | 1.5M | 1.6M | 1.7M | 1.8M | 1.9M
    1T | 2T | 3T | 4T | 5T
    1,000,000,000,000 | 1,000,000,000,001 | 1,000,000,000,002 | 1,000,000,000,003 | 1,000,000,000,004
    1.0e−9 | 1.5e−9 | 2.0e−9 | 2.5e−9 | 3.0e−9
    0 | 1e20 | 2e20 | 3e20 | 4e20
    6.4 | 6.6 | 6.8 | 7.0 | 7.2 | 7.4 | 7.6
    0.27 | 0.28 | 0.29 | 0.30 | 0.31 | 0.32 | 0.33
    ");
}
