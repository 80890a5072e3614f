//! `[library]`: the values that each key takes in turn.

use toml::de::{DeTable, DeValue};

use crate::base::error::{Diagnostic, Error, Location, Result};
use crate::base::sorting::Sorting;
use crate::base::text::{folded, quoted};
use crate::spec::key::Key;
use crate::spec::keys::find_table;
use crate::spec::source::{MOST_PROBLEMS, Source};
use crate::spec::value::{Kind, Raw, Value};

/// One value of one key.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub path: &'static str,
    pub raw: Raw,
    /// The same for every way of writing the value.
    pub shown: String,
    pub location: Location,
}

impl Setting {
    pub fn new(
        key: &'static Key,
        raw: Raw,
        location: &Location,
    ) -> std::result::Result<Self, Diagnostic> {
        match key.kind.read(&raw) {
            Ok(value) => Ok(Self {
                path: key.path,
                shown: key.kind.show(&value),
                raw,
                location: location.clone(),
            }),
            Err(error) => Err(about(key, &error, location)),
        }
    }
}

fn about(key: &Key, error: &Error, location: &Location) -> Diagnostic {
    let fault = &error.diagnostics[0];
    Diagnostic::new(format!("{}: {}", key.path, fault.message()), fault.help()).at(location)
}

/// Alternatives, each of which sets some keys.
pub(super) type Axis = Vec<Vec<Setting>>;

#[derive(Clone, Debug)]
pub(in crate::spec) struct Variations {
    pub header: Location,
    pub(super) axes: Vec<Axis>,
    /// The CSV file, relative to the library file.
    pub(super) rows: Option<(String, Location)>,
}

impl Variations {
    pub fn at(header: Location) -> Self {
        Self {
            header,
            axes: Vec::new(),
            rows: None,
        }
    }

    /// Adds `items`, whose names follow `prefix`.
    pub fn add(
        &mut self,
        source: &Source,
        prefix: &str,
        items: &DeTable<'_>,
        problems: &mut Vec<Diagnostic>,
    ) {
        let mut items = Vec::from_iter(items);
        items.order_by_key(|(name, _)| name.span().start);
        for (name, value) in items {
            let (here, path) = (
                source.locate(name.span()),
                format!("{prefix}{}", name.get_ref()),
            );
            if problems.len() >= MOST_PROBLEMS {
                return;
            } else if source.mended.contains(&here.line) {
                continue;
            }
            match value.get_ref() {
                DeValue::Table(inner) if find_table(&path).is_some() => {
                    self.add(source, &format!("{path}."), inner, problems)
                }
                DeValue::String(file) if folded(&path) == "rows" => {
                    self.rows = Some((file.to_string(), source.locate(value.span())))
                }
                _ if folded(&path) == "rows" => problems.push(
                    Diagnostic::new("rows must name one CSV file", "write rows = \"parts.csv\"")
                        .at(&here),
                ),
                _ => match Key::named(&path)
                    .map_err(|(_, problem)| problem.at(&here))
                    .and_then(|key| axis(key, value.get_ref(), &source.locate(value.span())))
                {
                    Ok(axis) => self.axes.push(axis),
                    Err(problem) => problems.push(problem),
                },
            }
        }
    }
}

fn axis(
    key: &'static Key,
    value: &DeValue<'_>,
    here: &Location,
) -> std::result::Result<Axis, Diagnostic> {
    let values = match (value, Raw::from_toml(value)) {
        (DeValue::Table(range), _) => {
            steps(key, range).map_err(|error| about(key, &error, here))?
        }
        // One band is a list itself.
        (_, Raw::List(items))
            if !matches!(
                (key.kind, items.first()),
                (Kind::Band(_), Some(Raw::Text(_)))
            ) =>
        {
            items
        }
        (_, one) => vec![one],
    };
    if values.is_empty() {
        return Err(Diagnostic::new(
            format!("{} has an empty list", key.path),
            "give it at least one value, or remove it",
        )
        .at(here));
    }
    values
        .into_iter()
        .map(|raw| Ok(vec![Setting::new(key, raw, here)?]))
        .collect()
}

/// The values of a range.
fn steps(key: &Key, range: &DeTable<'_>) -> Result<Vec<Raw>> {
    let refuse = |message: &str| {
        Error::input(
            message,
            "write a range as { from = \"4 GHz\", to = \"8 GHz\", step = \"1 GHz\" }, or with count = 5 in place of step",
        )
    };
    let mut parts: [Option<String>; 4] = Default::default();
    for (name, value) in range {
        let index = match folded(name.get_ref()).as_str() {
            "from" | "start" => 0,
            "to" | "stop" => 1,
            "step" => 2,
            "count" | "points" => 3,
            _ => {
                return Err(refuse(&format!(
                    "a range has no {}",
                    quoted(name.get_ref())
                )));
            }
        };
        let Raw::Text(text) = Raw::from_toml(value.get_ref()) else {
            return Err(refuse("each part of a range is one value"));
        };
        parts[index] = Some(text);
    }
    let [from, to, step, count] = parts;
    let end = |text: Option<String>| match (
        key.kind.read(&Raw::Text(
            text.ok_or_else(|| refuse("a range needs from and to"))?,
        ))?,
        key.kind.measure(),
    ) {
        (Value::Number(number), Some(measure)) => Ok((number, measure)),
        _ => Err(Error::input(
            "only a number can take a range",
            "write a list of its values",
        )),
    };
    let ((from, measure), (to, _)) = (end(from)?, end(to)?);
    let (step, count) = match (step, count) {
        (Some(step), None) => {
            let step = measure.parse(&step)?.abs();
            (
                step.copysign(to - from),
                ((to - from).abs() / step + 1e-9).floor() + 1.0,
            )
        }
        (None, Some(count)) => {
            let count = crate::base::units::parse::COUNT.parse(&count)?;
            ((to - from) / (count - 1.0).max(1.0), count)
        }
        _ => return Err(refuse("a range needs either step or count")),
    };
    if !(1.0..=MOST_MEMBERS as f64).contains(&count) || count.fract() != 0.0 {
        return Err(Error::input(
            format!("a range must have from 1 to {MOST_MEMBERS} values"),
            "change its step or its count",
        ));
    }
    // A value that should be zero is only near it.
    let value = |n: usize| {
        Some(from + step * n as f64)
            .filter(|it| it.abs() > 1e-9 * step.abs())
            .unwrap_or(0.0)
    };
    Ok((0..count as usize)
        .map(|n| Raw::Text(measure.show(value(n))))
        .collect())
}

/// The most couplers in a library.
pub(super) const MOST_MEMBERS: usize = 100_000;
