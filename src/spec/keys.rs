//! Finding a key by its name, or the nearest to a name that is none.

use super::key::{Key, split};
use super::key_table::{self, all, first};
use crate::base::error::Diagnostic;
use crate::base::text::{folded, likeness, nearest, quoted};

impl Key {
    /// The key `name` of the known `table`, whatever its case and word separators.
    pub fn find(table: &str, name: &str) -> Option<&'static Self> {
        let name = folded(name);
        in_table(table).find(|key| folded(key.name()) == name)
    }

    /// The key that `name` stands for outside its table: `metal.thickness`, `metal_thickness`, or
    /// the first key called `thickness`. A table that has a `material` or a `preset` stands for that.
    /// The error has the nearest key.
    pub fn named(name: &str) -> Result<&'static Self, (&'static Self, Diagnostic)> {
        let wanted = folded(name);
        let by =
            |spelling: fn(&Self) -> &'static str| all().find(|key| folded(spelling(key)) == wanted);
        let by_table = || {
            all().find(|key| key.table() == wanted && matches!(key.name(), "material" | "preset"))
        };
        by(|key| key.path)
            .or_else(|| by(Self::name))
            .or_else(by_table)
            .ok_or_else(|| {
                let (table, rest) = split(name);
                let (near, _) = Self::nearest(
                    if table.is_empty() {
                        "coupler"
                    } else {
                        nearest_table(table)
                    },
                    rest,
                );
                let help = format!("the nearest is \"{}\" ({})", near.path, near.doc);
                (
                    near,
                    Diagnostic::new(format!("unknown key {}", quoted(name)), help),
                )
            })
    }

    /// The key that the unknown `name` in `table` most likely stands for, and how like it that is.
    pub fn nearest(table: &str, name: &str) -> (&'static Self, f64) {
        let score = |key: &Self| {
            let spellings = key.mistaken.iter().copied().chain([key.name(), key.path]);
            let best = spellings
                .map(|known| likeness(name, known))
                .fold(0.0, f64::max);
            if key.table() == table {
                best
            } else {
                0.85 * best
            }
        };
        let scored = all().map(|key| (key, score(key)));
        scored.fold((first(), 0.0), |a, b| if b.1 > a.1 { b } else { a })
    }
}

pub(super) fn in_table(table: &str) -> impl Iterator<Item = &'static Key> {
    all().filter(move |key| key.table() == table)
}

/// The tables' names, in order.
pub(super) fn tables() -> Vec<&'static str> {
    let mut tables: Vec<_> = all().map(Key::table).collect();
    tables.dedup();
    tables.retain(|table| !table.is_empty());
    tables
}

/// The table called `name`, whatever its case.
pub(super) fn find_table(name: &str) -> Option<&'static str> {
    let name = folded(name);
    tables().into_iter().find(|table| *table == name)
}

pub(super) fn nearest_table(name: &str) -> &'static str {
    nearest(name, tables().into_iter().map(|table| (table, table))).unwrap_or_default()
}

/// The key `table.key`, if there is one.
pub(crate) fn key_path(path: &str) -> Option<&'static str> {
    key_table::all()
        .map(|key| key.path)
        .find(|known| *known == path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::materials::{METALS, SUBSTRATES};
    use crate::spec::value::{Kind, Raw};

    #[test]
    fn the_manual_has_every_key_with_its_range_and_default() {
        let pages = [
            "spec", "process", "layout", "files", "yield", "housing", "parts",
        ];
        let manual = String::from_iter(
            pages.map(|page| std::fs::read_to_string(format!("docs/{page}.md")).unwrap()),
        );
        for key in all().chain(&crate::spec::part_table::KEYS) {
            let heading = match key.table() {
                "" => "## Top level".to_owned(),
                table => format!("## `[{table}]`"),
            };
            let section = manual.split(&heading).nth(1).expect(&heading);
            let mut lines = section.lines().take_while(|line| !line.starts_with("## "));
            let start = format!("| `{}` |", key.name());
            let row = lines.find(|line| line.starts_with(&start)).expect(key.path);
            if let Kind::Quantity(range)
            | Kind::Band(range)
            | Kind::Count(range)
            | Kind::Tolerance(range) = key.kind
            {
                assert!(row.contains(range.words), "{row}");
            }
            assert!(row.contains(key.default.unwrap_or_default()), "{row}");
        }
        let materials = SUBSTRATES.iter().map(|it| it.name);
        for name in materials.chain(METALS.iter().map(|it| it.name)) {
            assert!(manual.contains(&format!("`{name}`")), "{name}");
        }
    }

    #[test]
    fn defaults_and_examples_are_valid_and_ranges_say_what_they_are() {
        for key in all().chain(&crate::spec::part_table::KEYS) {
            let example = Raw::typed(&key.kind.example());
            assert!(key.kind.read(&example).is_ok(), "{}", key.path);
            if let Some(default) = key.default {
                assert!(key.kind.read(&Raw::Text(default.into())).is_ok());
            }
            if let Kind::Quantity(range)
            | Kind::Band(range)
            | Kind::Count(range)
            | Kind::Tolerance(range) = key.kind
            {
                let (least, most) = range.words.split_once(" to ").unwrap();
                assert_eq!(range.measure.parse(least), Ok(range.least));
                assert_eq!(range.measure.parse(most), Ok(range.most));
            }
        }
    }
}
