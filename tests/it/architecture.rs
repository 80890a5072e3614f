//! The crate's modules depend one way, in the order that `docs/architecture.md` gives.

use std::collections::BTreeSet;
use std::fs::{read_dir, read_to_string};
use std::path::Path;

/// The names after `crate::` in the code under `path`, its tests aside.
fn used(path: &Path) -> BTreeSet<String> {
    if path.is_dir() {
        let entries = read_dir(path).unwrap().map(|it| it.unwrap().path());
        let code = entries.filter(|it| !it.to_str().unwrap().ends_with("tests.rs"));
        return code.flat_map(|it| used(&it)).collect();
    }
    let text = read_to_string(path).unwrap();
    let code = text.split("mod tests {").next().unwrap();
    let name = |rest: &str| {
        let is_part = |c: &char| c.is_ascii_lowercase() || *c == '_';
        rest.chars().take_while(is_part).collect()
    };
    code.split("crate::").skip(1).map(name).collect()
}

#[test]
fn no_module_is_part_of_a_cycle_or_uses_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut open = Vec::from_iter(read_dir(root.join("src")).unwrap().map(|entry| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        (name, used(&path))
    }));

    let manual = read_to_string(root.join("docs/architecture.md")).unwrap();
    let flow = manual.lines().find(|it| it.starts_with("spec ->")).unwrap();
    let order: Vec<&str> = flow.split(" -> ").collect();
    for (place, module) in order.iter().enumerate() {
        let (_, uses) = open.iter().find(|(name, _)| name == module).unwrap();
        for later in &order[place + 1..] {
            assert!(!uses.contains(*later), "{module} uses {later}");
        }
    }

    let is_free = |open: &[(String, BTreeSet<String>)],
                   (name, uses): &(String, BTreeSet<String>)| {
        open.iter()
            .all(|(other, _)| other == name || !uses.contains(other))
    };
    while let Some(free) = open.iter().position(|it| is_free(&open, it)) {
        open.remove(free);
    }
    assert!(open.is_empty(), "there is a cycle among {open:?}");
}
