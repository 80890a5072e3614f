//! The results of the field solvers, kept between runs.
//!
//! An entry is one file, renamed into place whole and ended by its checksum. One that cannot be read
//! or written is simply computed, so the cache changes only the time that a run takes.

use std::any::type_name;
use std::fmt::Debug;
use std::path::PathBuf;
use std::{env, fs};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::error::{Diagnostic, Error, ErrorKind, Result};
use crate::base::files::write_file;
use crate::base::text::checksum;
use crate::spec::{Model, key_path};

/// In bytes. A mask of 64 ports at 1,001 frequencies takes 66 MB.
const LARGEST_ENTRY: u64 = 200_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Cache {
    /// The folder, and what tells this program on this processor from any other.
    place: Option<(PathBuf, String)>,
}

impl Cache {
    pub const NONE: Self = Self { place: None };

    /// The cache under `XDG_CACHE_HOME`, or else in the system's usual place.
    pub fn of_user() -> Self {
        let absolute = |variable| {
            env::var_os(variable)
                .map(PathBuf::from)
                .filter(|it| it.is_absolute())
        };
        let home = absolute("XDG_CACHE_HOME")
            .or_else(|| absolute("LOCALAPPDATA"))
            .or_else(|| Some(env::home_dir()?.join(".cache")));
        home.map_or(Self::NONE, |home| Self::in_folder(home.join("deronde")))
    }

    /// The cache in `folder`, which is made when the first entry is written.
    pub fn in_folder(folder: PathBuf) -> Self {
        let program = env::current_exe()
            .and_then(fs::metadata)
            .ok()
            .and_then(|it| Some((it.len(), it.modified().ok()?)));
        // The last bits of a solve depend on the vector instructions.
        let identity = program.map(|program| {
            format!(
                "{} {program:?} {:?}",
                env!("CARGO_PKG_VERSION"),
                std::mem::discriminant(&pulp::Arch::new())
            )
        });
        Self {
            place: Some(folder).zip(identity),
        }
    }

    /// What `compute` gives. It must depend on nothing but `inputs`. The closed forms are quicker than a file.
    pub fn remember<T: Serialize + DeserializeOwned>(
        &self,
        model: Model,
        inputs: &dyn Debug,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some((folder, identity)) = self.place.as_ref().filter(|_| model != Model::ClosedForm)
        else {
            return compute();
        };
        let key = checksum(format!("{identity} {} {inputs:?}", type_name::<T>()).as_bytes());
        let path = folder.join(&key[..2]).join(&key[2..]);
        let seal = |bytes: &[u8]| {
            Sha256::new()
                .chain_update(&key)
                .chain_update(bytes)
                .finalize()
        };
        let stored = || {
            let bytes = fs::metadata(&path)
                .ok()
                .filter(|it| it.is_file() && it.len() <= LARGEST_ENTRY)
                .and_then(|_| fs::read(&path).ok())?;
            let (body, sum) = bytes.split_last_chunk::<32>()?;
            let entry: Entry<T> =
                (seal(body)[..] == sum[..]).then(|| postcard::from_bytes(body).ok())??;
            Some(entry.map_err(Error::from))
        };
        stored().unwrap_or_else(|| {
            let outcome = compute();
            let entry: Entry<&T> = outcome.as_ref().map_err(StoredError::from);
            // A pipe in the entry's place would wait for a reader.
            if let Ok(mut bytes) = postcard::to_allocvec(&entry)
                && (bytes.len() as u64) < LARGEST_ENTRY
                && (!path.exists() || path.is_file())
            {
                bytes.extend(seal(&bytes));
                let _ = write_file(&path, &bytes);
            }
            outcome
        })
    }
}

/// A refusal takes longer to find than a design, so it is kept too.
type Entry<T> = std::result::Result<T, StoredError>;

/// An error without its places in a file, which the next spec has of its own.
#[derive(Serialize, Deserialize)]
struct StoredError {
    is_unmet: bool,
    /// Each problem's message, remedy and key.
    problems: Vec<[String; 3]>,
}

impl From<&Error> for StoredError {
    fn from(error: &Error) -> Self {
        let problem = |it: &Diagnostic| {
            [it.message(), it.help(), it.key.unwrap_or_default()].map(String::from)
        };
        Self {
            is_unmet: error.kind() == ErrorKind::Unmet,
            problems: error.diagnostics.iter().map(problem).collect(),
        }
    }
}

impl From<StoredError> for Error {
    fn from(stored: StoredError) -> Self {
        let problem = |[message, help, key]: [String; 3]| {
            let mut problem = Diagnostic::new(message, help);
            problem.key = key_path(&key);
            problem
        };
        let kind = if stored.is_unmet {
            ErrorKind::Unmet
        } else {
            ErrorKind::Input
        };
        Self::new(kind, stored.problems.into_iter().map(problem).collect())
    }
}
