//! Nothing is lost: inputs, old outputs, and the machine's memory.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Folder, Ran};

const DATA: &str = "unique_id,ds,y\na,1,1.5\na,2,2.5\n";

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::with(&[("in.csv", DATA)]);
    std::fs::hard_link(folder.path("in.csv"), folder.path("link.csv")).unwrap();
    for arguments in [
        "tidy in.csv -o ./in.csv",
        "forecast in.csv --fitted link.csv",
        "fit in.csv -o in.csv",
        "forecast in.csv -o a.csv --status a.csv",
    ] {
        assert_eq!(folder.run(arguments).status, 2, "{arguments}");
    }
    let redirected = Ran::of(
        folder
            .command("tidy - -o in.csv")
            .stdin(std::fs::File::open(folder.path("in.csv")).unwrap()),
    );
    assert_eq!((redirected.status, folder.read("in.csv").as_str()), (2, DATA));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("in.csv", DATA)]);
    let mut child = folder
        .command("forecast in.csv -q --models Naive --horizon 100000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_kill_while_writing_leaves_the_old_file_whole() {
    let folder = Folder::with(&[("in.csv", DATA)]);
    let arguments = "forecast in.csv -q --models Naive --horizon 20000 -o out.csv";
    folder.ok(arguments);
    let whole = folder.read("out.csv");
    let unfinished = || {
        let files = std::fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().path());
        files
            .filter(|path| !path.ends_with("in.csv") && !path.ends_with("out.csv"))
            .collect::<Vec<_>>()
    };
    let mut caught_writing = 0;
    for _ in 0..100 {
        let mut child = folder.command(arguments).spawn().unwrap();
        while unfinished().is_empty() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_micros(200));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(folder.read("out.csv") == whole);
        caught_writing +=
            unfinished().iter().map(|path| std::fs::remove_file(path).unwrap()).count();
    }
    assert!(caught_writing > 0, "no kill landed during a write");
}

#[cfg(target_os = "linux")]
#[test]
fn each_limit_refuses_within_a_gigabyte() {
    let typo = "ds,y\n2024-01-01T00:00:00,1\n2024-01-01T00:00:01,2\n2204-01-01T00:00:02,3\n";
    let many: String = (0..5000).map(|id| format!("{id},1,1\n")).collect();
    let folder = Folder::with(&[
        ("in.csv", DATA),
        ("typo.csv", typo),
        ("many.csv", &format!("unique_id,ds,y\n{many}")),
    ]);
    let nested = format!("in.csv --models {}Naive{}", "Mean(".repeat(5000), ")".repeat(5000));
    let cases = [
        "in.csv --horizon 99999999999",
        "in.csv --season-length 99999999999",
        "in.csv --paths 99999999999",
        "in.csv --paths 1000000 --horizon 1000",
        "many.csv --horizon 1000000",
        "typo.csv",
        &nested,
    ];
    for case in cases {
        let mut capped = std::process::Command::new("sh");
        capped.current_dir(folder.path("")).args([
            "-c",
            r#"ulimit -v 1000000; exec "$@""#,
            "sh",
            env!("CARGO_BIN_EXE_fcast"),
            "forecast",
            "--threads=2",
        ]);
        let ran = Ran::of(capped.args(case.split(' ')));
        assert!(
            matches!(ran.status, 1 | 2)
                && (ran.err.contains("limit of") || ran.err.contains("at most")),
            "{case:.60}: {ran}"
        );
    }
}

#[test]
fn control_characters_in_ids_never_reach_the_terminal() {
    let ran = Folder::with(&[("in.csv", "unique_id,ds,y\n\u{1b}[2Jx,1,1\n")])
        .run("forecast in.csv --models RWD -o out.csv");
    assert!(ran.err.contains("[2Jx") && !ran.err.contains('\u{1b}'), "{}", ran.err);
}
