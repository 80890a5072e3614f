//! A document's values, each checked against its own key, and the problems found so far.

use std::collections::BTreeMap;

use super::document::{Document, in_order};
use super::key::split;
use super::key_table;
use super::part::Part;
use super::value::{Raw, Value};
use crate::base::error::{Diagnostic, Result};

/// The value of the key at `$path`, which is of the kind `$kind`.
macro_rules! get {
    ($checked:expr, $path:literal, $kind:ident) => {
        match $checked.value($path) {
            Some(Value::$kind(value)) => Some(value.to_owned()),
            _ => None,
        }
    };
}
pub(super) use get;

pub(super) struct Checked<'a> {
    document: &'a Document,
    values: BTreeMap<&'static str, Value>,
    /// The keys whose values follow from other keys.
    implied: Vec<&'static str>,
    problems: Vec<Diagnostic>,
    pub warnings: Vec<String>,
    pub parts: Vec<Part>,
}

impl<'a> Checked<'a> {
    pub fn new(document: &'a Document) -> Self {
        let mut problems = document.problems.clone();
        let mut checked = Self {
            document,
            parts: document.parts.read(document.path.as_deref(), &mut problems),
            values: BTreeMap::new(),
            implied: Vec::new(),
            problems,
            warnings: Vec::new(),
        };
        for key in key_table::all() {
            let read = match (document.entries.get(key.path), key.default) {
                (Some(entry), _) => entry.raw.as_ref().map(|raw| key.kind.read(raw)),
                (None, _) if checked.mentions(key.path) => None,
                (None, default) => default.map(|text| key.kind.read(&Raw::Text(text.into()))),
            };
            match read {
                Some(Ok(value)) => _ = checked.values.insert(key.path, value),
                Some(Err(error)) => {
                    for fault in error.diagnostics() {
                        let message = format!("{}: {}", key.path, fault.message());
                        checked.refuse(key.path, message, fault.help());
                    }
                }
                None => {}
            }
        }
        checked
    }

    /// The key's value or default. `None` where it has neither, or a problem has been reported.
    pub fn value(&self, path: &str) -> Option<&Value> {
        debug_assert!(
            key_table::all().any(|key| key.path == path),
            "no key {path}"
        );
        self.values.get(path)
    }

    pub fn number(&self, path: &str) -> Option<f64> {
        match self.value(path) {
            Some(Value::Number(number)) => Some(*number),
            _ => None,
        }
    }

    /// The chosen name, spelt as its key lists it.
    pub fn choice(&self, path: &str) -> Option<&'static str> {
        match self.value(path) {
            Some(Value::Choice(name)) => Some(name),
            _ => None,
        }
    }

    pub fn flag(&self, path: &str) -> Option<bool> {
        match self.value(path) {
            Some(Value::Flag(flag)) => Some(*flag),
            _ => None,
        }
    }

    /// The key's value as it was written.
    pub fn text(&self, path: &str) -> Option<&str> {
        match &self.document.entries.get(path)?.raw {
            Some(Raw::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// Whether the keys describe a mask that is only read.
    pub fn reads_a_mask(&self) -> bool {
        self.document.reads_a_mask
    }

    /// Whether the key is given, well or badly.
    pub fn gives(&self, path: &str) -> bool {
        self.document.entries.contains_key(path)
    }

    /// Whether the key is given or implied, or a misspelt or misplaced key probably stands for it.
    pub fn mentions(&self, path: &str) -> bool {
        self.gives(path) || self.document.meant.contains(&path) || self.implied.contains(&path)
    }

    /// Gives an absent key the value that follows from others. `None` where a problem with those has been reported.
    pub fn imply(&mut self, path: &'static str, number: Option<f64>) {
        self.implied.push(path);
        self.values
            .extend(number.map(|number| (path, Value::Number(number))));
    }

    /// Reports a problem at the key's line or, where it is absent, where it should be added.
    pub fn refuse(
        &mut self,
        path: &'static str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        let document = self.document;
        let mut problem = Diagnostic::new(message, help);
        problem.key = Some(path);
        let location = match document.entries.get(path) {
            Some(entry) => entry.location.clone(),
            None => {
                let header = document.headers.get(split(path).0);
                header.or(document.end.as_ref()).cloned()
            }
        };
        problem.location = location.map(Box::new);
        self.problems.push(problem);
    }

    /// Reports the key if it is missing. `otherwise` ends the advice with another way out.
    pub fn require(&mut self, path: &'static str, otherwise: &str) {
        let missing = key_table::all().find(|key| key.path == path && !self.mentions(path));
        if let Some(key) = missing {
            let (name, example, table) = (key.name(), key.kind.example(), key.table());
            self.refuse(
                path,
                format!("{path} is missing: {}", key.doc),
                format!("add a line such as `{name} = {example}` under [{table}]{otherwise}"),
            );
        }
    }

    /// `result`, or else every problem in the order of the input.
    pub fn finish<T>(self, result: Option<T>) -> Result<T> {
        match result {
            Some(result) if self.problems.is_empty() => Ok(result),
            _ => {
                debug_assert!(!self.problems.is_empty(), "a value was lost in silence");
                Err(in_order(self.problems))
            }
        }
    }
}
