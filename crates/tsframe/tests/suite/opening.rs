//! Closed days, opening hours and stray rows. jiff's own date arithmetic is the reference.

use tsframe::jiff::civil::{DateTime, date};
use tsframe::jiff::{Span, ToSpan};
use tsframe::{Aggregate, Freq, Gaps, Panel, PanelOptions, Table, TimeType, TimeUnit, Timeline};

use crate::calendar::{dated, zoned};

const CLOCK: TimeType = TimeType::Datetime(TimeUnit::Second, None);

/// The times from Monday 1 January 2024, over that many weeks, at which `is_open`.
fn times(weeks: i64, step: Span, is_open: impl Fn(i8, i8) -> bool) -> Vec<DateTime> {
    let start = DateTime::from(date(2024, 1, 1));
    let all = start.series(step).take_while(|&time| time < start + weeks.weeks());
    all.filter(|time| is_open(time.weekday().to_monday_one_offset(), time.hour())).collect()
}

fn table(times: &[DateTime], strays: &str, time_type: &TimeType) -> Table {
    let times: Vec<_> = times.iter().map(DateTime::to_string).collect();
    dated(&format!("{} {strays}", times.join(" ")), time_type)
}

fn inferred(times: &[DateTime], strays: &str, time_type: &TimeType) -> Panel {
    Panel::from_table(table(times, strays, time_type), &PanelOptions::new()).unwrap()
}

fn with_freq(freq: &str) -> PanelOptions {
    PanelOptions::new().freq(freq.parse().unwrap())
}

#[test]
fn open_times_have_one_spelling_and_their_seasons() {
    let expected: [(&str, &str, &[usize]); 12] = [
        ("monday-saturday", "Mon-Sat", &[6]),
        ("Sun-Thu", "Sun-Thu", &[5]),
        ("Fri, Mon,Wed", "Mon,Wed,Fri", &[3]),
        ("Mon-Wed,Fri", "Mon,Tue,Wed,Fri", &[4]),
        ("Mon-Fri", "B", &[5]),
        ("Mon-Sun", "D", &[7, 365]),
        ("Tue", "W-TUE", &[52]),
        ("Mon-Fri 9-17 1h", "Mon-Fri 09:00-17:00 h", &[8, 40]),
        ("Mon-Fri 09:30-16:00 h", "Mon-Fri 09:30-16:00 h", &[7, 35]),
        ("Mon-Fri 00:00-24:00 h", "Mon-Fri h", &[24, 120]),
        ("06:00-00:00 30m", "06:00-24:00 30min", &[36, 252]),
        ("Sat 22:00-04:00 h", "Sat 22:00-04:00 h", &[6]),
    ];
    for (text, printed, seasons) in expected {
        let freq: Freq = text.parse().unwrap();
        assert_eq!((freq.to_string().as_str(), &freq.seasons()[..]), (printed, seasons));
        assert_eq!(printed.parse::<Freq>().unwrap(), freq);
    }
    for text in ["Mo-Sa", "Mon-", "Mon-Fri 09:00-17:00", "9-25 h", "9-10 2h", "Mon-Fri 9-17 MS"] {
        assert!(text.parse::<Freq>().is_err(), "{text}");
    }
}

#[test]
fn every_set_of_weekdays_is_inferred_and_continued() {
    for set in 1..128_u8 {
        let all = times(14, 1.day(), |weekday, _| set >> (weekday - 1) & 1 == 1);
        let panel = inferred(&all[..all.len() - 4], "", &TimeType::Date);
        assert_eq!(panel.gap_rows(), 0, "{set:07b}");
        for (position, &time) in all.iter().enumerate() {
            assert_eq!(panel.timeline(0).time(position), TimeType::Date.tick(time), "{set:07b}");
        }
        assert_eq!(panel.freq().to_string().parse::<Freq>().unwrap(), panel.freq());
    }
}

#[test]
fn opening_hours_are_inferred_and_keep_to_the_local_clock() {
    let office = |weekday, hour| weekday < 6 && (9..17).contains(&hour);
    let night = |weekday, hour| matches!((weekday, hour), (4 | 5, 22..) | (5 | 6, ..4));
    let cases = [
        (times(46, 30.minutes(), office), "Mon-Fri 09:00-17:00 30min"),
        (times(46, 1.hour(), night), "Thu,Fri 22:00-04:00 h"),
        (times(46, 1.hour(), |weekday, _| weekday < 7), "Mon-Sat h"),
    ];
    let berlin = zoned("Europe/Berlin");
    for (all, freq) in cases {
        let panel = inferred(&all[..all.len() / 2], "", &berlin);
        assert_eq!((panel.freq().to_string().as_str(), panel.gap_rows()), (freq, 0));
        for (position, &time) in all.iter().enumerate() {
            assert_eq!(panel.timeline(0).time(position), berlin.tick(time), "{freq}");
        }
    }
}

