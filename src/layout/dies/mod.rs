//! The dies of a first order, and their places on a blank. Lengths are nanometres.

mod die;
mod monitors;
mod packing;
mod standards;

pub(crate) use self::die::{Die, assembled, smallest_board};
pub(crate) use self::monitors::{Verniers, monitors};
pub(crate) use self::packing::{Item, Packing};
pub(crate) use self::standards::Kit;
