//! `cargo xtask book --check`, as a user runs it.

use std::process::Command;

#[test]
fn the_check_passes_without_the_extra_data_and_says_what_it_skipped() {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .args(["book", "--check"])
        .env_remove("FCAST_BOOK_DATA")
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{said}");
    assert!(said.contains("skipped guerrero") && said.contains("FCAST_BOOK_DATA"), "{said}");
}
