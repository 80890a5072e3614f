//! Text in; a validated spec, or every problem with it, out.
//!
//! `source` makes the text sound TOML; `document` flattens it to the keys that `keys` lists;
//! `checked` reads each `value`; and `resolve` and `stack` apply the rules between keys.
//! The result is the `values` of a [`Spec`], which nothing can change.

mod builder;
mod checked;
mod document;
mod entries;
mod fabrication;
mod file;
mod frequencies;
pub(crate) mod judgement;
mod key;
mod key_table;
mod keys;
mod launch;
mod layer;
mod library;
pub(crate) mod limits;
pub(crate) mod materials;
mod model;
mod panel;
mod part;
mod part_table;
mod pinout;
pub(crate) mod plies;
pub(crate) mod process;
mod resolve;
mod schema;
mod setting;
mod source;
mod stack;
mod tables;
mod templates;
#[cfg(test)]
mod tests;
pub(crate) mod thickness;
pub(crate) mod tolerance;
mod unused;
mod validated;
mod value;
mod values;

pub use self::builder::SpecBuilder;
pub(crate) use self::entries::entries;
pub(crate) use self::fabrication::Fabrication;
pub(crate) use self::frequencies::{SweepRange, band_frequencies, judged_frequencies};
pub(crate) use self::key::split;
pub(crate) use self::keys::key_path;
pub(crate) use self::launch::{Launch, Revision};
pub use self::layer::Layer;
pub use self::library::Library;
pub(crate) use self::library::Member;
pub use self::model::Model;
pub(crate) use self::panel::{PanelSpec, Stock};
pub(crate) use self::part::{Device, Part, port_name};
pub(crate) use self::pinout::{Pinout, PinoutOptions, Size, Sizes};
pub(crate) use self::setting::Setting;
pub(crate) use self::stack::Layers;
pub(crate) use self::tables::layout::{BoardOptions, LaunchOptions, LayoutOptions};
pub(crate) use self::tables::output::{Blank, DxfUnit, LayerId, OutputOptions, Tone};
pub use self::validated::Spec;
