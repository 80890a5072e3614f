//! Earlier output stays whole when a run cannot finish writing.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Output};

use crate::common::{ALUMINA, Desk, assert_fails};

const RUNS: [&str; 2] = ["build a.toml", "library b.toml"];

/// A desk where `run` has filled `out`, and whose specs have since changed.
fn desk(run: &str) -> Desk {
    let write = |desk: &Desk, height: &str| {
        let spec = format!(
            "model = 'closed-form'\n{}",
            ALUMINA.replace("0.635", height)
        );
        fs::write(
            desk.path("b.toml"),
            format!("{spec}[library]\nimpedance = [45, 50]\n"),
        )
        .unwrap();
        fs::write(desk.path("a.toml"), spec).unwrap();
    };
    let desk = Desk::with(&[]);
    write(&desk, "0.635");
    assert!(desk.run(run).status.success());
    write(&desk, "0.7");
    desk
}

/// Runs the command with no file allowed over `blocks` of 512 bytes.
fn capped(desk: &Desk, run: &str, blocks: u32, prelude: &str) -> Output {
    let script = format!("{prelude} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" {run}");
    let mut command = Command::new("sh");
    command
        .args(["-c", &script, env!("CARGO_BIN_EXE_deronde")])
        .current_dir(desk.path(""))
        .output()
        .unwrap()
}

#[test]
fn a_write_that_fails_changes_nothing() {
    for run in RUNS {
        let desk = desk(run);
        let before = desk.tree("out");
        for blocks in [0, 4, 40] {
            assert_fails(
                &capped(&desk, run, blocks, "trap '' XFSZ;"),
                2,
                "cannot write",
            );
            assert!(desk.tree("out") == before, "{run} at {blocks}");
        }
    }
}

#[test]
fn a_kill_in_the_middle_of_a_file_changes_nothing_and_the_next_run_clears_up() {
    for run in RUNS {
        let desk = desk(run);
        let before = desk.tree("out");
        // The signal for a file that is too large ends the process inside the write.
        assert!(capped(&desk, run, 40, "").status.signal().is_some());
        let after = desk.tree("out");
        assert!(after.len() > before.len());
        assert!(before.iter().all(|(name, bytes)| after[name] == *bytes));

        assert!(desk.run(run).status.success());
        let after = desk.tree("out");
        assert!(after.keys().eq(before.keys()) && after != before);
    }
}

#[test]
fn an_unwritable_folder_is_named_and_kept() {
    for run in RUNS {
        let desk = desk(run);
        let before = desk.tree("out");
        let allow = |name, mode| {
            fs::set_permissions(desk.path(name), Permissions::from_mode(mode)).unwrap()
        };
        allow("out", 0o555);
        let mut command = desk.command(run);
        // Permissions do not bind root, and another user may not reach the build folder.
        if fs::metadata(desk.path("out")).unwrap().uid() == 0 {
            let copied = Command::new("cp")
                .arg(command.get_program())
                .arg(desk.path("deronde"))
                .status();
            assert!(copied.unwrap().success());
            for name in ["", "deronde", "a.toml", "b.toml"] {
                allow(name, 0o755);
            }
            command = Command::new(desk.path("deronde"));
            command
                .args(run.split(' '))
                .current_dir(desk.path(""))
                .uid(65534);
        }
        assert_fails(&command.output().unwrap(), 2, "out: permission denied");
        assert!(desk.tree("out") == before);
        allow("out", 0o755);
    }
}
