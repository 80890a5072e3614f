//! GDSII.

mod read;
mod records;
mod write;

pub(super) use self::read::parse;
pub(crate) use self::write::{covers, file, member, overview};
