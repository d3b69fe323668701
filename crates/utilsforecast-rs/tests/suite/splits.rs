//! Train/test and rolling-origin splits.

use insta::assert_snapshot;
use tsframe::Panel;
use utilsforecast_rs::{Windows, train_test_split};

#[test]
fn sliding_windows_end_with_the_series() {
    let panel = Panel::from_values([("a", [1., 2., 3., 4., 5., 6., 7., 8.])]).unwrap();
    let splits: Vec<_> =
        Windows::new(2).count(2).step(2).input_size(3).split(&panel).unwrap().collect();
    let values: Vec<_> =
        splits.iter().map(|(train, test)| (train.values(0), test.values(0))).collect();
    assert_eq!(values, [(&[2., 3., 4.][..], &[5., 6.][..]), (&[4., 5., 6.], &[7., 8.])]);
    assert_eq!(splits[1].1.times(), [7, 8]);
}

#[test]
fn a_test_size_sets_the_number_of_windows() {
    let windows = Windows::new(3).step(2).test_size(7);
    assert_eq!(windows.origins(10).collect::<Vec<_>>(), [3, 5, 7]);
    assert_eq!((windows.origins(8).len(), windows.origins(7).len()), (3, 0));
    assert_eq!(Windows::new(1).count(usize::MAX).step(usize::MAX).origins(100).len(), 0);
}

#[test]
fn senseless_windows_and_short_series_are_refused() {
    let refusal = |windows: Windows| windows.validate().unwrap_err();
    assert_snapshot!(refusal(Windows::new(2).step(0)), @"`step` must be at least 1, but is 0");
    assert_snapshot!(refusal(Windows::new(2).count(2).test_size(4)), @"set `windows` or `test_size`, but not both");
    assert_snapshot!(refusal(Windows::new(3).test_size(2)), @"`test_size` is 2, but must be at least the horizon of 3");
    assert_snapshot!(refusal(Windows::new(3).step(2).test_size(6)), @"`test_size` is 6, but must be the horizon of 3 plus a multiple of the step of 2, such as 5");
    let panel = Panel::from_values([("a", &[1., 2., 3.][..]), ("b", &[1., 2.])]).unwrap();
    assert_snapshot!(train_test_split(&panel, 2).unwrap_err(), @"series `b` has 2 values, but testing on the last 2 needs at least 3; test on fewer, or leave the series out");
}
