//! `[parts]`, whose names are the user's own. Each is a table of [`KEYS`].

use std::collections::BTreeMap;
use std::path::Path;

use toml::Spanned;
use toml::de::DeValue;

use super::key::{Key, key};
use super::part::{Device, Part, problem};
use super::source::{MOST_PROBLEMS, Source};
use super::value::{Kind, Range, Raw, Value};
use crate::base::error::{Diagnostic, Error, Location, Result};
use crate::base::sorting::Sorting;
use crate::base::text::{brief, folded, is_blank, nearest, quoted};
use crate::base::units::parse::{CAPACITANCE, INDUCTANCE, RESISTANCE};
use crate::em::join::Series;

pub(super) const TABLE: &str = "parts";
const MOST_PARTS: usize = 1000;
const EXAMPLE: &str =
    "under [parts], write each as in `load = { ports = [\"P4\"], resistance = \"50 ohm\" }`";

#[rustfmt::skip]
pub(super) static KEYS: [Key; 5] = [
    key("parts.ports", Kind::Name, "the ports that the part takes, in the order of its own").mistaken(&["port", "pins", "nodes", "between"]),
    key("parts.resistance", Kind::Quantity(Range::new(&RESISTANCE, 0.0, 1e12, "0 to 1e12 ohm")), "the resistance in series").mistaken(&["r", "resistor", "impedance", "value"]),
    key("parts.inductance", Kind::Quantity(Range::new(&INDUCTANCE, 0.0, 1.0, "0 to 1 H")), "the inductance in series").mistaken(&["l", "inductor"]),
    key("parts.capacitance", Kind::Quantity(Range::new(&CAPACITANCE, 0.0, 1.0, "0 to 1 F")), "the capacitance in series").mistaken(&["c", "capacitor"]),
    key("parts.file", Kind::Name, "a Touchstone file, relative to the spec").mistaken(&["touchstone", "path", "model", "s2p"]),
];

/// One part, with its values as they were written.
#[derive(Clone, Debug)]
struct Written {
    name: String,
    location: Option<Location>,
    values: BTreeMap<&'static str, (Raw, Option<Location>)>,
    /// Whether a key of it is unknown. What it then lacks is not reported as well.
    has_slip: bool,
}

/// In the order of the input.
#[derive(Clone, Debug, Default)]
pub(super) struct PartTable(Vec<Written>);

impl PartTable {
    /// Takes the value of `parts` in a file.
    pub fn add(
        &mut self,
        source: &Source,
        table: &Spanned<DeValue<'_>>,
        problems: &mut Vec<Diagnostic>,
    ) {
        let misshapen = |what: &str, here: Location| {
            let problem = Diagnostic::new(format!("{what} must be one table"), EXAMPLE);
            (!source.mended.contains(&here.line)).then(|| problem.at(&here))
        };
        let DeValue::Table(parts) = table.get_ref() else {
            return problems.extend(misshapen(TABLE, source.locate(table.span())));
        };
        if parts.len() > MOST_PARTS {
            let message = format!(
                "there are {} parts, and the limit is {MOST_PARTS}",
                parts.len()
            );
            return problems.push(
                Diagnostic::new(message, "a port takes one part at most")
                    .at(&source.locate(table.span())),
            );
        }
        let mut parts = Vec::from_iter(parts);
        parts.order_by_key(|(name, _)| name.span().start);
        for (name, values) in parts {
            let (here, name) = (source.locate(name.span()), name.get_ref());
            let DeValue::Table(values) = values.get_ref() else {
                problems.extend(misshapen(&format!("part {}", quoted(name)), here));
                continue;
            };
            if self.find(name).is_some() {
                let help = "give each part a name of its own; names are the same in any case";
                problems.push(problem(name, &Some(here), "it is given twice", help));
                continue;
            }
            let part = self.named(name, Some(here));
            for (key, value) in values.iter().take(MOST_PROBLEMS) {
                let (raw, here) = (
                    Raw::from_toml(value.get_ref()),
                    Some(source.locate(key.span())),
                );
                match part.set(key.get_ref(), raw, Some(source.locate(value.span()))) {
                    Ok(false) => {}
                    Ok(true) => problems.push(problem(
                        name,
                        &here,
                        &format!("{} is given twice", brief(key.get_ref())),
                        "keep one of the two",
                    )),
                    Err(error) => problems.extend(located(name, &here, "", &error)),
                }
            }
        }
    }

    /// Gives or replaces `NAME.KEY`.
    pub fn set(&mut self, path: &str, raw: Raw) -> Vec<Diagnostic> {
        let Some((name, key)) = path.rsplit_once('.') else {
            let help =
                "name one of its keys, as in parts.load.ports=P4 or parts.load.resistance=50";
            return vec![problem(path, &None, "no key is named", help)];
        };
        let error = self.named(name, None).set(key, raw, None).err();
        error.map_or(Vec::new(), |error| located(name, &None, "", &error))
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.0
            .iter()
            .position(|part| part.name.to_lowercase() == name.to_lowercase())
    }

    fn named(&mut self, name: &str, location: Option<Location>) -> &mut Written {
        let index = self.find(name).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(Written {
                name: name.to_owned(),
                location,
                values: BTreeMap::new(),
                has_slip: false,
            });
        }
        &mut self.0[index]
    }

    /// The sound parts. A file that the spec at `path` names is relative to that.
    pub fn read(&self, path: Option<&Path>, problems: &mut Vec<Diagnostic>) -> Vec<Part> {
        let folder = path.and_then(Path::parent);
        self.0
            .iter()
            .filter_map(|part| part.read(folder, problems))
            .collect()
    }
}

