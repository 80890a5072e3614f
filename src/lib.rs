//! Designs de Ronde microstrip-slot couplers and writes their masks.
//!
//! A [`Spec`] says what is wanted, [`design`] finds the [`Design`] that meets it, and a
//! [`Package`] holds its files.
//!
//! ```
//! let spec: deronde::Spec = r#"
//!     model = "closed-form"
//!     coupler = { frequency = "6 GHz", coupling = "3 dB" }
//!     substrate = { permittivity = 9.8, height = "0.635 mm" }
//! "#
//! .parse()?;
//! let design = deronde::design(&spec)?;
//! println!("the slot is {} wide", design.geometry().slot_width());
//!
//! let package = deronde::Package::new(&design)?;
//! assert!(package.files().any(|(name, _)| name == "coupler.gds"));
//! # Ok::<(), deronde::Error>(())
//! ```

mod cache;
mod cli;
mod constants;
mod design;
mod dimension;
mod error;
mod export;
mod files;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod geometry;
mod import;
mod layer;
mod layout;
mod least_squares;
mod limits;
mod lines;
mod markup;
mod mask;
mod materials;
mod mode;
mod names;
mod network;
mod package;
mod process;
mod progress;
mod roots;
mod rules;
mod simulation;
mod solver;
mod spec;
mod stack;
mod stored;
mod study;
mod synthesis;
#[cfg(test)]
mod testing;
mod text;
mod tolerance;
mod units;

pub use cli::run_command_line;
pub use design::{Design, Losses, design};
pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use geometry::Geometry;
pub use layout::{Layer, Layout, Point, Polygon, Port};
pub use mode::Mode;
pub use network::SMatrix;
pub use num_complex::Complex64;
pub use package::Package;
pub use spec::{Model, Spec, SpecBuilder};
pub use synthesis::{Circuit, Compensation, Synthesis};
pub use units::{Capacitance, Frequency, Impedance, Length};
