//! Touchstone.

mod read;
#[cfg(test)]
mod tests;
mod waves;
mod write;

#[cfg(any(test, fuzzing))]
pub(crate) use self::read::parse;
pub(crate) use self::read::{ACTIVE, Network, PASSIVE, from_file};
pub(crate) use self::write::file;
