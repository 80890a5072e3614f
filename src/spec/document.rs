//! A spec as a flat set of known keys with unchecked values. It is cheap to copy and override.

use std::collections::BTreeMap;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::key::Key;
use super::keys;
use super::library::Variations;
use super::part_table::{self, PartTable};
use super::source::{MOST_PROBLEMS, Source};
use super::value::Raw;
use crate::base::error::{Diagnostic, Error, ErrorKind, Location, Result};
use crate::base::sorting::Sorting;
use crate::base::text::{SLIP, brief, folded, likeness, quoted};

/// A spec gives one of these.
pub(super) const FREQUENCIES: [&str; 2] = ["coupler.frequency", "coupler.band"];
/// The keys beside those of `[geometry]` that a design chooses.
const CHOSEN: [&str; 2] = ["housing.pocket_length", "housing.pocket_width"];

#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// `None` where the value is not TOML, which has been reported.
    pub raw: Option<Raw>,
    pub location: Option<Location>,
}

/// The keys that a spec gives, by `table.key`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    pub(super) entries: BTreeMap<&'static str, Entry>,
    /// The keys that a reported slip probably meant. They are not reported missing as well.
    pub(super) meant: Vec<&'static str>,
    /// Where each table starts.
    pub(super) headers: BTreeMap<&'static str, Location>,
    pub(super) end: Option<Location>,
    pub(super) library: Option<Variations>,
    pub(super) parts: PartTable,
    /// Faults of syntax and of keys' names.
    pub(super) problems: Vec<Diagnostic>,
    /// Its file, with links resolved.
    pub(super) path: Option<std::path::PathBuf>,
    /// Of its file, which is the name by default.
    pub(super) stem: Option<String>,
    /// A warning that the name looks misread.
    pub(super) garbled_name: Option<String>,
    /// Whether it describes a mask to read, which need not have every layer that one is written with.
    pub(super) reads_a_mask: bool,
    /// Whether a frequency or a band has been set since the last whole spec. Setting the other as well is then a mistake.
    has_new_frequency: bool,
}

type Item<'a> = (&'a Spanned<DeString<'a>>, &'a Spanned<DeValue<'a>>);

/// The refusal that lists `problems` in the order of the input.
pub(super) fn in_order(mut problems: Vec<Diagnostic>) -> Error {
    problems.order_by_key(|problem| problem.line().unwrap_or(usize::MAX));
    Error::new(ErrorKind::Input, problems)
}

