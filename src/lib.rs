//! Designs de Ronde microstrip-slot couplers and writes their masks.
//!
//! A [`Spec`] says what is wanted, [`design`] finds the [`Design`] that meets it, and a
//! [`Package`] holds its files. A [`Session`] runs every job of the command, with a cache and progress;
//! each gives an [`Outcome`].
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

mod base;
mod cli;
mod coupler;
mod design;
mod dimension;
mod em;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod layout;
mod output;
mod spec;
mod study;
#[cfg(test)]
mod testing;

pub use num_complex::Complex64;

pub use base::error::{Diagnostic, Error, ErrorKind, Result, Suggestion};
pub use base::miss::Miss;
pub use base::units::parse::parse_decibels;
pub use base::units::{Capacitance, Frequency, Impedance, Length};
pub use cli::run_command_line;
pub use coupler::geometry::Geometry;
pub use coupler::response::SMatrix;
pub use coupler::synthesis::{Circuit, Compensation, Synthesis};
pub use design::{Design, Losses};
pub use em::mode::Mode;
pub use layout::{Layout, Point, Polygon, Port};
pub use output::jobs::{
    Build, CheckOptions, Fault, FitOptions, Installation, Joining, LibraryBuild, LibraryCell,
    LibraryOptions, MaskCheck, MaskPackage, MaskSimulation, Materials, OpenEmsModel, Outcome,
    PackageOptions, PanelBuild, PanelFit, Session, SimulateOptions, Verification, VerifyOptions,
    YieldEstimate, YieldOptions, install_klayout, materials,
};
pub use output::json::JSON_FORMAT;
pub use output::package::Package;
pub use spec::limits::Verdict;
pub use spec::materials::{Metal, Substrate};
pub use spec::{Layer, Library, Model, Spec, SpecBuilder};
pub use study::comparison::Difference;
pub use study::correction::Correction;
pub use study::designer::design;
pub use study::fit::Fit;
pub use study::measurement::Measurement;
pub use study::network::Network;
pub use study::section::{Modes, SectionOptions};
pub use study::tolerance::{Sensitivity, Statistics};
