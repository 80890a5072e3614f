//! A part that is mounted on ports.

use std::path::PathBuf;

use crate::base::error::{Diagnostic, Location};
use crate::base::text::quoted;
use crate::em::join::Series;

/// The name of the port with this index from zero.
pub(crate) fn port_name(index: usize) -> String {
    format!("P{}", index.wrapping_add(1))
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Device {
    Series(Series),
    /// A Touchstone file, as the spec names it and as it is opened.
    File(String, PathBuf),
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// The user's own text. Writers escape it.
    pub name: String,
    /// Counted from 0, in the order of the part's own.
    pub ports: Vec<usize>,
    pub device: Device,
    /// Where the spec gives its ports, and its file.
    pub(super) locations: [Option<Location>; 2],
}

/// Where it was written does not count.
impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.ports, &self.device) == (&other.name, &other.ports, &other.device)
    }
}

impl Part {
    /// One that no spec names.
    pub fn new(name: String, ports: Vec<usize>, series: Series) -> Self {
        Self {
            name,
            ports,
            device: Device::Series(series),
            locations: [None, None],
        }
    }

    /// A problem at the line of its ports. `message` follows its name.
    pub fn of_ports(&self, message: &str, help: &str) -> Diagnostic {
        problem(&self.name, &self.locations[0], message, help)
    }

    /// The same at the line of its file.
    pub fn of_file(&self, message: &str, help: &str) -> Diagnostic {
        problem(&self.name, &self.locations[1], message, help)
    }
}

pub(super) fn problem(
    name: &str,
    location: &Option<Location>,
    message: &str,
    help: &str,
) -> Diagnostic {
    let mut problem = Diagnostic::new(format!("part {}: {message}", quoted(name)), help);
    problem.location = location.clone().map(Box::new);
    problem
}