impl Document {
    /// Reads `text`, which messages call `file`. Fails only where no more can be made of it.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let mut source = Source::new(file, text);
        let mut document = Self::default();
        source.mend(&mut document.problems);
        let Ok(root) = DeTable::parse(&source.toml) else {
            return Err(in_order(document.problems));
        };
        if root.get_ref().is_empty() {
            return Err(Error::input(
                format!("{} is empty, or holds only comments", brief(file)),
                "`deronde new` prints a spec to start from",
            ));
        }
        document.end = Some(source.end());
        document.add_table(&source, "", root.get_ref());
        if document.problems.len() >= MOST_PROBLEMS {
            document.problems.push(Diagnostic::new(
                format!("stopped after {MOST_PROBLEMS} problems"),
                "check that this file is a spec: `deronde new` prints one",
            ));
            return Err(in_order(document.problems));
        }
        Ok(document)
    }

    /// Gives or replaces the key that [`Key::named`] finds for `name`. `auto` leaves a dimension to the design again.
    pub fn set(&mut self, name: &str, raw: Raw) {
        if let Some((_, path)) = name
            .split_once('.')
            .filter(|(table, _)| folded(table) == part_table::TABLE)
        {
            return self.problems.extend(self.parts.set(path, raw));
        }
        match Key::named(name) {
            Ok(key) => {
                if FREQUENCIES.contains(&key.path)
                    && !std::mem::replace(&mut self.has_new_frequency, true)
                {
                    self.forget_frequency();
                }
                self.garbled_name.take_if(|_| key.path == "name");
                let can_be_chosen = key.table() == "geometry" || CHOSEN.contains(&key.path);
                if can_be_chosen && matches!(&raw, Raw::Text(text) if folded(text) == "auto") {
                    self.entries.remove(key.path);
                    return;
                }
                self.entries.insert(
                    key.path,
                    Entry {
                        raw: Some(raw),
                        location: None,
                    },
                );
            }
            Err((near, problem)) => {
                self.meant.push(near.path);
                self.problems.push(problem);
            }
        }
    }

    /// Takes the keys so far for a whole spec, whose frequency or band a later key may replace.
    pub(super) fn settle(&mut self) {
        self.has_new_frequency = false;
    }

    /// Makes way for a frequency or a band that replaces the file's.
    pub(super) fn forget_frequency(&mut self) {
        self.entries.retain(|path, _| !FREQUENCIES.contains(path));
    }

    fn add_table(&mut self, source: &Source, table: &'static str, items: &DeTable<'_>) {
        let mut items: Vec<Item<'_>> = items.iter().collect();
        items.order_by_key(|(name, _)| name.span().start);
        for (name, value) in items {
            if self.problems.len() >= MOST_PROBLEMS {
                return;
            }
            let here = source.locate(name.span());
            let name: &str = name.get_ref();
            match (Key::find(table, name), value.get_ref()) {
                (Some(key), _) => self.add_entry(source, key, here, value),
                (None, DeValue::Table(inner)) if table.is_empty() && folded(name) == "library" => {
                    let library = self.library.get_or_insert_with(|| Variations::at(here));
                    library.add(source, "", inner, &mut self.problems);
                }
                (None, _) if table.is_empty() && folded(name) == part_table::TABLE => {
                    self.parts.add(source, value, &mut self.problems);
                }
                (None, DeValue::Table(inner)) if table.is_empty() => {
                    self.open_table(source, name, here, inner);
                }
                (None, _) => self.unknown_key(source, table, name, here),
            }
        }
    }

    fn open_table(&mut self, source: &Source, name: &str, here: Location, items: &DeTable<'_>) {
        let table = keys::find_table(name).unwrap_or_else(|| keys::nearest_table(name));
        if keys::find_table(name).is_none() {
            let all = [keys::tables(), vec![part_table::TABLE]]
                .concat()
                .join("], [");
            let is_of_parts = likeness(name, part_table::TABLE) > likeness(name, table);
            let table = if is_of_parts {
                part_table::TABLE
            } else {
                table
            };
            self.report(
                &here,
                format!("unknown table [{}]", brief(name)),
                format!("the nearest is [{table}]; write one of [{all}]"),
            );
            if is_of_parts || likeness(name, table) < SLIP {
                for name in items.keys() {
                    let namesakes = keys::tables().into_iter();
                    let namesakes = namesakes.filter_map(|table| Key::find(table, name.get_ref()));
                    self.meant.extend(namesakes.map(|key| key.path));
                }
                return;
            }
        }
        self.headers.entry(table).or_insert(here);
        self.add_table(source, table, items);
    }

    fn add_entry(
        &mut self,
        source: &Source,
        key: &Key,
        here: Location,
        value: &Spanned<DeValue<'_>>,
    ) {
        if let Some(first) = self.entries.get(key.path) {
            let line = first.location.as_ref().map_or(0, |at| at.line);
            return self.report(
                &here,
                format!("{} is given twice: here, and on line {line}", key.path),
                "keep one of the two; keys are the same in any case, and with `-` for `_`".into(),
            );
        }
        let entry = Entry {
            raw: (!source.mended.contains(&here.line)).then(|| Raw::from_toml(value.get_ref())),
            location: Some(source.locate(value.span())),
        };
        self.entries.insert(key.path, entry);
    }

    fn unknown_key(&mut self, source: &Source, table: &'static str, name: &str, here: Location) {
        if let Some(meant) = keys::find_table(name).filter(|_| table.is_empty()) {
            self.meant.extend(keys::in_table(meant).map(|key| key.path));
            if source.mended.contains(&here.line) {
                return;
            }
            let names: Vec<_> = keys::in_table(meant).map(Key::name).collect();
            return self.report(
                &here,
                format!("{meant} must be one table"),
                format!(
                    "write [{meant}] on a line, and below it any of {}",
                    names.join(", ")
                ),
            );
        }
        let place = |table| match table {
            "" => "above the first table".to_owned(),
            table => format!("in [{table}]"),
        };
        let (near, score) = Key::nearest(table, name);
        if score >= SLIP {
            self.meant.push(near.path);
        }
        let mut help = format!("the nearest is `{}` ({})", near.name(), near.doc);
        if near.table() != table {
            help = format!("{help}, which belongs {}", place(near.table()));
        }
        let names: Vec<_> = keys::in_table(table).map(Key::name).collect();
        self.report(
            &here,
            format!("unknown key {} {}", quoted(name), place(table)),
            format!("{help}\nthe keys {} are {}", place(table), names.join(", ")),
        );
    }

    fn report(&mut self, location: &Location, message: String, help: String) {
        self.problems
            .push(Diagnostic::new(message, help).at(location));
    }
}

impl Raw {
    pub(super) fn from_toml(value: &DeValue<'_>) -> Self {
        match value {
            DeValue::String(text) => Self::Text(text.to_string()),
            DeValue::Integer(number) => Self::Text(number.to_string()),
            DeValue::Float(number) => Self::Text(number.to_string()),
            DeValue::Array(items) => Self::List(
                items
                    .iter()
                    .map(|it| Self::from_toml(it.get_ref()))
                    .collect(),
            ),
            DeValue::Boolean(flag) => Self::Text(flag.to_string()),
            DeValue::Datetime(_) => Self::Other("a date"),
            DeValue::Table(_) => Self::Other("a table"),
        }
    }

    /// What would follow the `=` in a spec. A single value needs no quotes.
    pub(crate) fn typed(text: &str) -> Self {
        match DeValue::parse(text.trim()).as_ref().map(Spanned::get_ref) {
            Ok(value @ (DeValue::String(_) | DeValue::Array(_))) => Self::from_toml(value),
            _ => Self::Text(text.to_owned()),
        }
    }
}
