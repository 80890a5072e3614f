//! Where a coupler's ports lie, if not at its corners, and what that takes.

use std::ops::{Index, IndexMut};

use super::layer::Layer;
use crate::coupler::chip::Package;
use crate::coupler::response::Drive;

/// A splitter by its load, or an inline coupler by its crossover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pinout {
    FilmLoad,
    ChipLoad,
    Underpass,
    Wires,
}

impl Pinout {
    pub const ALL: [Self; 4] = [Self::FilmLoad, Self::ChipLoad, Self::Underpass, Self::Wires];

    pub fn is_splitter(self) -> bool {
        matches!(self, Self::FilmLoad | Self::ChipLoad)
    }

    /// As `layout.pinout` has it.
    pub fn name(self) -> &'static str {
        if self.is_splitter() {
            "splitter"
        } else {
            "inline"
        }
    }

    /// The key that chooses its load or its crossover, and the value of that.
    pub fn choice(self) -> (&'static str, &'static str) {
        match self {
            Self::FilmLoad => ("layout.termination", "film"),
            Self::ChipLoad => ("layout.termination", "chip"),
            Self::Underpass => ("layout.crossover", "underpass"),
            Self::Wires => ("layout.crossover", "wire"),
        }
    }

    /// Those of [`Layer::OPTIONAL`] that it draws on.
    pub fn layers(self) -> &'static [Layer] {
        match self {
            Self::FilmLoad => &[Layer::Vias, Layer::Resistor],
            Self::ChipLoad | Self::Underpass => &[Layer::Vias],
            Self::Wires => &[],
        }
    }

    /// The sizes that it has.
    #[rustfmt::skip]
    pub fn sizes(self) -> &'static [Size] {
        use Size::*;
        match self {
            Self::FilmLoad => &[BendWidth, UpperBendWidth, ReturnBendWidth, LowerBendWidth, Via, LoadPadWidth, FilmLength, ThroughTrim],
            Self::ChipLoad => &[BendWidth, UpperBendWidth, ReturnBendWidth, LowerBendWidth, Via, LoadPadWidth, LoadNeckLength, ThroughTrim],
            Self::Underpass => &[BendWidth, UpperBendWidth, ReturnBendWidth, LowerBendWidth, ExitBendWidth, Via, CrossingWidth, CrossingLength, BridgeGap, BridgeWidth, BridgePadWidth, BridgeClearance, ThroughTrim, InputTrim],
            Self::Wires => &[BendWidth, UpperBendWidth, ReturnBendWidth, LowerBendWidth, ExitBendWidth, CrossingWidth, CrossingLength, CrossingPadWidth, BridgeGap, BridgeWidth, BridgePadWidth, ThroughTrim, InputTrim],
        }
    }

    pub fn drive(self) -> Drive {
        if self.is_splitter() {
            Drive::Splitter
        } else {
            Drive::Each
        }
    }
}

/// A length of a load, a crossover, a bend or a delay line. `key_table.rs` says what each is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Size {
    BendWidth,
    UpperBendWidth,
    ReturnBendWidth,
    LowerBendWidth,
    ExitBendWidth,
    Via,
    LoadPadWidth,
    LoadNeckLength,
    FilmLength,
    CrossingWidth,
    CrossingLength,
    CrossingPadWidth,
    BridgeGap,
    BridgeWidth,
    BridgePadWidth,
    BridgeClearance,
    ThroughTrim,
    InputTrim,
}

impl Size {
    #[rustfmt::skip]
    pub const ALL: [Self; 18] = [
        Self::BendWidth, Self::UpperBendWidth, Self::ReturnBendWidth, Self::LowerBendWidth, Self::ExitBendWidth, Self::Via, Self::LoadPadWidth, Self::LoadNeckLength, Self::FilmLength,
        Self::CrossingWidth, Self::CrossingLength, Self::CrossingPadWidth, Self::BridgeGap, Self::BridgeWidth, Self::BridgePadWidth, Self::BridgeClearance, Self::ThroughTrim, Self::InputTrim,
    ];

    /// Only the whole cell shows what a bend's width should be.
    pub fn is_bend(self) -> bool {
        matches!(
            self,
            Self::BendWidth
                | Self::UpperBendWidth
                | Self::ReturnBendWidth
                | Self::LowerBendWidth
                | Self::ExitBendWidth
        )
    }

    pub const fn key(self) -> &'static str {
        match self {
            Self::BendWidth => "layout.bend_width",
            Self::UpperBendWidth => "layout.upper_bend_width",
            Self::ReturnBendWidth => "layout.return_bend_width",
            Self::LowerBendWidth => "layout.lower_bend_width",
            Self::ExitBendWidth => "layout.exit_bend_width",
            Self::Via => "layout.cell_via_diameter",
            Self::LoadPadWidth => "layout.load_pad_width",
            Self::LoadNeckLength => "layout.load_neck_length",
            Self::FilmLength => "layout.film_length",
            Self::CrossingWidth => "layout.crossing_width",
            Self::CrossingLength => "layout.crossing_length",
            Self::CrossingPadWidth => "layout.crossing_pad_width",
            Self::BridgeGap => "layout.bridge_gap",
            Self::BridgeWidth => "layout.bridge_width",
            Self::BridgePadWidth => "layout.bridge_pad_width",
            Self::BridgeClearance => "layout.bridge_clearance",
            Self::ThroughTrim => "layout.through_trim",
            Self::InputTrim => "layout.input_trim",
        }
    }
}

/// A value for each [`Size`].
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sizes<T>(pub [T; Size::ALL.len()]);

impl<T> Index<Size> for Sizes<T> {
    type Output = T;

    fn index(&self, size: Size) -> &T {
        &self.0[size as usize]
    }
}

impl<T> IndexMut<Size> for Sizes<T> {
    fn index_mut(&mut self, size: Size) -> &mut T {
        &mut self.0[size as usize]
    }
}

/// What `[layout]` asks of a pinout, in metres. `None` leaves the choice to the layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PinoutOptions {
    pub kind: Pinout,
    /// Whether top and bottom change places.
    pub is_mirrored: bool,
    /// That of a chip load.
    pub package: Package,
    pub port_pitch: Option<f64>,
    pub bend_radius: Option<f64>,
    pub sizes: Sizes<Option<f64>>,
}
