//! Touchstone files, each with the coupler's ports that it was measured at.

use std::path::Path;

use super::observed::Observed;
use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::formats::touchstone::{self, Network};

/// What a network analyser saw of one coupler: a four-port Touchstone file, or files of any number of ports.
///
/// Port 1 is the input, 2 the through, 3 the coupled and 4 the isolated port.
#[derive(Clone, Debug, Default)]
pub struct Measurement {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    network: Network,
    /// The coupler's, counted from 0, in the file's order.
    ports: Vec<usize>,
}

impl Measurement {
    /// Reads files that are named as on the command line: `part.s4p`, or `coupled.s2p:1,3` with the coupler's ports.
    ///
    /// # Errors
    /// As for [`with_file`](Self::with_file).
    pub fn from_files(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        files.into_iter().try_fold(Self::default(), |all, file| {
            let (path, ports) = split(file.as_ref());
            all.with(path, ports)
        })
    }

    /// Adds a file that was measured at the coupler's `ports`, in the file's order. In a file of over four ports, a 0 stands for one that is not the coupler's.
    ///
    /// # Errors
    /// If the file cannot be read, or `ports` are not as many as it has, or are not different numbers from 1 to 4.
    pub fn with_file(self, path: impl AsRef<Path>, ports: &[usize]) -> Result<Self> {
        let from_zero = ports.iter().map(|port| port.wrapping_sub(1));
        self.with(path.as_ref(), Some(from_zero.collect()))
    }

    fn with(mut self, path: &Path, named: Option<Vec<usize>>) -> Result<Self> {
        let (network, name) = (
            touchstone::from_file(path, touchstone::PASSIVE)?,
            printable(&path.to_string_lossy()),
        );
        let count = network.impedances.len();
        let ports = named
            .or((count == 4).then(|| vec![0, 1, 2, 3]))
            .unwrap_or_default();
        let is_wrong = |i: usize| {
            (count <= 4 || ports[i] != usize::MAX)
                && (ports[i] > 3 || ports[..i].contains(&ports[i]))
        };
        if ports.len() != count || (0..count).any(is_wrong) || ports.iter().all(|it| *it > 3) {
            let example = (1..=count).map(|it| {
                if it > 4 {
                    0
                } else if count == 2 {
                    2 * it - 1
                } else {
                    it
                }
                .to_string()
            });
            let example = Vec::from_iter(example).join(",");
            return Err(Error::input(
                format!("{name} needs {count} different ports of the coupler named after it"),
                format!(
                    "write {name}:{example}, in the file's order; 1 is the input, 2 the through, 3 the coupled and 4 the isolated port, and any further port is 0"
                ),
            ));
        }
        self.files.push(File {
            name,
            network,
            ports,
        });
        Ok(self)
    }

    /// The data referred to `impedance`, and warnings about them.
    pub(crate) fn observed(&self, impedance: f64) -> (Observed, Vec<String>) {
        let (mut observed, mut warnings) = (Observed::default(), Vec::new());
        for File {
            name,
            network,
            ports,
        } in &self.files
        {
            warnings.extend(network.remarks.iter().map(|it| format!("{name} {it}")));
            let entry =
                |place: &usize| format!("S{}{}", place / ports.len() + 1, place % ports.len() + 1);
            if !network.absent.is_empty() {
                let entries = Vec::from_iter(network.absent.iter().take(16).map(entry)).join(", ");
                warnings.push(format!(
                    "{name} has only zeros for {entries}, which are left out as not measured"
                ));
            }
            if ports.len() < 4 && network.impedances.iter().any(|it| *it != impedance) {
                warnings.push(format!("{name} is converted to {impedance} ohm, which holds only if the other ports were ended in {impedance} ohm"));
            }
            observed.add(network, ports, impedance);
        }
        (observed, warnings)
    }
}

/// The path, and the ports after its last colon, counted from 0.
fn split(file: &Path) -> (&Path, Option<Vec<usize>>) {
    let named = file.to_str().filter(|_| !file.exists()).and_then(|text| {
        let (path, ports) = text.rsplit_once(':')?;
        let digits = ports.chars().filter(|c| !",-pP ".contains(*c));
        let ports = digits
            .map(|c| Some((c.to_digit(10)? as usize).wrapping_sub(1)))
            .collect::<Option<_>>()?;
        Some((Path::new(path), Some(ports)))
    });
    named.unwrap_or((file, None))
}
