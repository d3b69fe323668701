//! `fcast fit`, `predict` and `update`.

use crate::support::{Folder, column};

#[test]
fn predicting_from_saved_fits_equals_forecasting() {
    let folder = Folder::with_dataset("visnights");
    folder.ok("fit data.csv --models Holt,SeasonalNaive -o saved.fit");
    let all = folder.ok("predict saved.fit --level 95");
    assert_eq!(all, folder.ok("forecast data.csv --models Holt,SeasonalNaive --level 95"));
    let chosen = folder.ok("predict saved.fit --level 95 --ids VICMetro,NSWMetro");
    assert!(chosen.lines().count() == 17 && chosen.lines().all(|line| all.contains(line)));
    assert!(
        folder
            .run("predict saved.fit --ids Atlantis")
            .err
            .contains("there is no series `Atlantis`")
    );
}

#[test]
fn update_keeps_parameters_and_refuses_a_changed_value() {
    let files = [
        ("old.csv", "unique_id,ds,y\na,1,10\na,2,12\n"),
        ("new.csv", "unique_id,ds,y\na,3,20\nb,1,1\nb,2,2\n"),
        ("revised.csv", "unique_id,ds,y\na,3,30\n"),
    ];
    let folder = Folder::with(&files);
    folder.ok("fit old.csv --models RWD -o saved.fit");
    insta::assert_snapshot!(folder.run("update saved.fit new.csv"), @"
    warning: new series: `b`
    2 series, 5 rows (id unique_id, time ds, value y), in steps of 1 (1), 3 rows added
    exit 0
    ");
    let next = |file: &str| column(&folder.ok(&format!("predict {file} --horizon 1")), "RWD");
    assert_eq!(next("saved.fit"), [22.0, 3.0]);
    insta::assert_snapshot!(folder.run("update saved.fit revised.csv"), @"
    error: series `a` at 3 was 20 and is now 30; set --overlap to replace or keep
    exit 1
    ");
    folder.ok("update saved.fit revised.csv --overlap replace -o other.fit");
    assert_eq!((next("saved.fit"), next("other.fit")), (vec![22.0, 3.0], vec![32.0, 3.0]));
}
