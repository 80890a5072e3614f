//! One file format a module, each from the same layout or design to bytes.

pub(crate) mod catalogue;
pub(crate) mod csv;
pub(crate) mod dxf;
pub(crate) mod fab;
pub(crate) mod gds;
pub(crate) mod gerber;
pub(crate) mod json;
pub(crate) mod klayout;
mod layers;
pub(crate) mod lock;
pub(crate) mod lyp;
pub(crate) mod lyrdb;
pub(crate) mod markup;
pub(crate) mod report;
pub(crate) mod study;
pub(crate) mod svg;
pub(crate) mod touchstone;

use crate::error::{Diagnostic, Error, ErrorKind};

/// The program, as files name their origin.
const GENERATOR: &str = concat!("deronde ", env!("CARGO_PKG_VERSION"));

/// The encoder of `format` refused data that this crate made.
fn encoding_failed(format: &str, cause: impl std::fmt::Display) -> Error {
    let message = format!("cannot encode the {format} file: {cause}");
    let help = "this is a fault in deronde: please report it with the spec";
    Error::new(ErrorKind::Io, vec![Diagnostic::new(message, help)])
}
