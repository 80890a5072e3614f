//! Designs de Ronde microstrip-slot couplers and writes their masks.

mod constants;
mod error;
mod geometry;
mod materials;
mod network;
mod spec;
mod stack;
mod synthesis;
mod text;
mod units;

pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use geometry::Geometry;
pub use network::SMatrix;
pub use num_complex::Complex64;
pub use spec::{Model, Spec, SpecBuilder};
pub use synthesis::Compensation;
pub use units::{Capacitance, Frequency, Impedance, Length};
