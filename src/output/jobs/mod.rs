//! The jobs of a [`Session`], one a file, each with its options and its [`Outcome`].

mod build;
mod check;
mod fit;
mod install;
mod join;
mod library;
mod materials;
mod openems;
mod outcome;
mod package;
mod panel;
mod panel_fit;
mod section;
mod session;
mod simulate;
mod tolerance;
mod verification;

pub use self::build::Build;
pub use self::check::{CheckOptions, Fault, MaskCheck};
pub use self::fit::FitOptions;
pub use self::install::{Installation, install_klayout};
pub use self::join::Joining;
pub use self::library::{LibraryBuild, LibraryCell, LibraryOptions};
pub use self::materials::{Materials, materials};
pub use self::openems::{OpenEmsModel, VerifyOptions};
pub use self::outcome::Outcome;
pub use self::package::{MaskPackage, PackageOptions};
pub use self::panel::PanelBuild;
pub use self::panel_fit::PanelFit;
pub use self::session::Session;
pub use self::simulate::{MaskSimulation, SimulateOptions};
pub use self::tolerance::{YieldEstimate, YieldOptions};
pub use self::verification::Verification;
