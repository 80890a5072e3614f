//! Replacing a set of files all together or not at all.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::{Error, Result};

/// Files that wait in a hidden folder inside their destination, and so on the same file system.
/// Dropping it discards them.
pub(crate) struct Staging {
    folder: PathBuf,
    hidden: TempDir,
    entries: Vec<Entry>,
}

struct Entry {
    staged: PathBuf,
    target: PathBuf,
    /// A second name for the file that `target` held before.
    earlier: Option<PathBuf>,
}

impl Staging {
    pub fn new(folder: &Path) -> Result<Self> {
        // The temporary folder's own error would name a path that the user never gave.
        let failed = |cause: io::Error| Error::io("write to", folder, &cause.kind().into());
        fs::create_dir_all(folder).map_err(|cause| Error::io("make the folder", folder, &cause))?;
        Ok(Self {
            folder: folder.to_owned(),
            hidden: TempDir::with_prefix_in(".deronde-", folder).map_err(failed)?,
            entries: Vec::new(),
        })
    }

    /// Stages `bytes` as the file `name`.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let target = self.folder.join(name);
        let staged = self.hidden.path().join(self.entries.len().to_string());
        let failed = |cause| Error::io("write", &target, &cause);
        fs::write(&staged, bytes).map_err(failed)?;
        if let Some((subfolder, _)) = name.rsplit_once('/') {
            fs::create_dir_all(self.folder.join(subfolder)).map_err(failed)?;
        }
        let earlier = keep(&target, staged.with_extension("earlier")).map_err(failed)?;
        self.entries.push(Entry {
            staged,
            target,
            earlier,
        });
        Ok(())
    }

    /// Renames every file into place. If one cannot be, those before it are put back.
    pub fn commit(self) -> Result<Vec<PathBuf>> {
        for (done, entry) in self.entries.iter().enumerate() {
            if let Err(cause) = fs::rename(&entry.staged, &entry.target) {
                self.entries[..done].iter().for_each(Entry::undo);
                return Err(Error::io("write", &entry.target, &cause));
            }
        }
        Ok(self.entries.into_iter().map(|entry| entry.target).collect())
    }
}

impl Entry {
    /// A failure here goes unreported, in favour of the one that caused it.
    fn undo(&self) {
        let _ = match &self.earlier {
            Some(earlier) => fs::rename(earlier, &self.target),
            None => fs::remove_file(&self.target),
        };
    }
}

/// Writes the whole file, or leaves what was there. Its folder is made if it is missing.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        // A pipe or a device must not be replaced.
        if path.exists() && !path.is_file() {
            return fs::write(path, bytes);
        }
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let hidden = TempDir::with_prefix_in(".deronde-", folder)?;
        let staged = hidden.path().join("file");
        fs::write(&staged, bytes)?;
        fs::rename(staged, path)
    };
    // The cause's own text would name the temporary folder.
    write().map_err(|cause| Error::io("write", path, &cause.kind().into()))
}

/// Keeps the file at `target`, if there is one, as `spare` too.
fn keep(target: &Path, spare: PathBuf) -> io::Result<Option<PathBuf>> {
    match fs::symlink_metadata(target) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(cause),
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(_) => {
            fs::hard_link(target, &spare).or_else(|_| fs::copy(target, &spare).map(drop))?;
            Ok(Some(spare))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_rename_puts_the_earlier_files_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::write(path("kept"), "old").unwrap();
        let mut staging = Staging::new(folder.path()).unwrap();
        for name in ["kept", "fresh", "blocked"] {
            staging.add(name, b"new").unwrap();
        }
        assert_eq!(fs::read(path("kept")).unwrap(), b"old");
        fs::create_dir(path("blocked")).unwrap();

        assert!(
            staging
                .commit()
                .unwrap_err()
                .to_string()
                .contains("blocked")
        );
        assert_eq!(fs::read(path("kept")).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
