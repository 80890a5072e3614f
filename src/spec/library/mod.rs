//! A library file: a spec, and the ways in which its members differ from it.

mod names;
mod rows;
mod variations;
mod warnings;

use std::path::Path;
use std::sync::Arc;

pub(super) use self::variations::Variations;
use self::variations::{Axis, MOST_MEMBERS, Setting};
use super::document::{Document, Entry, FREQUENCIES, in_order};
use super::file::SpecFile;
use super::key_table;
use super::model::Model;
use super::resolve::resolve;
use super::source::MOST_PROBLEMS;
use super::validated::{Origin, Spec};
use super::value::{Kind, Raw};
use crate::base::error::{Diagnostic, Error, Location, Result};
use crate::base::parallel::Pace::Together;
use crate::base::text;

/// The largest CSV file, in bytes.
const ROWS_LIMIT: usize = 20_000_000;

/// One coupler of a library.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    /// Legal in GDS and as a file's name, and unique in any case.
    pub cell: String,
    /// Its value of each of [`Library::keys`]; empty where it has the library's own.
    pub values: Vec<String>,
    pub spec: Spec,
}

/// The couplers of a library file: a spec with a `[library]` table.
///
/// [`Session::read_library`](crate::Session::read_library) reads one, and
/// [`Session::build_library`](crate::Session::build_library) designs and writes it.
#[derive(Clone, Debug)]
pub struct Library {
    pub(crate) name: String,
    /// The keys that vary, as `table.key`.
    pub(crate) keys: Vec<&'static str>,
    pub(crate) members: Vec<Member>,
    pub(crate) warnings: Vec<String>,
}

impl Library {
    /// The name of its files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each coupler's cell name and spec. There is at least one.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (&str, &Spec)> {
        self.members.iter().map(|it| (it.cell.as_str(), &it.spec))
    }

    /// What was accepted in the input, but may not be what was meant. A build repeats these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same library with [`Spec::with_model`] applied to every member.
    #[must_use]
    pub fn with_model(self, model: Model) -> Self {
        self.map(|spec| spec.with_model(model))
    }

    /// The same library with [`Spec::forced`] applied to every member.
    #[must_use]
    pub fn forced(self) -> Self {
        self.map(Spec::forced)
    }

    fn map(self, change: impl Fn(Spec) -> Spec) -> Self {
        let changed = |member: Member| Member {
            spec: change(member.spec),
            ..member
        };
        Self {
            members: self.members.into_iter().map(changed).collect(),
            ..self
        }
    }

    pub(crate) fn from_file(path: &Path) -> Result<Self> {
        let file = SpecFile::read(path)?;
        let rows = |name: &str| rows_beside(path, name);
        let mut library = Self::parse(&file.path, &file.decoded.text, &file.stem, rows)?;
        library.warnings.extend(file.warning_about(&library.name));
        Ok(library)
    }

    /// `read` gives the path and the text of the CSV file of this name.
    pub(crate) fn parse(
        file: &str,
        text: &str,
        default_name: &str,
        read: impl FnOnce(&str) -> Result<(String, String)>,
    ) -> Result<Self> {
        Self::from_document(Document::parse(file, text)?, file, default_name, read)
    }

    /// Of a `document` that was read from a file, and may have been changed since.
    pub(super) fn of(document: Document) -> Result<Self> {
        let (path, stem) = (
            document.path.clone().unwrap_or_default(),
            document.stem.clone().unwrap_or_default(),
        );
        Self::from_document(document, &path.to_string_lossy(), &stem, |name| {
            rows_beside(&path, name)
        })
    }

    fn from_document(
        mut base: Document,
        file: &str,
        default_name: &str,
        read: impl FnOnce(&str) -> Result<(String, String)>,
    ) -> Result<Self> {
        let library = base.library.take();
        if !base.problems.is_empty() {
            return Err(in_order(base.problems));
        }
        let Some(Variations {
            header,
            mut axes,
            rows,
        }) = library.filter(|it| !it.axes.is_empty() || it.rows.is_some())
        else {
            let help = "add [library], and under it lists such as frequency = [\"4 GHz\", \"6 GHz\"], or rows = \"parts.csv\"";
            return Err(Error::input(
                format!("{} has no [library] with anything in it", text::brief(file)),
                help,
            ));
        };
        if let Some((name, location)) = rows {
            let (path, text) = read(&name).map_err(|mut error| {
                error.diagnostics[0].location = Some(Box::new(location));
                error
            })?;
            axes.insert(0, rows::parse(&path, &text)?);
        }
        let name = take_name(&mut base)?.unwrap_or(default_name.to_owned());
        let varied = varied_keys(&axes)?;
        let combinations = combinations(&axes, &header)?;
        let (cells, mut warnings) = names::cells(&name, &combinations)?;
        warnings.extend(overridden(&base, &varied));

        let keys = Vec::from_iter(varied.into_iter().filter(|path| *path != "name"));
        let base = Arc::new(base);
        let named = combinations
            .iter()
            .zip(cells)
            .filter_map(|it| Some((it.0, it.1?)));
        let members = Together.map(named, |(settings, cell)| {
            Member::new(&base, settings, cell, &keys)
        });
        let mut problems = Vec::new();
        for problem in members
            .iter()
            .filter_map(|it| it.as_ref().err())
            .flat_map(|it| &it.diagnostics)
        {
            if problems.len() < MOST_PROBLEMS && !problems.contains(problem) {
                problems.push(problem.clone());
            }
        }
        if !problems.is_empty() {
            return Err(in_order(problems));
        }
        Ok(Self {
            name,
            keys,
            members: members.into_iter().flatten().collect(),
            warnings,
        })
    }
}

