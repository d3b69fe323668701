//! Public holidays against outside sources, and tables of events.

use std::collections::BTreeSet;

use insta::assert_snapshot;
use tsframe::jiff::ToSpan;
use tsframe::jiff::civil::{Date, date};
use tsframe::{Column, Ids, PanelOptions, Table, TimeType, TimeUnit, Zone};
use utilsforecast_rs::Error;
use utilsforecast_rs::holidays::{Holiday, Holidays};

fn in_years(holidays: &Holidays, id: Option<&str>, first: i16, last: i16) -> Vec<Holiday> {
    holidays.between(id, date(first, 1, 1), date(last, 12, 31)).unwrap()
}

fn public(code: &str, year: i16) -> Vec<Holiday> {
    in_years(&Holidays::public(code).unwrap(), None, year, year)
}

/// A table of text, from lines with commas.
fn table(text: &str) -> Table {
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column = |position| Column::from_labels(rows[1..].iter().map(|row| row[position]));
    Table::new(rows[0].iter().enumerate().map(|(position, &name)| (name, column(position))))
        .unwrap()
}

fn events(text: &str) -> Holidays {
    Holidays::from_table(&table(text)).unwrap()
}

fn listed(days: &[Holiday]) -> Vec<String> {
    days.iter().map(|day| format!("{} {}", day.date, day.name)).collect()
}

#[test]
fn weekdays_off_match_workalendar() {
    let reference: serde_json::Value =
        serde_json::from_str(include_str!("../reference/holidays.json")).unwrap();
    let year = |end: usize| reference["years"][end].as_i64().unwrap() as i16;
    let calendars = reference["weekdays_off"].as_object().unwrap();
    let mut differences = Vec::new();
    for (code, expected) in calendars {
        let expected: BTreeSet<Date> =
            expected.as_str().unwrap().split(' ').map(|day| day.parse().unwrap()).collect();
        let days = in_years(&Holidays::public(code).unwrap(), None, year(0), year(1));
        let found = days.iter().map(|day| day.date);
        let found = found.filter(|day| day.weekday().to_monday_one_offset() <= 5).collect();
        differences
            .extend(expected.symmetric_difference(&found).map(|day| format!("{code} {day}")));
    }
    assert_eq!(calendars.len(), 10);
    // workalendar has these wrong. Epiphany has been a day off in Poland only since 2011, and
    // 12 November 2018 was given off for the centenary of independence.
    assert_eq!(differences, ["PL 2010-01-06", "PL 2018-11-12"]);
}

/// Easter Sunday by the anonymous Gregorian algorithm (Meeus, Astronomical Algorithms, chapter 8).
fn easter(year: i16) -> Date {
    let (a, b, c) = (year % 19, year / 100, year % 100);
    let h = (19 * a + b - b / 4 - (b - (b + 8) / 25 + 1) / 3 + 15) % 30;
    let l = (32 + 2 * (b % 4) + 2 * (c / 4) - h - c % 4) % 7;
    let n = h + l - 7 * ((a + 11 * h + 22 * l) / 451) + 114;
    date(year, (n / 31) as i8, (n % 31 + 1) as i8)
}

#[test]
fn moving_feasts_follow_easter_in_every_year() {
    let feasts = [
        ("DE", "Easter Monday", 1),
        ("DE-BY", "Corpus Christi", 60),
        ("FR", "Ascension Day", 39),
        ("AU-VIC", "Good Friday", -2),
    ];
    for (code, name, offset) in feasts {
        let days = in_years(&Holidays::public(code).unwrap(), None, 1991, 2050);
        let found: Vec<_> =
            days.iter().filter(|day| &*day.name == name).map(|day| day.date).collect();
        let expected: Vec<_> = (1991..=2050).map(|year| easter(year) + offset.days()).collect();
        assert_eq!(found, expected, "{code} {name}");
    }
}

