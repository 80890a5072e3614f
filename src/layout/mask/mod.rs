//! From finished shapes to what a mask's files hold.
//!
//! A [`Master`] is an order's shapes, whether a design or a user drew them. Its [`Mask`] is biased, in the chosen tone, and under the vertex cap.

mod bias;
mod drawn;
mod holes;
mod master;
mod panel;
mod pieces;
mod remark;
mod triangles;
mod written;

pub(crate) use self::bias::etched;
pub(crate) use self::drawn::Drawn;
pub(crate) use self::holes::Hole;
pub(crate) use self::master::{Finish, Master};
pub(crate) use self::panel::Panel;
pub(crate) use self::remark::Remark;
pub(crate) use self::written::Mask;
