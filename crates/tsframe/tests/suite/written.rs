//! Numbers and times held as text, whatever the table came from.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tsframe::jiff::ToSpan;
use tsframe::jiff::civil::date;
use tsframe::{Column, Panel, PanelOptions, Table};

fn number(cell: &str) -> Option<f64> {
    Column::from_labels([cell]).into_numbers("y").ok().map(|values| values[0])
}

fn time(cell: &str) -> Option<String> {
    Column::from_labels([cell]).into_times("ds").ok().map(|(ticks, kind)| kind.format(ticks[0]))
}

#[test]
fn numbers() {
    let spellings = [
        (
            1234.5,
            "1,234.5|1.234,5|1 234,5|1\u{202f}234,5|1'234.50|$1,234.50|1.234,50 €|EUR 1234.5|+1234.5|1.2345E+03|１２３４．５",
        ),
        (-12.0, "(12)|($12.00)|$(12)|-$12|$-12|12-|\u{2212}12|-12."),
        (0.123, "12.3%|12,3 %|.123|0,123"),
        (1_234_567.0, "1,234,567|1.234.567|12,34,567"),
        (0.0, "$ -"),
        (1.0, "TRUE|yes"),
    ];
    for (expected, cells) in spellings {
        cells.split('|').for_each(|cell| assert_eq!(number(cell), Some(expected), "{cell}"));
    }
    for cell in ["NA", "-", "#N/A", "n/a", "null", " "] {
        assert!(number(cell).unwrap().is_nan(), "{cell}");
    }
    for cell in
        ["1,234", "1,23,4", "1.2.3", "12 34", "--5", "5k", "<5", "#DIV/0!", "$", "e5", "1-2", "$5%"]
    {
        assert_eq!(number(cell), None, "{cell}");
    }
}

#[test]
fn times() {
    let spellings = [
        (
            "2020-01-31",
            "2020/1/31|31.01.2020|1/31/2020|31 Jan 2020|31-Jan-20|Friday, January 31st, 2020|2020年1月31日|2020-W05-5|31JAN2020",
        ),
        (
            "2020-10-01",
            "Oct 2020|2020-10|10/2020|2020.10|2020M10|2020 Oct|Okt. 2020|2020 Q4|Q4-2020|2020Q4|4Q2020",
        ),
        ("2020-01-27", "2020-W05|2020W5"),
        ("2019-12-30", "2020-W01"),
        (
            "2020-01-31T00:30:00",
            "2020-01-31 00:30|1/31/2020 12:30 AM|20200131T003000|2020-01-31T00:30:00.000",
        ),
        ("2020-01-31T13:00:00+05:30", "2020-01-31T13:00+0530|31 Jan 2020 1:00 pm GMT+05:30"),
        ("2020-01-31T13:00:00.000000001+00:00", "2020-01-31T13:00:00.000000001Z"),
    ];
    for (expected, cells) in spellings {
        cells
            .split('|')
            .for_each(|cell| assert_eq!(time(cell).as_deref(), Some(expected), "{cell}"));
    }
    for cell in [
        "2021-02-29",
        "2021-W53",
        "2020 Q5",
        "Jan 20",
        "2020-01-31 25:00",
        "2020-01-31 10:00 XYZ",
        "01/02/2020",
    ] {
        assert_eq!(time(cell), None, "{cell}");
    }
}

#[test]
fn numbers_are_dates_only_where_they_can_hardly_be_counts() {
    let first = |name: &str, times: Column, options: PanelOptions| {
        let table = Table::new([(name, times), ("y", vec![1.0, 2.0].into())]).unwrap();
        Panel::from_table(table, &options).unwrap().timeline(0).label(0)
    };
    let whole = |name, times: [i64; 2]| first(name, times.to_vec().into(), PanelOptions::new());
    assert_eq!(whole("ds", [20_200_131, 20_200_201]), "2020-01-31");
    assert_eq!(whole("ds", [201_912, 202_001]), "2019-12-01");
    assert_eq!(whole("week", [202_053, 202_101]), "2020-12-28");
    assert_eq!(whole("ds", [2019, 2020]), "2019");
    assert_eq!(whole("ds", [43_831, 43_832]), "43831");
    assert_eq!(whole("date", [43_831, 43_832]), "2020-01-01");
    assert_eq!(whole("timestamp", [1_700_000_000, 1_700_000_060]), "2023-11-14T22:13:20+00:00");
    assert_eq!(first("ds", vec![1949.083, 1949.167].into(), PanelOptions::new()), "1949-02-01");
    let counted = PanelOptions::new().freq("1".parse().unwrap());
    assert_eq!(first("ds", vec![202_001_i64, 202_002].into(), counted), "202001");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn an_amount_is_the_same_in_every_style(
        cents in -1_000_000_000_000_i64..1_000_000_000_000,
        (group, mark) in prop::sample::select(vec![(",", '.'), (".", ','), (" ", ','), ("'", '.'), ("", ',')]),
        (before, after) in prop::sample::select(vec![("", ""), ("$", ""), ("", " €"), ("CHF ", "")]),
        brackets: bool,
    ) {
        let digits = (cents.abs() / 100).to_string();
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        let amount = format!("{before}{}{mark}{:02}{after}", groups.join(group), cents.abs() % 100);
        let cell = match (cents < 0, brackets) {
            (false, _) => amount,
            (true, true) => format!("({amount})"),
            (true, false) => format!("-{amount}"),
        };
        prop_assert_eq!(number(&cell), Some(cents as f64 / 100.0), "{}", cell);
    }

    #[test]
    fn a_series_is_read_right_or_asks_which_comes_first(
        start in 0_i64..20_000,
        step in prop::sample::select(vec![1.day(), 7.days(), 1.month(), 3.months(), 1.year()]),
        length in 2_i64..20,
        format in prop::sample::select(vec!["%d/%m/%Y", "%-m/%-d/%Y", "%d.%m.%Y", "%d/%m/%y", "%m-%d-%y", "%Y%m%d", "%e %B %Y", "%G-W%V-%u"]),
    ) {
        let start = date(1970, 1, 1) + start.days();
        let dates: Vec<_> = (0..length).map(|position| start + step * position).collect();
        let cells = Column::from_labels(dates.iter().map(|date| date.strftime(format).to_string()));
        let table = Table::new([("ds", cells), ("y", vec![1.0; dates.len()].into())]).unwrap();
        match Panel::from_table(table, &PanelOptions::new()) {
            Ok(panel) => {
                let read: Vec<_> = (0..panel.rows()).map(|row| panel.timeline(0).label(row)).collect();
                prop_assert_eq!(read, dates.iter().map(ToString::to_string).collect::<Vec<_>>());
            }
            Err(error) => {
                prop_assert!(error.to_string().contains("`day_first`"), "{}", error);
                prop_assert!(format.contains("%y") || dates.iter().all(|date| date.day() <= 12));
            }
        }
    }
}