#[test]
fn a_clock_change_during_the_hours_neither_loses_nor_invents_a_time() {
    let berlin = zoned("Europe/Berlin");
    let start = berlin.tick(date(2024, 1, 6).at(22, 0, 0, 0)).unwrap();
    let freq = "Sat 22:00-04:00 30min".parse().unwrap();
    let timeline = Timeline::new(freq, &berlin, &[start]).unwrap();
    let half_hours = (0..48 * 364).map(|count| start + count * 1_800_000_000);
    let open = half_hours.filter(|&tick| {
        let time = berlin.civil(tick).unwrap();
        matches!((time.weekday().to_monday_one_offset(), time.hour()), (6, 22..) | (7, ..4))
    });
    for (position, tick) in open.enumerate() {
        assert_eq!(
            (timeline.time(position), timeline.position(tick)),
            (Some(tick), Some(position))
        );
    }
}

#[test]
fn closed_days_are_inferred_aloud_and_only_when_nothing_speaks_against_it() {
    let days = times(8, 1.day(), |weekday, _| weekday < 7);
    insta::assert_snapshot!(inferred(&days, "", &TimeType::Date).warnings().join("\n"), @"the times are taken to run every Monday to Saturday, so a week has 6 steps and forecasts skip the closed times; set `freq` to Mon-Sat to confirm it, or `freq` to D to count the closed times too");
    let freq = |days: &[DateTime], options: PanelOptions| {
        Panel::from_table(table(days, "", &TimeType::Date), &options).unwrap().freq().to_string()
    };
    assert_eq!(freq(&days, PanelOptions::new().seasons([6])), "Mon-Sat");
    assert_eq!(freq(&days, PanelOptions::new().seasons([7])), "D");
    assert_eq!(freq(&days, PanelOptions::new().gaps(Gaps::Zero)), "D");
    assert_eq!(freq(&days[..18], PanelOptions::new()), "D");
    let patchy: Vec<_> = days[..30].iter().copied().filter(|day| day.day() % 4 != 0).collect();
    assert_eq!(freq(&patchy, PanelOptions::new()), "D");
}

#[test]
fn stray_rows_are_named_and_leave_the_frequency_alone() {
    let business = times(26, 1.day(), |weekday, _| weekday < 6);
    let office = times(6, 1.hour(), |weekday, hour| weekday < 6 && (9..17).contains(&hour));
    let starts = times(150, 1.month(), |_, _| true);
    let ends: Vec<_> = starts.iter().map(|start| start.last_of_month()).collect();
    let cases = [
        (business.clone(), "2024-03-16", "B"),
        (times(26, 1.day(), |weekday, _| weekday < 7), "2024-03-17 2024-06-30", "Mon-Sat"),
        (times(2, 1.hour(), |_, _| true), "2023-12-31T23:17:00 2024-01-05T10:30:00", "h"),
        (times(9, 1.day(), |_, _| true), "2024-01-05T10:30:00", "D"),
        (office, "2024-01-09T22:00:00 2024-01-13T10:00:00", "Mon-Fri 09:00-17:00 h"),
        (times(30, 1.week(), |_, _| true), "2024-01-17", "W-MON"),
        (starts, "2024-05-15", "MS"),
        (ends, "2025-02-14", "ME"),
        (times(300, 3.months(), |_, _| true), "2025-02-01", "QS-JAN"),
    ];
    for (times, strays, freq) in cases {
        let panel = inferred(&times, strays, &CLOCK);
        assert_eq!(panel.freq().to_string(), freq);
        assert!(panel.values(0).iter().copied().eq((1..=times.len()).map(|row| row as f64)));
        assert!(strays.split(' ').all(|stray| panel.warnings().concat().contains(stray)), "{freq}");
    }
    insta::assert_snapshot!(inferred(&business, "2024-03-16", &TimeType::Date).warnings().join("\n"), @"1 row is left out, since it lies off the step of the others (every weekday): 2024-03-16 in series `a`; correct the times, or set `freq` to B with `aggregate` to gather rows into periods, or `freq` to D to keep every row");
    let saturdays = "2024-01-06 2024-02-03 2024-03-02 2024-04-06 2024-05-04 2024-06-01";
    assert_eq!(inferred(&business, saturdays, &TimeType::Date).freq().to_string(), "D");
}

#[test]
fn a_row_at_a_closed_time_is_refused_gathered_or_named() {
    let rows = || dated("2024-01-05T16:00 2024-01-05T17:20 2024-01-08T09:05", &CLOCK);
    let options = with_freq("Mon-Fri 09:00-17:00 h");
    let error = Panel::from_table(rows(), &options).unwrap_err().to_string();
    assert!(error.contains("2024-01-05T17:20:00, which does not fit"), "{error}");
    let gathered = Panel::from_table(rows(), &options.aggregate(Aggregate::Sum)).unwrap();
    assert_eq!(gathered.values(0), [3.0, 3.0]);
    assert!(gathered.warnings().concat().contains("2024-01-05T17:20:00 in series `a`"));

    let older = Panel::from_table(dated("2024-01-06", &TimeType::Date), &with_freq("Mon-Sat"));
    let newer = dated("2024-01-07 2024-01-08", &TimeType::Date);
    let appended = older.unwrap().append(newer, &PanelOptions::new()).unwrap();
    assert_eq!(appended.values(0), [1.0, 2.0]);
    assert!(appended.warnings().concat().contains("2024-01-07 in series `a`"));
}