#[test]
fn days_are_those_that_governments_announced() {
    let announced = [
        ("CN", date(2023, 1, 22), "Chinese New Year", false),
        ("CN", date(2024, 2, 16), "Chinese New Year", true),
        ("CN", date(2024, 9, 17), "Mid-Autumn", false),
        ("CN", date(2024, 10, 7), "National Day", true),
        ("in", date(2023, 11, 12), "Diwali", false),
        ("IN", date(2024, 3, 25), "Holi", false),
        ("SA", date(2023, 4, 21), "Eid al-Fitr", false),
        ("SA", date(2024, 6, 16), "Eid al-Adha", false),
        ("TR", date(2024, 4, 10), "Eid al-Fitr", false),
        ("IL", date(2024, 10, 12), "Yom Kippur", false),
        ("JP", date(2024, 2, 12), "Foundation Day", true),
        ("KR", date(2024, 2, 12), "Korean New Year", true),
        ("US", date(2021, 12, 31), "New Year's Day", true),
        ("gb-eng", date(2022, 12, 27), "Christmas Day", true),
        ("ES-MD", date(2023, 5, 2), "Madrid Day", false),
        ("Au-Vic", date(2014, 11, 4), "Melbourne Cup", false),
        // It was the Queen's Birthday then, and has its latest name in all years.
        ("AU-VIC", date(2014, 6, 9), "King's Birthday", false),
    ];
    for (code, when, name, is_observed) in announced {
        let days = Holidays::public(code).unwrap().between(None, when, when).unwrap();
        let is_it = |day: &Holiday| day.name.contains(name) && day.is_observed == is_observed;
        assert!(days.iter().any(|day| is_it(day) && day.is_public), "{code} {name}: {days:?}");
    }
}

#[test]
fn every_calendar_has_plain_names_and_a_day_in_each_covered_year() {
    assert!(Holidays::codes().filter(|code| !code.contains('-')).count() > 200);
    for code in Holidays::codes() {
        let holidays = Holidays::public(code).unwrap();
        let (first, last) = holidays.covered().into_inner();
        let days = holidays.between(None, first, last).unwrap();
        let mut years: Vec<_> = days.iter().map(|day| day.date.year()).collect();
        years.dedup();
        assert_eq!(years, Vec::from_iter(first.year()..=last.year()), "{code}");
        for name in days.iter().map(|day| &*day.name).collect::<BTreeSet<_>>() {
            let labels = ["estimated", "observed", "substituted", "(in lieu"];
            assert!(!labels.iter().any(|label| name.contains(label)), "{code}: {name}");
        }
    }
}

#[test]
fn a_lunar_feast_lasts_as_long_as_its_calendar() {
    for (code, name) in [("IN", "Diwali"), ("CN", "Mid-Autumn"), ("SA", "Fitr"), ("MU", "Diwali")] {
        let covered = Holidays::public(code).unwrap().covered();
        for year in covered.start().year().max(2008)..=covered.end().year() {
            assert!(public(code, year).iter().any(|day| day.name.contains(name)), "{code} {year}");
        }
    }
}

#[test]
fn a_date_outside_the_covered_years_is_an_error() {
    let both = Holidays::public("DE").unwrap().and(Holidays::public("IN").unwrap());
    assert_eq!(both.covered(), date(2001, 1, 1)..=date(2035, 12, 31));
    let error = |first, last| both.between(None, first, last).unwrap_err();
    assert_snapshot!(error(date(2000, 12, 31), date(2020, 1, 1)), @"the holidays of `IN` are known from 2001 to 2035, but are needed for 2000-12-31; leave out the rows before 2001, or give the holidays as a table of `date,name` in place of the code");
    assert_snapshot!(error(date(2020, 1, 1), date(2036, 1, 1)), @"the holidays of `IN` are known from 2001 to 2035, but are needed for 2036-01-01; go no further than 2035, or give the holidays as a table of `date,name` in place of the code");
}

#[test]
fn an_unknown_code_names_near_ones() {
    let meant = [
        ("UK-ENGLAND", "`GB-ENG`"),
        ("UK", "`GB` (United Kingdom)"),
        ("germany", "`DE`"),
        ("Germny", "`DE`"),
        ("United States", "`US`"),
        ("USA", "`US`"),
        ("de_by", "`DE-BY`"),
        ("Scotland", "`GB-SCT`"),
        ("AU-Victoria", "`AU-VIC`"),
        ("DE-XX", "`DE-BB`, `DE-BE`"),
        ("JP-13", "no regional calendars"),
        ("", "ISO 3166"),
        ("nowhere at all", "ISO 3166"),
    ];
    for (code, advice) in meant {
        let Err(Error::InvalidOption(message)) = Holidays::public(code) else { panic!("{code}") };
        assert!(message.contains(advice), "{message}");
    }
}

