//! Hoffmann and Siegl 1982: impedances, compensation and S-parameters. Knows no widths.

/// How the slot mode, which is the faster, is delayed to keep step with the strip mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compensation {
    /// The slot runs on past the reference planes.
    #[default]
    Slot,
    /// A capacitor bridges the slot at each reference plane.
    Capacitor,
    /// The modes are left out of step.
    None,
}

impl Compensation {
    /// The name used in specs and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Slot => "slot",
            Self::Capacitor => "capacitor",
            Self::None => "none",
        }
    }
}
