//! An output folder holds one order: a run replaces the files of the one before, and loses none that it did not write.
//!
//! A `record` says which files a run wrote, and a `plan` what becomes of those that are there.
//! Runs take turns at the folder. A second record stands from before the first rename until after the last,
//! so that a later run knows every file of one that was killed.

mod plan;
mod record;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub(super) use self::plan::{GERBER, GERBER_ZIP};
use self::plan::{Plan, shown};
use self::record::{FINISHED, UNFINISHED};
pub(super) use self::record::{Kind, Owner, Record};
use crate::base::error::{Error, Result};
use crate::base::files::{Staging, Step};
use crate::base::folder_lock::FolderLock;
use crate::base::text::checksum;

/// What a run left in its folder.
#[derive(Debug, Default)]
pub(crate) struct Written {
    pub files: Vec<PathBuf>,
    /// What became of the earlier files.
    pub warnings: Vec<String>,
}

/// The files of one run, in memory, with their record.
#[derive(Clone, Debug)]
pub(super) struct Bundle {
    kind: Kind,
    stem: String,
    files: Vec<(String, Vec<u8>)>,
    /// Of those files, and as a file itself.
    record: Record,
    record_file: (String, Vec<u8>),
}

impl Bundle {
    /// `files` are names, relative to the output folder, and contents.
    pub fn new(kind: Kind, stem: String, files: Vec<(String, Vec<u8>)>) -> Self {
        let mut bundle = Self {
            kind,
            stem,
            files: Vec::new(),
            record: Record::default(),
            record_file: Default::default(),
        };
        bundle.extend(files);
        bundle
    }

    fn owner(&self) -> Owner<'_> {
        Owner {
            kind: self.kind,
            stem: &self.stem,
        }
    }

    /// Adds the file that is called after the run, with this ending.
    pub fn add(&mut self, ending: &str, bytes: Vec<u8>) {
        self.extend([(format!("{}.{ending}", self.stem), bytes)]);
    }

    pub fn extend(&mut self, files: impl IntoIterator<Item = (String, Vec<u8>)>) {
        for (name, bytes) in files {
            self.record.add(&name, checksum(&bytes));
            self.files.push((name, bytes));
        }
        self.record_file = self.record.file(self.owner());
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let all = self.files.iter().chain([&self.record_file]);
        all.map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
    }

    /// Writes all the files into `folder`, or none.
    pub fn deliver(&self, folder: &Path) -> Result<Written> {
        let staging = Staging::new(folder)?;
        for (name, bytes) in self.files() {
            staging.add(name, bytes)?;
        }
        Ok(Written {
            warnings: replace(staging, self.owner(), &self.record)?,
            files: self.files().map(|(name, _)| folder.join(name)).collect(),
        })
    }
}

/// Puts the staged files in the place of `owner`'s earlier ones, and returns the warnings.
/// They are the files that `new` lists, and its own [file](Record::file).
pub(super) fn replace(staging: Staging, owner: Owner<'_>, new: &Record) -> Result<Vec<String>> {
    let folder = &staging.folder().to_owned();
    let (_lock, mut warnings) = take_turn(folder);
    let old = Record::read(folder, owner);
    let known = old.union(new);
    let plan = Plan::of_order(folder, owner, [&old, new, &known]);
    let (mut steps, notes) = plan.clearing();
    warnings.extend(notes);
    warnings.extend(plan.left(&format!(
        "still holds files that are no part of this {}",
        owner.command()
    )));
    warnings.extend(plan.neighbours());

    let journal = owner.record(UNFINISHED);
    staging.add(&journal, known.text().as_bytes())?;
    // It is the first step, unless a stranger's file of its name must be moved.
    let namesake = steps
        .iter()
        .position(|step| matches!(step, Step::Move(name, _) if *name == journal));
    steps.insert(
        namesake.map_or(0, |at| at + 1),
        Step::Place(journal.clone()),
    );
    let names = new.names().into_iter().map(String::from);
    steps.extend(names.chain([owner.record(FINISHED)]).map(Step::Place));
    steps.push(Step::Remove(journal));
    staging.take(&steps)?;
    Ok(warnings)
}

/// `error`, which refused a run of `owner`, with what `folder` now holds. Its markers, if it has any, replace those of an earlier refusal.
pub(super) fn refused(mut error: Error, owner: Owner<'_>, folder: &Path) -> Error {
    let (stem, markers) = (owner.stem, error.markers.take());
    if markers.is_none() && !folder.is_dir() {
        return error;
    }
    let name = format!("{stem}.lyrdb");
    let mark = || -> Result<Vec<String>> {
        let staging = markers.as_ref().map(|_| Staging::new(folder)).transpose()?;
        let _turn = take_turn(folder);
        let plan = Plan::of_refusal(folder, owner, markers.is_some());
        let (mut steps, mut notes) = plan.clearing();
        if let Some((staging, markers)) = staging.as_ref().zip(markers.as_ref()) {
            staging.add(&name, record::sealed(markers).as_bytes())?;
            steps.push(Step::Place(name.clone()));
            let path = shown(&folder.join(&name));
            notes.insert(
                0,
                format!("no mask was written; {path} marks the place for KLayout"),
            );
        }
        if !steps.is_empty() {
            staging
                .map_or_else(|| Staging::new(folder), Ok)?
                .take(&steps)?;
        }
        notes.extend(plan.left(&format!(
            "still holds the masks of an earlier {}",
            owner.command()
        )));
        if folder.join(owner.record(UNFINISHED)).exists() {
            notes.push(plan.interruption(owner));
        }
        Ok(notes)
    };
    match mark() {
        Ok(notes) => notes
            .iter()
            .for_each(|note| error.diagnostics[0].add_help(note)),
        Err(failure) => error.diagnostics.extend(failure.diagnostics),
    }
    error
}

/// The folder's lock, or else a warning: some network file systems have no locks.
fn take_turn(folder: &Path) -> (Option<FolderLock>, Vec<String>) {
    loop {
        return match FolderLock::wait(folder) {
            Ok(lock) => (Some(lock), Vec::new()),
            Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
            Err(cause) => {
                let warning = format!(
                    "cannot lock {}: {cause}. If another run wrote there at the same time, run this one again",
                    shown(folder)
                );
                (None, vec![warning])
            }
        };
    }
}
