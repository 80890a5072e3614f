//! Touchstone files that are joined by parts.

use std::path::Path;

use serde_json::{Value, json};

use super::outcome::{Outcome, Record, Sealed};
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::files::Staging;
use crate::base::names::file_stem;
use crate::base::text::printable;
use crate::output::json::number;
use crate::spec::{SpecBuilder, port_name};
use crate::study::network::Network;

/// Touchstone files, joined.
#[derive(Clone, Debug)]
pub struct Joining {
    network: Network,
    /// The names of the ports that are left.
    ports: Vec<String>,
    record: Record,
}

impl Session {
    /// Mounts the `[parts]` of `keys` on Touchstone `files`, whose ports are numbered on from one file to the next.
    /// It writes what is left into `folder` as `STEM.joined.sNp`, with the stem, the frequencies and the impedance of the first file.
    ///
    /// ```
    /// use deronde::{Session, Spec};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let pad = out.join("pad.s2p");
    /// std::fs::write(&pad, "# GHz S MA R 50\n6 0 0 0.5 0 0.5 0 0 0\n").unwrap();
    /// let keys = Spec::builder().set("parts.wire.ports", "P2,P3").set("parts.wire.inductance", "0.2 nH");
    /// let joined = Session::new().join([&pad, &pad], &keys, out)?;
    /// assert_eq!(joined.network().ports(), 2);
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Network::beside`] and [`Network::mount`], or if there is no file or no part, or a file cannot be read or written.
    pub fn join(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        keys: &SpecBuilder,
        folder: impl AsRef<Path>,
    ) -> Result<Joining> {
        let (mut files, parts) = (files.into_iter(), keys.parts()?);
        let Some(first) = files.next().filter(|_| !parts.is_empty()) else {
            return Err(Error::input(
                "there is nothing to join",
                "give at least one Touchstone file, and a part such as `load = { ports = [\"P4\"], resistance = 50 }` under [parts]",
            ));
        };
        let all = files.try_fold(Network::from_file(&first)?, |all, file| {
            all.beside_named(
                &Network::from_file(&file)?,
                &printable(&file.as_ref().to_string_lossy()),
            )
        })?;
        let (network, free) = all.with_parts(&parts)?;
        self.warn(network.warnings());
        let stem = file_stem(
            &first
                .as_ref()
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy(),
        );
        let staging = Staging::new(folder.as_ref())?;
        staging.add(
            &format!("{stem}.joined.s{}p", free.len()),
            network.to_touchstone()?.as_bytes(),
        )?;
        Ok(Joining {
            ports: free.into_iter().map(port_name).collect(),
            record: Record {
                judged: None,
                files: staging.commit()?,
                warnings: network.warnings.clone(),
            },
            network,
        })
    }
}

impl Joining {
    /// What is left.
    pub fn network(&self) -> &Network {
        &self.network
    }
}

impl Sealed for Joining {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        json!({ "ports": self.ports, "impedance_ohm": number(self.network.impedance) })
    }
}

impl Outcome for Joining {
    fn summary(&self) -> String {
        format!(
            "Ports that are left, in the file's order: {}\nReference impedance: {}\n\n{}",
            self.ports.join(", "),
            self.network.impedance(),
            self.record.written(|_| true)
        )
    }
}
