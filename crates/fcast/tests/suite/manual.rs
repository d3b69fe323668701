//! The commands that the README and the manual show on the bundled data.

use crate::support::{Folder, Ran, checkout};

#[cfg(unix)]
#[test]
fn every_command_on_a_bundled_data_set_runs() {
    let docs =
        std::fs::read_dir(checkout().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([checkout().join("README.md")]);
    let mut count = 0;
    for page in pages {
        let folder = Folder::with(&[]);
        std::os::unix::fs::symlink(checkout().join("datasets"), folder.path("datasets")).unwrap();
        let text =
            std::fs::read_to_string(&page).unwrap().replace("cargo run --release --", "fcast");
        let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
        for block in
            blocks.filter(|block| block.starts_with("fcast ") && block.contains(" datasets/"))
        {
            let script = format!("fcast() {{ \"$FCAST\" \"$@\"; }}\n{block}");
            let mut shell = std::process::Command::new("sh");
            shell
                .current_dir(folder.path(""))
                .env("FCAST", env!("CARGO_BIN_EXE_fcast"))
                .args(["-ec", &script]);
            let ran = Ran::of(&mut shell);
            assert_eq!(ran.status, 0, "{}:\n{block}{}", page.display(), ran.err);
            count += 1;
        }
    }
    assert!(count >= 4, "only {count} blocks of commands were found");
}
