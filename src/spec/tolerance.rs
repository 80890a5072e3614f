//! What may be off in a finished part, and by how much.

/// Something that varies from part to part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The top metal is narrower by this much.
    StripEtch,
    /// The ground's openings are wider by this much.
    SlotEtch,
    Height,
    Permittivity,
    Thickness,
    /// The ground is moved along the slot.
    OffsetX,
    /// The ground is moved across the slot.
    OffsetY,
    PocketDepth,
    /// The pocket is moved along the slot.
    PocketX,
    /// The pocket is moved across the slot.
    PocketY,
    LidHeight,
    /// Both capacitors are larger by this much.
    Capacitance,
    /// A splitter's load has this much more resistance.
    Load,
    /// A crossover's bond wires have this much more inductance.
    Wires,
}

impl Cause {
    pub const COUNT: usize = 14;
    pub const ALL: [Self; Self::COUNT] = [
        Self::StripEtch,
        Self::SlotEtch,
        Self::Height,
        Self::Permittivity,
        Self::Thickness,
        Self::OffsetX,
        Self::OffsetY,
        Self::PocketDepth,
        Self::PocketX,
        Self::PocketY,
        Self::LidHeight,
        Self::Capacitance,
        Self::Load,
        Self::Wires,
    ];

    /// The pocket's two directions share one key.
    pub const fn key(self) -> &'static str {
        match self {
            Self::StripEtch => "tolerance.strip_etch",
            Self::SlotEtch => "tolerance.slot_etch",
            Self::Height => "tolerance.height",
            Self::Permittivity => "tolerance.permittivity",
            Self::Thickness => "tolerance.thickness",
            Self::OffsetX => "tolerance.offset_x",
            Self::OffsetY => "tolerance.offset_y",
            Self::PocketDepth => "tolerance.pocket_depth",
            Self::PocketX | Self::PocketY => "tolerance.pocket_position",
            Self::LidHeight => "tolerance.lid_height",
            Self::Capacitance => "tolerance.capacitance",
            Self::Load => "tolerance.load_resistance",
            Self::Wires => "tolerance.wire_inductance",
        }
    }

    /// The key without its table, and with the direction where it serves two.
    pub fn name(self) -> &'static str {
        match self {
            Self::PocketX => "pocket_position_x",
            Self::PocketY => "pocket_position_y",
            _ => self.key().trim_start_matches("tolerance."),
        }
    }

    /// The key of the housing without which there is no such cause.
    pub fn needs(self) -> Option<&'static str> {
        match self {
            Self::PocketDepth | Self::PocketX | Self::PocketY => Some("housing.pocket_depth"),
            Self::LidHeight => Some("housing.lid_height"),
            _ => None,
        }
    }

    /// The unit in which it is reported, and how many of those make an SI unit.
    pub fn unit(self) -> (&'static str, f64) {
        match self {
            Self::Permittivity => ("", 1.0),
            Self::Capacitance => ("pF", 1e12),
            Self::Load => ("ohm", 1.0),
            Self::Wires => ("nH", 1e9),
            _ => ("um", 1e6),
        }
    }

    /// `value` with its unit.
    pub fn show(self, value: f64) -> String {
        let (unit, scale) = self.unit();
        format!(
            "{} {unit}",
            crate::base::units::significant(value * scale, 3)
        )
        .trim_end()
        .to_owned()
    }
}

/// A tolerance as a spec gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    /// In SI units.
    Absolute(f64),
    /// Of the nominal value.
    Percent(f64),
}

/// What `[tolerance]` gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    /// In the order of [`Cause::ALL`].
    pub given: [Option<Amount>; Cause::COUNT],
    /// Whether every value within a tolerance is as likely as any other. If not, a tolerance is three standard deviations.
    pub uniform: bool,
}
