//! `deronde verify` with stand-ins for openEMS that fail in each way. `tests/readers` runs the real one.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::common::{ALUMINA, Desk, assert_fails, json_of, wait_until};

const VERIFY: &str = "verify a.toml --model closed-form";

/// The stand-in is the shell, which takes the model for its script.
fn desk(script: &str) -> (Desk, PathBuf) {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let report = json_of(&desk.run(&format!("{VERIFY} --export-only --json")));
    let model = desk.path(report["run"]["model"].as_str().unwrap());
    assert!(fs::read_to_string(&model).unwrap().contains("<openEMS>"));
    fs::write(&model, script).unwrap();
    (desk, model.parent().unwrap().to_owned())
}

fn signal(name: &str, process: &str) -> bool {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {process}")])
        .stderr(Stdio::null())
        .status()
        .unwrap()
        .success()
}

#[test]
fn a_missing_openems_says_how_to_install_it() {
    let (desk, _) = desk("");
    assert_fails(
        &desk
            .command(VERIFY)
            .env("PATH", "")
            .env_remove("DERONDE_OPENEMS")
            .output()
            .unwrap(),
        2,
        "apt install openems",
    );
}

#[test]
fn a_failed_diverged_or_interrupted_run_is_told_and_leaves_nothing() {
    let begin = "echo $$ > pid; echo 0 0 > port1_v1";
    let wait = "echo > ready; exec sleep 600";
    for (script, interruption, words) in [
        (
            "echo out of memory; exit 3".to_owned(),
            None,
            "out of memory",
        ),
        (
            format!("echo 'Timestep: 9 || Energy: ~-nan (- 0.00dB)'; {wait}"),
            None,
            "diverged",
        ),
        (wait.to_owned(), Some("INT"), "interrupted"),
        (wait.to_owned(), Some("TERM"), "interrupted"),
    ] {
        let (desk, folder) = desk(&format!("{begin}; {script}"));
        let line = format!("{VERIFY} --openems sh");
        let run = desk.command(&line).stderr(Stdio::piped()).spawn().unwrap();
        if let Some(name) = interruption {
            wait_until(|| folder.join("ready").exists());
            assert_fails(&desk.run(&format!("{line} --rerun")), 2, "already running");
            assert!(signal(name, &run.id().to_string()));
        }
        assert_fails(&run.wait_with_output().unwrap(), 1, words);
        assert!(!signal(
            "0",
            fs::read_to_string(folder.join("pid")).unwrap().trim()
        ));
        assert!(!folder.join("port1_v1").exists() && !desk.path("out/a.html").exists());
    }
}

#[test]
fn unsound_results_from_elsewhere_are_refused() {
    let (desk, folder) = desk("");
    type Wave = fn(f64) -> f64;
    let cases: [(f64, Wave, &str); 5] = [
        (1.0, f64::sin, "interrupted"),
        (8.0, |periods| periods.exp(), "diverged"),
        (
            8.0,
            |periods| if periods > 7.0 { f64::NAN } else { 1.0 },
            "diverged",
        ),
        (8.0, |periods| (-0.3 * periods).exp(), "not converged"),
        (8.0, |_| 0.0, "no signal"),
    ];
    for (periods, wave, words) in cases {
        let samples: String = (0..100)
            .map(|n| f64::from(n) * periods / 100.0)
            .map(|at| format!("{:e}\t{}\n", at / 6e9, wave(at)))
            .collect();
        for (port, station) in (1..=4).flat_map(|port| (1..=6).map(move |station| (port, station)))
        {
            ["v", "i"].iter().for_each(|kind| {
                fs::write(
                    folder.join(format!("port{port}_{kind}{station}")),
                    format!("% probe\n{samples}"),
                )
                .unwrap()
            });
        }
        assert_fails(&desk.run(VERIFY), 1, words);
    }
    fs::remove_file(folder.join("port3_i2")).unwrap();
    assert_fails(&desk.run(VERIFY), 2, "port3_i2");
}
