//! Fits that a released command saved from varied panels predict what that command predicted.
//!
//! `xtask/python/saved_fits.py` writes the cases, each a folder of `tests/saved/VERSION`. A case is
//! never written again: a failure here means that users' saved fits have changed.

use std::path::{Path, PathBuf};

use statsforecast_rs::tsframe::files::{self, ReadOptions};
use statsforecast_rs::tsframe::{FutureRegressors, PanelOptions, Table};
use statsforecast_rs::{FittedPanel, Innovations, Request, registry};

const RELEASES: [&str; 1] = ["0.1.0"];
/// Only one row of fitted values in this many is recorded.
const FITTED_ROW_STEP: usize = 23;
/// The last digit of a logarithm may differ between platforms.
const TOLERANCE: f64 = 1e-10;

fn cases() -> Vec<PathBuf> {
    let saved = PathBuf::from(std::env::var("CARGO_MANIFEST_DIR").unwrap()).join("tests/saved");
    let entries = RELEASES.iter().flat_map(|name| std::fs::read_dir(saved.join(name)).unwrap());
    let mut cases: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    cases.sort();
    assert!(!cases.is_empty());
    cases
}

fn read(path: &Path) -> Table {
    files::read(path, &ReadOptions::new()).unwrap()
}

fn cells_agree(actual: &str, expected: &str) -> bool {
    match (actual.parse::<f64>(), expected.parse::<f64>()) {
        _ if actual == expected => true,
        (Ok(actual), Ok(expected)) => {
            (actual - expected).abs() <= TOLERANCE * expected.abs().max(1.0)
        }
        _ => false,
    }
}

/// Where a table first differs from the recorded one, in its names, ids, times or numbers.
fn difference(table: &Table, recorded: &Path) -> Option<String> {
    let mut written = Vec::new();
    files::write_csv(table, &mut written).unwrap();
    let actual = String::from_utf8(written).unwrap();
    let expected = std::fs::read_to_string(recorded).unwrap();
    let (name, header) = (recorded.display(), expected.lines().next().unwrap());
    if actual.lines().count() != expected.lines().count() {
        return Some(format!("{name}: the number of rows is now {}", table.rows()));
    }
    for (line, (actual, expected)) in (1..).zip(actual.lines().zip(expected.lines())) {
        let is_same = actual.split(',').count() == expected.split(',').count()
            && actual.split(',').zip(expected.split(',')).all(|(a, b)| cells_agree(a, b));
        if !is_same {
            return Some(format!("{name}:{line}\n    {header}\nwas {expected}\nnow {actual}"));
        }
    }
    None
}

/// How the predictions differ from those recorded `before` or `after` the update.
fn differences(fits: &FittedPanel, case: &Path, stage: &str) -> Vec<String> {
    let file = |suffix: &str| case.join(format!("{stage}{suffix}.csv"));
    let mut request = Request::new(6).seed(7);
    if file("-future").exists() {
        let future = FutureRegressors::from_table(read(&file("-future")), &PanelOptions::new());
        request = request.regressors(future.unwrap());
    }
    let predict = |request: Request| {
        fits.predict(request).unwrap_or_else(|error| panic!("{}: {error}", case.display()))
    };
    let forecasts = predict(request.clone().level([80.0])).forecasts.into_table().unwrap();
    let run = predict(request.paths(2, Innovations::Normal).fitted(true));
    let mut found = Vec::new();
    found.extend(difference(&forecasts, &file("")));
    found.extend(difference(&run.paths.unwrap(), &file("-paths")));
    if stage == "after" {
        let fitted = run.fitted.unwrap().into_table().unwrap();
        let rows: Vec<_> = (0..fitted.rows()).step_by(FITTED_ROW_STEP).collect();
        found.extend(difference(&fitted.take(&rows), &file("-fitted")));
    }
    found
}

/// Replays every case, passing the fits through `route` before each use.
fn check(route: fn(FittedPanel) -> FittedPanel) {
    let mut found = Vec::new();
    for case in cases() {
        let fits = route(FittedPanel::load(case.join("fits.fit")).unwrap());
        found.extend(differences(&fits, &case, "before"));
        let updated = fits.update(read(&case.join("newer.csv")), &PanelOptions::new());
        let updated = updated.unwrap_or_else(|error| panic!("{}: {error}", case.display()));
        found.extend(differences(&route(updated), &case, "after"));
    }
    assert!(found.is_empty(), "saved fits no longer predict as they did:\n{}", found.join("\n"));
}

#[test]
fn saved_fits_predict_as_they_did_before_and_after_an_update() {
    check(|fits| fits);
}

#[test]
fn saving_them_again_changes_no_prediction() {
    check(|fits| FittedPanel::from_bytes(&fits.to_bytes().unwrap()).unwrap());
}

#[test]
fn the_cases_hold_every_model_of_the_first_release() {
    const FIRST_MODELS: usize = 45;
    let mut saved = String::new();
    for case in cases() {
        saved += &std::fs::read_to_string(case.join("fits.fit")).unwrap();
    }
    let held = |info: &&registry::ModelInfo| saved.contains(&format!("\"{}(", info.name));
    assert!(registry::all().iter().filter(held).count() >= FIRST_MODELS);
}
