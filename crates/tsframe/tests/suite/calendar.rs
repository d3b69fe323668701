//! Frequencies: inference, checking and stepping.

use proptest::prelude::*;
use tsframe::jiff::ToSpan;
use tsframe::jiff::civil::{DateTime, Weekday, date};
use tsframe::{Column, Freq, Panel, PanelOptions, Table, TimeType, TimeUnit, Zone};

pub(crate) fn zoned(name: &str) -> TimeType {
    TimeType::Datetime(TimeUnit::Microsecond, Some(Zone::new(name).unwrap()))
}

/// One series at these local times, with values 1, 2, 3 and so on.
pub(crate) fn dated(times: &str, time_type: &TimeType) -> Table {
    let ticks: Vec<_> = times
        .split_whitespace()
        .map(|time| time_type.tick(time.parse::<DateTime>().unwrap()).unwrap())
        .collect();
    let values: Vec<_> = (1..=ticks.len()).map(|value| value as f64).collect();
    let ids = Column::from_labels(vec!["a"; ticks.len()]);
    Table::new([
        ("unique_id", ids),
        ("ds", Column::from_times(ticks, time_type)),
        ("y", values.into()),
    ])
    .unwrap()
}

fn panel(times: &str, time_type: &TimeType, freq: &str) -> tsframe::Result<Panel> {
    let mut options = PanelOptions::new();
    if let Ok(freq) = freq.parse() {
        options = options.freq(freq);
    }
    Panel::from_table(dated(times, time_type), &options)
}

/// The settled frequency and the next two times; `freq` is empty to infer it.
#[track_caller]
fn check_in(time_type: &TimeType, times: &str, freq: &str, expected: &str) {
    let panel = panel(times, time_type, freq).unwrap();
    let (timeline, end) = (panel.timeline(0), panel.values(0).len());
    assert_eq!(
        format!("{} {} {}", panel.freq(), timeline.label(end), timeline.label(end + 1)),
        expected
    );
}

#[track_caller]
fn check(times: &str, freq: &str, expected: &str) {
    check_in(&TimeType::Date, times, freq, expected);
}

fn refusal(times: &str, freq: &str) -> String {
    panel(times, &TimeType::Date, freq).unwrap_err().to_string()
}

#[test]
fn a_frequency_that_disagrees_with_the_data_is_refused() {
    let starts = "2024-01-01 2024-02-01 2024-03-01";
    check(starts, "", "MS 2024-04-01 2024-05-01");
    insta::assert_snapshot!(refusal(starts, "ME"), @"series `a` has the time 2024-01-01, which does not fit `freq` ME (monthly); the times are monthly: use MS or leave `freq` to be inferred, or set `aggregate` to gather rows into such periods");
    for freq in ["D", "B", "W", "1", "h"] {
        let message = refusal(starts, freq);
        assert!(message.contains("MS") || message.contains("inferred"), "{freq}: {message}");
    }
    assert!(refusal("2024-01-01 2024-01-08 2024-01-15 2024-01-22", "D").contains("use W-MON"));
}

#[test]
fn weeks_keep_their_weekday() {
    let mondays = "2024-01-01 2024-01-08 2024-01-15";
    for freq in ["", "W", "1w", "W-MON"] {
        check(mondays, freq, "W-MON 2024-01-22 2024-01-29");
    }
    assert!(refusal(mondays, "W-SUN").contains("use W-MON"));
    check("2024-01-05 2024-01-19", "", "2W-FRI 2024-02-02 2024-02-16");
}

#[test]
fn the_day_of_the_month_comes_from_the_whole_series() {
    check("2022-12-28 2023-01-28 2023-02-28", "", "M-28 2023-03-28 2023-04-28");
    check("2022-12-28 2023-01-28 2023-02-28", "1mo", "M-28 2023-03-28 2023-04-28");
    check("2023-01-30 2023-02-28", "", "M-30 2023-03-30 2023-04-30");
    check("2023-11-30 2023-12-31", "M", "ME 2024-01-31 2024-02-29");
    check("2024-02-29 2024-03-29 2024-04-30", "", "BME 2024-05-31 2024-06-28");
    check("1956-03-01 1956-06-01", "Q", "QS-MAR 1956-09-01 1956-12-01");
    check("2020-06-30 2021-06-30", "", "YE-JUN 2022-06-30 2023-06-30");
    check("1960-01-01", "Y", "YS-JAN 1961-01-01 1962-01-01");
}

#[test]
fn filling_a_month_end_gap_loses_no_value() {
    let panel = panel("2023-04-30 2023-05-31 2023-07-31", &TimeType::Date, "").unwrap();
    assert_eq!(format!("{:?}", panel.values(0)), "[1.0, 2.0, NaN, 3.0]");
    assert_eq!(panel.timeline(0).label(2), "2023-06-30");
}

