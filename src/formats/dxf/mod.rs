//! DXF.

mod binary;
mod carrier;
mod drawing;
mod entities;
mod nesting;
mod read;
mod records;
mod splines;
mod survey;
mod write;

pub(crate) use self::carrier::carrier;
pub(super) use self::read::parse;
pub(crate) use self::write::{UNIT_NOTE, file};
