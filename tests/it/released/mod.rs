//! The two promises of each release: a program written against it keeps working, and what was
//! stored with it opens whole. The first two releases both call themselves 0.1.0.
//!
//! These tests are only ever added to. If one fails, the change is at fault and not the test.

mod api;
mod commands;
mod jobs;
mod json;
mod keys;
mod lock;
#[cfg(unix)]
mod programs;
mod signatures;
mod stored;
mod traits;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::{ALUMINA, Desk};

/// The path of a file under `tests/data/released`.
fn data(name: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    root.join("tests/data/released").join(name)
}

fn text(name: &str) -> String {
    std::fs::read_to_string(data(name)).unwrap()
}

/// The rows of a frozen table, whose fields stand between ` | `.
fn rows<const N: usize>(table: &str) -> Vec<[&str; N]> {
    let lines = table.lines().filter(|it| !it.starts_with('#'));
    let rows = Vec::from_iter(lines.map(|it| Vec::from_iter(it.split(" | ")).try_into().unwrap()));
    assert!(!rows.is_empty());
    rows
}

/// A folder with the stored specs, and the paper's coupler in the quickest model as `a.toml`.
fn desk() -> Desk {
    let desk = Desk::with(&[("a.toml", &format!("model = 'closed-form'\n{ALUMINA}"))]);
    for entry in std::fs::read_dir(data("specs")).unwrap().flatten() {
        std::fs::copy(entry.path(), desk.path("").join(entry.file_name())).unwrap();
    }
    desk
}

/// What `line` prints with `--json`. It must end with `status`.
#[track_caller]
fn report(desk: &Desk, line: &str, status: i32) -> Value {
    let output = desk.run(&format!("{line} --json"));
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{line}: {said}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// The value at `table.key` of a lock file, as TOML.
fn locked(lock: &toml::Table, path: &str) -> Option<String> {
    match path.split_once('.') {
        Some((table, rest)) => locked(lock.get(table)?.as_table()?, rest),
        None => lock.get(path).map(ToString::to_string),
    }
}

/// Each `table.key` of a lock file, with its value as TOML.
fn entries(lock: &toml::Table) -> Vec<(String, String)> {
    let of = |(name, value): (&String, &toml::Value)| match value.as_table() {
        Some(table) => Vec::from_iter(
            entries(table)
                .into_iter()
                .map(|(key, it)| (format!("{name}.{key}"), it)),
        ),
        None => vec![(name.clone(), value.to_string())],
    };
    lock.iter().flat_map(of).collect()
}

/// The lock file that `spec` gives.
#[track_caller]
fn lock_of(spec: &deronde::Spec) -> toml::Table {
    let package = deronde::Package::new(&deronde::design(spec).unwrap()).unwrap();
    let (_, bytes) = package
        .files()
        .find(|it| it.0.ends_with(".lock.toml"))
        .unwrap();
    str::from_utf8(bytes).unwrap().parse().unwrap()
}
