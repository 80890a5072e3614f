//! What the integration tests share.

use std::process::Output;

use assert_cmd::Command;
use deronde::{Design, Model, Spec};
use serde_json::Value;

/// The paper's coupler, with ideal materials.
pub const ALUMINA: &str = "[coupler]\nfrequency = \"6 GHz\"\ncoupling = \"3 dB\"\n\
                           [substrate]\npermittivity = 9.8\nheight = \"0.635 mm\"\n";

pub fn deronde() -> Command {
    Command::new(env!("CARGO_BIN_EXE_deronde"))
}

/// Runs the command with a file that holds `spec` as its last argument.
pub fn run_on(spec: &str, arguments: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spec.toml");
    std::fs::write(&path, spec).unwrap();
    deronde().args(arguments).arg(path).output().unwrap()
}

/// The JSON that a successful run printed.
#[track_caller]
pub fn json_of(output: &Output) -> Value {
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

/// `ALUMINA` with these `table.key`s set, or removed where the text is empty.
pub fn alumina_with(changes: &[(&str, &str)]) -> Spec {
    let base = [
        ("coupler.frequency", "6 GHz"),
        ("coupler.coupling", "3 dB"),
        ("substrate.permittivity", "9.8"),
        ("substrate.height", "0.635 mm"),
    ];
    let kept = base
        .iter()
        .filter(|(key, _)| changes.iter().all(|(changed, _)| changed != key));
    let entries = kept.chain(changes).filter(|(_, text)| !text.is_empty());
    entries
        .fold(Spec::builder(), |builder, (key, text)| {
            builder.set(key, text)
        })
        .build()
        .unwrap()
}

pub fn designed(model: Model, changes: &[(&str, &str)]) -> deronde::Result<Design> {
    deronde::design(&alumina_with(changes).with_model(model))
}

#[track_caller]
pub fn assert_within(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