#[test]
fn days_follow_the_clock_and_hours_follow_elapsed_time() {
    let berlin = zoned("Europe/Berlin");
    check_in(
        &berlin,
        "2024-03-28 2024-03-29 2024-03-30",
        "",
        "D 2024-03-31T00:00:00+01:00 2024-04-01T00:00:00+02:00",
    );
    check_in(
        &berlin,
        "2024-03-30 2024-03-31 2024-04-01",
        "",
        "D 2024-04-02T00:00:00+02:00 2024-04-03T00:00:00+02:00",
    );
    let hourly = panel("2024-03-31T00:00 2024-03-31T01:00 2024-03-31T03:00", &berlin, "").unwrap();
    assert_eq!((hourly.freq().to_string().as_str(), hourly.gap_rows()), ("h", 0));
    // Sao Paulo had no midnight on 4 November 2018.
    let next = "D 2018-11-07T00:00:00-02:00 2018-11-08T00:00:00-02:00";
    check_in(&zoned("America/Sao_Paulo"), "2018-11-04 2018-11-05 2018-11-06", "", next);
}

#[test]
fn a_weekend_is_no_gap_in_business_days() {
    check("2024-01-03 2024-01-04 2024-01-05", "B", "B 2024-01-08 2024-01-09");
    let inferred = panel("2024-01-04 2024-01-05 2024-01-08", &TimeType::Date, "").unwrap();
    assert_eq!((inferred.freq().to_string().as_str(), inferred.gap_rows()), ("B", 0));
    assert!(refusal("2024-01-04 2024-01-05 2024-01-06", "B").contains("has the time 2024-01-06"));
}

#[test]
fn one_stray_date_does_not_make_a_weekly_series_daily() {
    insta::assert_snapshot!(refusal("2024-01-01 2024-01-08 2024-01-15 2024-01-16 2024-01-22 2024-01-29 2024-02-05", ""), @"the times have no regular step: series `a` has the time 2024-01-16 after 2024-01-15; correct the time, or set `freq`, with `aggregate` if rows are to be gathered into periods");
    assert!(refusal("2024-01-01 2024-02-01 2024-03-02 2024-04-01", "").contains("no regular step"));
    assert!(refusal("2024-01-01", "").contains("set `freq`"));
}

#[test]
fn frequencies_supply_their_seasons() {
    let expected: [(&str, &[usize]); 10] = [
        ("MS", &[12]),
        ("Q", &[4]),
        ("6MS", &[2]),
        ("W", &[52]),
        ("D", &[7, 365]),
        ("B", &[5]),
        ("1h", &[24, 168]),
        ("15m", &[96, 672]),
        ("Y", &[]),
        ("1", &[]),
    ];
    for (text, seasons) in expected {
        assert_eq!(text.parse::<Freq>().unwrap().seasons(), seasons, "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_frequency_reads_back_from_its_text(text in "[0-9]{0,3}B?(M|Q|Y|W|D|h|min|s|mo)[SE]?(-(MON|SUN|JAN|NOV))?(-[0-9]{1,2})?") {
        if let Ok(freq) = text.parse::<Freq>() {
            prop_assert_eq!(freq.to_string().parse::<Freq>().unwrap().to_string(), freq.to_string());
        }
    }

    /// jiff's own date arithmetic is the reference.
    #[test]
    fn inferred_steps_continue_as_the_calendar_does(offset in 0..60_000_i64, kind in 0..6_usize, length in 14..30_i64) {
        let start = date(1900, 1, 1) + offset.days();
        let weekdays: Vec<_> = start.series(1.day()).filter(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)).take(40).collect();
        let nth = |n: i64| match kind {
            0 => start + n.days(),
            1 => start + n.weeks(),
            2 => start + n.months(),
            3 => (start + (3 * n).months()).last_of_month(),
            4 => start.first_of_month() + n.years(),
            _ => weekdays[n as usize],
        };
        let times: Vec<_> = (0..length).map(|n| nth(n).to_string()).collect();
        let panel = panel(&times.join(" "), &TimeType::Date, "").unwrap();
        for n in 0..length + 10 {
            prop_assert_eq!(panel.timeline(0).label(n as usize), nth(n).to_string());
            prop_assert_eq!(panel.timeline(0).position(TimeType::Date.tick(nth(n).into()).unwrap()), Some(n as usize));
        }
    }

    #[test]
    fn any_times_give_a_panel_or_an_error(ticks in prop::collection::vec(prop_oneof![any::<i64>(), -99..99_i64], 1..6), kind in 0..3_usize, freq in "|D|B|W|M|QE|h|7") {
        let time_type = [TimeType::Integer(tsframe::IntType::I64), TimeType::Date, zoned("Asia/Kolkata")][kind].clone();
        let table = Table::new([("y", vec![1.0; ticks.len()].into()), ("ds", Column::from_times(ticks.clone(), &time_type))]).unwrap();
        let mut options = PanelOptions::new();
if let Ok(freq) = freq.parse() { options = options.freq(freq); }
        if let Ok(panel) = Panel::from_table(table, &options) {
            prop_assert_eq!(panel.values(0).iter().filter(|value| **value == 1.0).count(), ticks.len());
        }
    }
}
