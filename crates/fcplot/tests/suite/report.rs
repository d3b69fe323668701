//! The report's page, as text and in a browser.

use fcplot::ReportPage;
use serde_json::json;
use tsframe::{Forecasts, Levels, Panel};
use utilsforecast_rs::report::{ModelScore, Problem, Report, SeriesResult};

use crate::browser::Browser;
use crate::support::model;

const HOSTILE: &str = "</script><b>R&D\"'<img src=x>";

/// Series `s0`, `s1` and so on, whose errors rise and whose skill is least in the middle, after
/// one with a hostile id and no forecast.
fn report(count: usize) -> Report {
    let values: Vec<_> = (0..48).map(|at| f64::from(5000 + at * at * 37 % 900)).collect();
    let ids = (0..count).map(|number| format!("s{number}")).chain([HOSTILE.into()]);
    let history = Panel::from_values(ids.map(|id| (id, &values))).unwrap();
    let rows: Vec<_> = values
        .iter()
        .take(12)
        .cycle()
        .take(12 * history.len())
        .map(|&mean| (mean, 200.0))
        .collect();
    let forecasts =
        Forecasts::after(&history, 12).unwrap().with_model(model("forecast", &rows)).unwrap();
    let mut report =
        Report::new(history, forecasts.with_levels(Levels::new(&[80.0, 95.0], &[]).unwrap()));
    for series in 0..report.history.len() {
        let mut result = SeriesResult::default();
        (result.error, result.skill) = (f64::NAN, f64::NAN);
        if let Ok(number) = report.history.ids().label(series)[1..].parse::<f64>() {
            result.model = Some("AutoETS".into());
            result.fitted = if number == 7.0 { "ETS(M,Ad,M)" } else { "ETS(A,N,N)" }.into();
            (result.error, result.skill) = (number / 1000.0, (number - 50.2).abs() / 1000.0);
            (result.windows, result.steps, result.white_noise) = (3, 12, Some(true));
        } else {
            let mut problem = Problem::default();
            (problem.series, problem.model, problem.message) =
                (series, HOSTILE.into(), HOSTILE.into());
            report.problems.push(problem);
            (result.note, result.residuals) = (HOSTILE.into(), HOSTILE.into());
        }
        report.series.push(result);
    }
    for (name, skill, coverage) in [("AutoETS", 0.25, [0.62, 0.94]), (HOSTILE, 0.0, [0.9, 0.99])] {
        let mut score = ModelScore::default();
        (score.name, score.skill, score.coverage) = (name.into(), skill, coverage.into());
        (score.scored, score.intervals) = (count, 36 * count);
        report.models.push(score);
    }
    report.baseline = HOSTILE.into();
    report.warnings.push(HOSTILE.into());
    report
}

#[test]
fn the_page_states_its_findings_and_keeps_markup_as_text() {
    let html = ReportPage::new(&report(3)).title(HOSTILE).to_html().unwrap();
    assert_eq!(html.matches("</script>").count(), 1);
    assert!(!html.contains("<b>R") && !html.contains("<img"));
    for finding in [
        "<b>3 of 4</b>12 steps ahead",
        "25.0% less error than",
        "<dd>4, of length 48</dd>",
        "<dd>1 to 48</dd>",
        "3 windows of 12 steps at the end of each series; 1 series with too few values for any test",
        "<td>62.0% <span class=warn>too narrow</span></td><td>94.0%</td>",
        "<td>90.0% <span class=warn>too wide</span></td><td>99.0%</td>",
        "failed on 1 series",
        ">5,000<small>4,608 to 5,392</small>",
    ] {
        assert!(html.contains(finding), "{finding}");
    }
    assert!(!html.contains("keep this page small"));
}

#[test]
fn a_huge_report_stays_small_and_says_what_it_left_out() {
    let html = ReportPage::new(&report(10_000)).to_html().unwrap();
    assert!(html.len() < 10_000_000, "{} bytes", html.len());
    assert_eq!(html.matches("<tr class=row>").count(), 10_001);
    let figures = html.matches("<tr class=detail").count();
    assert!(
        html.contains(&format!(
            "only the worst {figures} of 10,001 series have a full figure.</p>"
        ))
    );
}

#[test]
fn rows_that_do_not_fit_are_counted() {
    let mut report = report(3000);
    report.series.iter_mut().for_each(|series| series.model = Some("\"".repeat(600)));
    let html = ReportPage::new(&report).to_html().unwrap();
    assert!(html.len() < 10_000_000, "{} bytes", html.len());
    let left_out = 3001 - html.matches("<tr class=row>").count();
    assert!(html.contains(&format!("the other {left_out} are left out")));
}

#[test]
fn mistakes_are_errors() {
    let mut report = report(1);
    assert!(
        ReportPage::new(&report).save("report.pdf").unwrap_err().to_string().contains("`.html`")
    );
    report.series.pop();
    assert!(
        ReportPage::new(&report).to_html().unwrap_err().to_string().contains("for each series")
    );
}

#[test]
fn in_a_browser_it_is_silent_offline_searchable_and_sortable() {
    let Some(browser) = Browser::start() else { return };
    browser.open("<img src=absent.png><script>console.error('fault')</script>");
    assert!(browser.console().concat().contains("fault"), "the console is being watched");
    assert!(browser.requests().concat().contains("absent.png"), "requests are being watched");

    browser.set_width(1200);
    browser.open(&ReportPage::new(&report(120)).title(HOSTILE).to_html().unwrap());
    let visible = |selector: &str| {
        format!(
            "[...document.querySelectorAll('{selector}')].filter(node => node.checkVisibility())"
        )
    };
    let count = |selector: &str| browser.evaluate(&format!("{}.length", visible(selector)));
    let first = || {
        browser
            .evaluate(&format!("{}.slice(0, 3).map(node => node.textContent)", visible(".row th")))
    };
    assert_eq!(browser.evaluate("document.title"), HOSTILE);
    assert_eq!((first(), count(".row")), (json!([HOSTILE, "s119", "s118"]), json!(100)));
    browser.click("#more");
    assert_eq!((count(".row"), count("#more")), (json!(121), json!(0)));

    browser.click("#list thead th:nth-child(6) button");
    assert_eq!(first(), json!(["s50", "s51", "s49"]), "least skill first");
    browser.click("#list thead th:nth-child(6) button");
    assert_eq!(first(), json!(["s119", "s118", "s117"]), "unknown skill stays last");
    browser.click("#list thead th:nth-child(1) button");
    browser.type_into("#search", "S1");
    assert_eq!((first(), count(".row")), (json!(["s1", "s10", "s11"]), json!(31)));
    browser.type_into("#search", "<b>r&d");
    assert_eq!(first(), json!([HOSTILE]));
    browser.type_into("#search", "ets(m,ad");
    assert_eq!((first(), count(".detail svg")), (json!(["s7"]), json!(0)));
    browser.click(".row button");
    assert_eq!(count(".detail svg"), 1);

    browser.set_width(360);
    assert_eq!(count(".detail svg"), 1);
    let overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth";
    assert_eq!(browser.evaluate(overflow), 0, "a phone needs no sideways scrolling");
    assert_eq!((browser.console(), browser.requests()), (vec![], vec![]));
}