#[test]
fn events_span_days_and_apply_to_their_series() {
    let holidays = events(
        "Store,Item,Start Date,End Date,Event,Note\n,,2024-02-28,2024-03-01,sale,big\n1,a,2024-02-29,,fair,\n,,,,,\n1,a,2024-03-01,,sale,",
    );
    let sale = ["2024-02-28 sale", "2024-02-29 sale", "2024-03-01 sale"];
    assert_eq!(listed(&in_years(&holidays, None, 2024, 2024)), sale);
    assert_eq!(listed(&in_years(&holidays, Some("1/b"), 2024, 2024)), sale);
    let days = holidays.between(Some("1/a"), date(2024, 2, 29), Date::MAX).unwrap();
    assert_eq!(listed(&days), ["2024-02-29 fair", sale[1], sale[2]]);
    assert!(days.iter().all(|day| !day.is_public && !day.is_observed));

    assert!(holidays.warnings(&Ids::new(table("store,item\n1,a"))).is_empty());
    assert_snapshot!(holidays.warnings(&Ids::new(table("store,item\n2,a"))).join("\n"), @"the events for `1/a` match no series and are not used; write an id like `2/a`, or leave it empty for all series");
}

#[test]
fn dates_are_read_as_people_write_them() {
    for written in ["3 Feb 2024", "03.02.2024", "20240203", "2024-02-03 23:30"] {
        let holidays = events(&format!("ds,holiday\n{written},fair"));
        assert_eq!(
            listed(&in_years(&holidays, None, 2024, 2024)),
            ["2024-02-03 fair"],
            "{written}"
        );
    }
    let tokyo = TimeType::Datetime(TimeUnit::Second, Some(Zone::new("Asia/Tokyo").unwrap()));
    let midnight = Column::Time(vec![tokyo.tick(date(2024, 2, 3).into()).unwrap()], tokyo);
    let typed = Table::new([("date", midnight), ("name", Column::from_labels(["fair"]))]).unwrap();
    assert_eq!(Holidays::from_table(&typed).unwrap(), events("date,name\n2024-02-03,fair"));
}

#[test]
fn regularity_does_not_settle_the_order_of_day_and_month() {
    let unclear = table("date,name\n01/02/2024,a\n02/02/2024,b\n03/02/2024,c\n05/02/2024,d");
    let error = Holidays::from_table(&unclear).unwrap_err().to_string();
    assert!(error.contains("nothing shows whether"), "{error}");
    let told = Holidays::from_table_with(&unclear, &PanelOptions::new().day_first(false)).unwrap();
    assert_eq!(in_years(&told, None, 2024, 2024)[0].date, date(2024, 1, 2));
}

#[test]
fn bad_rows_and_columns_are_named() {
    let faults = [
        ("date,name\n2024-01-01,a\n,b", "row 2 of the events has no date in column `date`"),
        ("date,name\n2024-01-01,", "row 1 of the events has no name"),
        ("date,name\n2024-01-01,a\n2024-02-30,b", "row 2 has `2024-02-30`"),
        ("date,end,name\n2024-01-01,,a\n2024-01-02,soon,b", "row 2 has `soon`"),
        ("date,name\n7,a", "row 1 has `7` in column `date`, which is not a date"),
        ("date,end,name\n2024-01-02,2024-01-01,a", "row 1 of the events ends on 2024-01-01"),
        ("shop,item,date,name\n1,,2024-01-01,a", "row 1 of the events has only part of an id"),
        ("when,name\n2024-01-01,a", "call one `date`"),
        ("date,what\n2024-01-01,a", "call one `name`"),
        ("ds,holiday,upper_window\n2024-01-01,a,1", "in a column `end`"),
    ];
    for (text, expected) in faults {
        let message = Holidays::from_table(&table(text)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn combining_keeps_one_entry_for_a_day_and_name() {
    let christmas = events("date,name\n2024-12-25,Christmas Day");
    let all =
        christmas.and(Holidays::public("DE-BY").unwrap()).and(Holidays::public("de").unwrap());
    assert_eq!(in_years(&all, None, 2024, 2024), public("DE-BY", 2024));
    assert!(!all.is_empty() && Holidays::default().is_empty());
}

#[test]
fn the_saved_form_holds_codes_and_whole_events() {
    let saved = r#"{"codes":["DE-BY"],"events":[{"id":"a","name":"fair","first":"2024-05-04","last":"2024-05-06"}]}"#;
    let fair = events("unique_id,date,end,name\na,2024-05-04,2024-05-06,fair");
    let holidays = fair.and(Holidays::public("de-by").unwrap());
    assert_eq!(serde_json::to_string(&holidays).unwrap(), saved);
    assert_eq!(serde_json::from_str::<Holidays>(saved).unwrap(), holidays);
    for damaged in [saved.replace("DE-BY", "XX"), saved.replace("05-06", "05-01")] {
        assert!(serde_json::from_str::<Holidays>(&damaged).is_err());
    }
}
