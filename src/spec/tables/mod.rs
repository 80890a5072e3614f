//! The tables about making the mask. Each file holds one table's keys, reads them, and writes
//! them back with nothing left open, for the lock file.

pub(super) mod layout;
pub(super) mod output;
pub(super) mod pinout;
pub(super) mod process;
pub(super) mod resistor;
pub(super) mod surroundings;
pub(super) mod tolerance;