/// The path and the text of the CSV file `name`, beside the library's `file`.
fn rows_beside(file: &Path, name: &str) -> Result<(String, String)> {
    let path = file.with_file_name(name);
    Ok((
        path.to_string_lossy().into_owned(),
        text::read(&path, ROWS_LIMIT)?.text,
    ))
}

impl Member {
    fn new(
        base: &Arc<Document>,
        settings: &[&Setting],
        cell: String,
        keys: &[&'static str],
    ) -> Result<Self> {
        let mut document = Document::clone(base);
        if settings.iter().any(|it| FREQUENCIES.contains(&it.path)) {
            document.forget_frequency();
        }
        document.entries.extend(settings.iter().map(|it| {
            (
                it.path,
                Entry {
                    raw: Some(it.raw.clone()),
                    location: Some(it.location.clone()),
                },
            )
        }));
        let value = |path: &&str| {
            settings
                .iter()
                .find(|it| it.path == *path)
                .map(|it| it.shown.clone())
                .unwrap_or_default()
        };
        let values = resolve(&document, &cell).map_err(|mut error| {
            // Only a row of a CSV file can leave out a key that others have.
            let is_column = |path: &str| keys.iter().any(|it| *it == path || FREQUENCIES.contains(it) && FREQUENCIES.contains(&path));
            for problem in &mut error.diagnostics {
                if let Some(row) = settings.first().filter(|_| problem.key.is_some_and(|it| is_column(it) && !document.entries.contains_key(it))) {
                    let help = "fill in this row's cell, or give the key in the library file for all such rows";
                    *problem = Diagnostic::new(format!("in row {}, {}", row.location.line, problem.message()), help).at(&row.location);
                }
            }
            error
        })?;
        let changes = settings.iter().map(|it| (it.path, it.raw.clone()));
        let name = ("name", Raw::Text(values.name.clone()));
        let origin = Origin {
            document: base.clone(),
            changes: changes.chain([name]).collect(),
        };
        Ok(Self {
            spec: Spec::new(values, origin),
            values: keys.iter().map(value).collect(),
            cell,
        })
    }
}

/// The library's own name, which is no member's.
fn take_name(base: &mut Document) -> Result<Option<String>> {
    let Some(Entry {
        raw: Some(raw),
        location,
    }) = base.entries.remove("name")
    else {
        return Ok(None);
    };
    let name = Kind::Name.read(&raw).map_err(|mut error| {
        error.diagnostics[0].location = location.map(Box::new);
        error
    })?;
    Ok(Some(Kind::Name.show(&name)))
}

/// In the order of the table of keys. A key may vary along one axis only.
fn varied_keys(axes: &[Axis]) -> Result<Vec<&'static str>> {
    let mut varied = Vec::new();
    for path in key_table::all().map(|key| key.path) {
        let mut givers = axes
            .iter()
            .filter_map(|axis| axis.iter().flatten().find(|it| it.path == path));
        varied.extend(givers.next().map(|it| it.path));
        if let Some(again) = givers.next() {
            return Err(in_order(vec![
                Diagnostic::new(
                    format!("{path} is varied twice"),
                    "keep one list or column for it",
                )
                .at(&again.location),
            ]));
        }
    }
    Ok(varied)
}

/// One alternative from each axis, in every way. The last axis changes fastest.
fn combinations<'a>(axes: &'a [Axis], header: &Location) -> Result<Vec<Vec<&'a Setting>>> {
    let count: f64 = axes.iter().map(|axis| axis.len() as f64).product();
    if count > MOST_MEMBERS as f64 {
        let message = format!(
            "the library has at least {} couplers, and the limit is {MOST_MEMBERS}",
            crate::base::units::significant(count, 3)
        );
        return Err(in_order(vec![
            Diagnostic::new(message, "shorten its lists, or split it into several files")
                .at(header),
        ]));
    }
    let extended = |all: Vec<Vec<&'a Setting>>, axis: &'a Axis| {
        all.iter()
            .flat_map(|start| {
                axis.iter()
                    .map(move |more| start.iter().copied().chain(more).collect())
            })
            .collect()
    };
    Ok(axes.iter().fold(vec![Vec::new()], extended))
}

/// Warnings for a material or a preset that varies under a value that overrides it.
fn overridden(base: &Document, varied: &[&str]) -> impl Iterator<Item = String> {
    let pairs = [
        ("substrate.material", "substrate.permittivity"),
        ("substrate.material", "substrate.loss_tangent"),
        ("substrate.material", "substrate.permittivity_in_plane"),
        ("metal.material", "metal.conductivity"),
        ("backing.material", "backing.permittivity"),
        ("backing.material", "backing.loss_tangent"),
        ("process.preset", "process.min_width"),
        ("process.preset", "process.min_gap"),
    ];
    let is_fixed = |path: &str| {
        !varied.contains(&path)
            && matches!(
                base.entries.get(path),
                Some(Entry {
                    raw: Some(Raw::Text(_)),
                    ..
                })
            )
    };
    let found = Vec::from_iter(
        pairs
            .into_iter()
            .filter(|(material, value)| varied.contains(material) && is_fixed(value)),
    );
    found.into_iter().map(|(material, value)| {
        format!("{material} varies, but {value} is given and overrides it in every cell")
    })
}
