//! What the integration tests share.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Output;

use assert_cmd::Command;
use deronde::{Design, Model, Spec};
use serde_json::Value;

/// The paper's coupler, with ideal materials.
pub const ALUMINA: &str = "[coupler]\nfrequency = \"6 GHz\"\ncoupling = \"3 dB\"\n\
                           [substrate]\npermittivity = 9.8\nheight = \"0.635 mm\"\n";

/// The command, with a cache that is not the user's.
pub fn deronde() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_deronde"));
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    command
}

/// A folder to run the command in, with a cache of its own.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::write(desk.path(name), text).unwrap();
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` holds the arguments, between spaces.
    pub fn command(&self, line: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_deronde"));
        command
            .args(line.split(' '))
            .current_dir(&self.0)
            .env("XDG_CACHE_HOME", self.path("cache"));
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Every file under the folder `name`, by its path in that.
    pub fn tree(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let (mut files, mut open) = (BTreeMap::new(), vec![self.path(name)]);
        while let Some(path) = open.pop() {
            match std::fs::read_dir(&path) {
                Ok(entries) => open.extend(entries.flatten().map(|it| it.path())),
                Err(_) => files.extend(std::fs::read(&path).map(|bytes| {
                    (
                        path.strip_prefix(self.path(name)).unwrap().to_owned(),
                        bytes,
                    )
                })),
            }
        }
        files
    }
}

/// Waits for something that another process does.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..60_000 {
        if condition() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    panic!("it never happened");
}

#[track_caller]
pub fn assert_fails(output: &Output, status: i32, words: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && said.contains(words),
        "{}, without {words:?}: {said}",
        output.status
    );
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

/// `keys` are those of `--set`, and the sweep is in GHz.
pub fn swept(keys: &str, [start, stop]: [f64; 2], points: usize) -> deronde::SpecBuilder {
    let sweep = format!("sweep.start={start}GHz sweep.stop={stop}GHz sweep.points={points}");
    let pairs = keys.split(' ').chain(sweep.split(' '));
    pairs
        .filter_map(|it| it.split_once('='))
        .fold(Spec::builder(), |all, (key, value)| all.set(key, value))
}
