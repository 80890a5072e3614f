//! The list of the files that a build wrote, with their checksums, as `sha256sum --check` reads it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path};

use crate::base::text::{checksum, file_checksum};

const HEADING: &str = "# The files that deronde wrote. It replaces only those that still match.\n";
/// The ending of a record.
pub(super) const FINISHED: &str = "sha256";
/// The ending of the record that stands while files are renamed. It lists both the old ones and the new.
pub(super) const UNFINISHED: &str = "unfinished";

/// The command that writes a set of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Build,
    Library,
    Package,
    Panel,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Build, Self::Library, Self::Package, Self::Panel];
}

/// Whose files they are. A later run of the same command under the same name replaces them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Owner<'a> {
    pub kind: Kind,
    pub stem: &'a str,
}

impl<'a> Owner<'a> {
    pub fn build(stem: &'a str) -> Self {
        Self {
            kind: Kind::Build,
            stem,
        }
    }

    /// Each that may write Gerber files under this name.
    pub(super) fn of_orders(stem: &'a str) -> impl Iterator<Item = Self> {
        let kinds = Kind::ALL.into_iter().filter(|kind| *kind != Kind::Library);
        kinds.map(move |kind| Self { kind, stem })
    }

    /// The owner of the file `name`, if that is a record with this `ending`.
    pub(super) fn of_record(name: &'a str, ending: &str) -> Option<Self> {
        let (stem, command) = name
            .strip_suffix(ending)?
            .strip_suffix('.')?
            .rsplit_once('.')?;
        Kind::ALL
            .map(|kind| Self { kind, stem })
            .into_iter()
            .find(|owner| owner.command() == command)
    }

    pub(super) fn command(self) -> &'static str {
        match self.kind {
            Kind::Build => "build",
            Kind::Library => "library",
            Kind::Package => "package",
            Kind::Panel => "panel",
        }
    }

    pub(super) fn record(self, ending: &str) -> String {
        format!("{}.{}.{ending}", self.stem, self.command())
    }
}

/// Names, relative to the output folder, each with a checksum.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record(BTreeSet<(String, String)>);

impl Record {
    /// All that `owner` is known to have written into `folder`, in runs that finished or did not.
    /// A record that cannot be read vouches for nothing.
    pub(super) fn read(folder: &Path, owner: Owner<'_>) -> Self {
        let texts = [FINISHED, UNFINISHED].map(|ending| body(&folder.join(owner.record(ending))));
        let lines = texts.iter().flatten().flat_map(|text| text.lines());
        let is_inside = |name: &str| {
            let mut parts = Path::new(name).components();
            parts.all(|part| matches!(part, Component::Normal(_)))
        };
        let entry = |line: &str| {
            let (sum, name) = line.split_once("  ")?;
            is_inside(name).then(|| (name.to_owned(), sum.to_owned()))
        };
        Self(lines.filter_map(entry).collect())
    }

    pub fn add(&mut self, name: &str, sum: String) {
        self.0.insert((name.to_owned(), sum));
    }

    /// In order, and each once.
    pub(super) fn names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.0.iter().map(|(name, _)| name.as_str()));
        names.dedup();
        names
    }

    pub(super) fn lists(&self, name: &str) -> bool {
        let mut from = self.0.range((name.to_owned(), String::new())..);
        from.next().is_some_and(|(listed, _)| listed == name)
    }

    /// Whether the file `name` in `folder` is one that is listed, byte for byte.
    pub(super) fn vouches_for(&self, folder: &Path, name: &str) -> bool {
        let (path, matches) = (folder.join(name), |sum| {
            self.0.contains(&(name.to_owned(), sum))
        });
        self.lists(name) && path.is_file() && file_checksum(&path).is_ok_and(matches)
    }

    pub(super) fn union(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }

    pub(super) fn text(&self) -> String {
        let lines = self.0.iter().map(|(name, sum)| format!("{sum}  {name}\n"));
        String::from_iter([HEADING.to_owned()].into_iter().chain(lines))
    }

    /// Its name and contents as `owner`'s file.
    pub fn file(&self, owner: Owner<'_>) -> (String, Vec<u8>) {
        (owner.record(FINISHED), self.text().into_bytes())
    }
}

/// The lines of the record at `path`, if it is one.
pub(super) fn body(path: &Path) -> Option<String> {
    let text = String::from_utf8(contents(path)?).ok()?;
    Some(text.strip_prefix(HEADING.trim_end())?.to_owned())
}

/// `None` for all but a plain file that can be read. A pipe would never end.
pub(super) fn contents(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

/// `xml` with its own checksum at its end, for a file that is written without a record.
pub(super) fn sealed(xml: &str) -> String {
    format!(
        "{xml}<!-- SHA-256 of the above: {} -->\n",
        checksum(xml.as_bytes())
    )
}

/// Whether the file at `path` is as [`sealed`] made it.
pub(super) fn is_sealed(path: &Path) -> bool {
    let text = contents(path).and_then(|bytes| String::from_utf8(bytes).ok());
    text.is_some_and(|text| {
        text.rfind("<!--")
            .is_some_and(|end| sealed(&text[..end]) == text)
    })
}