/// The problems of `error`, each after `lead`, as those of the part `name`.
fn located(name: &str, location: &Option<Location>, lead: &str, error: &Error) -> Vec<Diagnostic> {
    let each = error.diagnostics().iter();
    each.map(|it| {
        problem(
            name,
            location,
            &format!("{lead}{}", it.message()),
            it.help(),
        )
    })
    .collect()
}

impl Written {
    /// Whether it replaces a value.
    fn set(&mut self, name: &str, raw: Raw, location: Option<Location>) -> Result<bool> {
        if let Some(key) = KEYS.iter().find(|key| key.name() == folded(name)) {
            return Ok(self.values.insert(key.name(), (raw, location)).is_some());
        }
        self.has_slip = true;
        let spellings = KEYS.iter().flat_map(|key| {
            key.mistaken
                .iter()
                .copied()
                .chain([key.name()])
                .map(move |it| (it, key))
        });
        let near = nearest(name, spellings).unwrap_or(&KEYS[0]);
        let names = KEYS.each_ref().map(Key::name).join(", ");
        Err(Error::input(
            format!("unknown key {}", quoted(name)),
            format!(
                "the nearest is `{}` ({})\nthe keys of a part are {names}",
                near.name(),
                near.doc
            ),
        ))
    }

    fn location(&self, key: &str) -> Option<Location> {
        self.values
            .get(key)
            .and_then(|(_, location)| location.clone())
    }

    /// The value of `key`, if it is given and `read` takes it.
    fn value<T>(
        &self,
        key: &str,
        problems: &mut Vec<Diagnostic>,
        read: impl Fn(&Raw) -> Result<T>,
    ) -> Option<T> {
        let (raw, location) = self.values.get(key)?;
        read(raw)
            .inspect_err(|error| {
                problems.extend(located(&self.name, location, &format!("{key}: "), error))
            })
            .ok()
    }

    fn read(&self, folder: Option<&Path>, problems: &mut Vec<Diagnostic>) -> Option<Part> {
        let before = problems.len();
        if let Err(error) = Kind::Name.read(&Raw::Text(self.name.clone())) {
            problems.push(problem(
                &self.name,
                &self.location,
                &format!("the name {}", error.diagnostics[0].message()),
                EXAMPLE,
            ));
        }
        let ports = self.value("ports", problems, ports);
        let file = self.value("file", problems, file);
        let amounts = [1, 2, 3].map(|row| {
            match self.value(KEYS[row].name(), problems, |raw| KEYS[row].kind.read(raw)) {
                Some(Value::Number(amount)) => Some(amount),
                _ => None,
            }
        });
        if self.has_slip || problems.len() > before {
            return None;
        }
        let [resistance, inductance, capacitance] = amounts;
        let (location, message, help) = match (ports, file, amounts.iter().any(Option::is_some)) {
            (None, ..) => (self.location.clone(), "it has no ports".to_owned(), EXAMPLE),
            (_, None, false) => (
                self.location.clone(),
                "it has no value".to_owned(),
                "give it a resistance, an inductance, a capacitance or a file; resistance = 0 is a plain join",
            ),
            (_, Some(_), true) => (
                self.location("file"),
                "it has both a file and a value".to_owned(),
                "keep the file, or else the resistance, inductance and capacitance",
            ),
            (Some(ports), None, true) if ports.len() > 2 => (
                self.location("ports"),
                format!("R, L and C cannot take {} ports", ports.len()),
                "give one port for a part to the ground, or two for a part between them",
            ),
            (Some(ports), file, _) => {
                // One from the command line is relative to the current folder.
                let folder = folder
                    .filter(|_| self.location("file").is_some())
                    .unwrap_or(Path::new(""));
                let device = match file {
                    Some(file) => Device::File(file.clone(), folder.join(file)),
                    None => Device::Series(Series {
                        resistance,
                        inductance,
                        capacitance,
                    }),
                };
                let locations = ["ports", "file"].map(|key| self.location(key));
                return Some(Part {
                    name: self.name.clone(),
                    ports,
                    device,
                    locations,
                });
            }
        };
        problems.push(problem(&self.name, &location, &message, help));
        None
    }
}

/// From a list, or from one text with commas.
fn ports(raw: &Raw) -> Result<Vec<usize>> {
    let refuse =
        |found: String| Error::input(found, "write a list of ports, as in [\"P5\", \"P6\"]");
    let port = |text: &str| {
        let name = text.replace(is_blank, "").to_lowercase();
        let digits = ["port", "p"]
            .iter()
            .find_map(|lead| name.strip_prefix(lead))
            .unwrap_or(&name);
        let index = digits
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1));
        index.ok_or_else(|| refuse(format!("{} is not a port", quoted(text))))
    };
    match raw {
        Raw::Text(text) => text.trim_matches(['[', ']']).split(',').map(port).collect(),
        Raw::List(items) if items.is_empty() => Err(refuse("the list is empty".to_owned())),
        Raw::List(items) => Ok(items
            .iter()
            .map(ports)
            .collect::<Result<Vec<_>>>()?
            .concat()),
        Raw::Other(words) => Err(refuse(format!("found {words}"))),
    }
}

fn file(raw: &Raw) -> Result<String> {
    match raw {
        Raw::Text(text) if !text.trim_matches(is_blank).is_empty() => {
            Ok(text.trim_matches(is_blank).to_owned())
        }
        _ => Err(Error::input(
            "this is not the name of one file",
            "write it as in \"amplifier.s2p\"",
        )),
    }
}
