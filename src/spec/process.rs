//! Process rules, and the presets that hold the usual ones.

/// A rule of a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    MinWidth,
    MinGap,
    EdgeClearance,
    WidthTolerance,
    Registration,
    Grid,
    MaxVertices,
    MinVia,
    MinRing,
    MinResistorWidth,
    MinResistorGap,
    MinResistorOverlap,
}

impl Rule {
    pub const ALL: [Self; 12] = [
        Self::MinWidth,
        Self::MinGap,
        Self::EdgeClearance,
        Self::WidthTolerance,
        Self::Registration,
        Self::Grid,
        Self::MaxVertices,
        Self::MinVia,
        Self::MinRing,
        Self::MinResistorWidth,
        Self::MinResistorGap,
        Self::MinResistorOverlap,
    ];

    pub const fn key(self) -> &'static str {
        match self {
            Self::MinWidth => "process.min_width",
            Self::MinGap => "process.min_gap",
            Self::EdgeClearance => "process.edge_clearance",
            Self::WidthTolerance => "process.width_tolerance",
            Self::Registration => "process.registration",
            Self::Grid => "process.grid",
            Self::MaxVertices => "process.max_vertices",
            Self::MinVia => "process.min_via",
            Self::MinRing => "process.min_ring",
            Self::MinResistorWidth => "process.min_resistor_width",
            Self::MinResistorGap => "process.min_resistor_gap",
            Self::MinResistorOverlap => "process.min_resistor_overlap",
        }
    }

    /// Whether it says nothing of a mask without vias.
    pub fn is_of_vias(self) -> bool {
        matches!(self, Self::MinVia | Self::MinRing)
    }

    /// Whether it says nothing of a mask without resistive film.
    pub fn is_of_film(self) -> bool {
        matches!(
            self,
            Self::MinResistorWidth | Self::MinResistorGap | Self::MinResistorOverlap
        )
    }

    /// The key without its table.
    pub fn name(self) -> &'static str {
        self.key().trim_start_matches("process.")
    }

    /// `value` with its unit.
    pub fn show(self, value: f64) -> String {
        match self {
            Self::MaxVertices => value.to_string(),
            _ => crate::base::units::Length(value).to_string(),
        }
    }
}

/// A named set of rules.
#[derive(Debug, PartialEq)]
pub(crate) struct Preset {
    pub name: &'static str,
    /// In the order of [`Rule::ALL`], in metres but for the count of vertices.
    values: [f64; Rule::ALL.len()],
    /// Lines and gaps in copper of over 1 oz, by rising weight. `values` hold up to 1 oz.
    pub heavy: &'static [Etch],
    /// The rules whose values are our assumption, and not from `source`.
    pub assumed: &'static [Rule],
    /// Whether it etches copper-clad laminates, and so takes Gerber files.
    pub pcb: bool,
    pub source: &'static str,
}

/// The minimum line and gap in finished copper up to a weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Etch {
    pub ounces: f64,
    /// In metres, as is `gap`.
    pub width: f64,
    pub gap: f64,
}

/// The thickness of an ounce of copper, in metres.
pub(crate) const OUNCE: f64 = 35e-6;
/// Makers also call 1.4 mil an ounce, which is 1.6 % more.
const SAME_WEIGHT: f64 = 1.02;

const fn etch(ounces: f64, width: f64, gap: f64) -> Etch {
    Etch { ounces, width, gap }
}

/// PCBasic, "Minimum Track and Spacing for Different Copper Weights": outer layers, normal process.
const STANDARD_ETCH: &[Etch] = &[etch(2.0, 177.8e-6, 203.2e-6), etch(3.0, 254e-6, 304.8e-6)];
/// Seeed, "Fusion Advanced PCB Specification": outer layers.
const FINE_ETCH: &[Etch] = &[
    etch(2.0, 152.4e-6, 203.2e-6),
    etch(3.0, 177.8e-6, 254e-6),
    etch(4.0, 203.2e-6, 330.2e-6),
    etch(5.0, 254e-6, 406.4e-6),
    etch(6.0, 304.8e-6, 457.2e-6),
];

const FILE_RULES: &[Rule] = &[Rule::Grid, Rule::MaxVertices, Rule::MinVia, Rule::MinRing];
const FINE_RULES: &[Rule] = &[
    Rule::Grid,
    Rule::MaxVertices,
    Rule::MinVia,
    Rule::MinRing,
    Rule::MinResistorGap,
    Rule::MinResistorOverlap,
];
const PCB_RULES: &[Rule] = &[
    Rule::WidthTolerance,
    Rule::Grid,
    Rule::MaxVertices,
    Rule::MinVia,
    Rule::MinRing,
    Rule::MinResistorWidth,
    Rule::MinResistorGap,
    Rule::MinResistorOverlap,
];

#[rustfmt::skip]
pub(crate) static PRESETS: [Preset; 4] = [
    Preset { name: "thin-film", values: [25e-6, 25e-6, 200e-6, 5e-6, 50e-6, 10e-9, 4000.0, 200e-6, 75e-6, 50.8e-6, 50.8e-6, 50.8e-6], heavy: &[], assumed: FILE_RULES, pcb: false,
        source: "design guides of Metrigraphics and Tecdia, which give 25 to 50 um for line and gap; ATC's guidelines for hybrids for the resistors" },
    Preset { name: "thin-film-fine", values: [10e-6, 10e-6, 76e-6, 2.5e-6, 25e-6, 10e-9, 4000.0, 75e-6, 25e-6, 50.8e-6, 25e-6, 25e-6], heavy: &[], assumed: FINE_RULES, pcb: false,
        source: "design guides of Knowles and ATP" },
    Preset { name: "pcb", values: [150e-6, 150e-6, 500e-6, 25e-6, 127e-6, 100e-9, 4000.0, 300e-6, 150e-6, 250e-6, 150e-6, 127e-6], heavy: STANDARD_ETCH, assumed: PCB_RULES, pcb: true,
        source: "Nanotech's typical rules for lines, gaps and edges, which we take for up to 1 oz; PCBasic's normal process for 2 and 3 oz; \
                 Rush PCB's standard registration. At 1 oz, OSH Park and PCBasic's normal process want gaps of 152.4 um, \
                 and Aisler's HASL service lines of 200 um" },
    Preset { name: "pcb-fine", values: [100e-6, 100e-6, 250e-6, 15e-6, 76e-6, 100e-9, 4000.0, 200e-6, 125e-6, 150e-6, 100e-6, 76e-6], heavy: FINE_ETCH, assumed: PCB_RULES, pcb: true,
        source: "Nanotech's advanced rules for lines, gaps and edges, which we take for up to 1 oz; Seeed's advanced service for 2 to 6 oz; \
                 Rush PCB's advanced registration. At 1 oz, Seeed's advanced service wants lines and gaps of 127 um, \
                 and Aisler's ENIG service 125 um" },
];

impl Preset {
    /// For copper of up to 1 oz.
    pub fn value(&self, rule: Rule) -> f64 {
        self.values[rule as usize]
    }

    /// The line and gap for copper of this `thickness`, if that is over 1 oz: those of the next weight up.
    /// Past the last, they are assumed to grow with the thickness, as the undercut of an etch does.
    pub fn heavy_etch(&self, thickness: f64) -> Option<Etch> {
        let holds = |ounces: f64| thickness <= ounces * OUNCE * SAME_WEIGHT;
        let last = self.heavy.last().filter(|_| !holds(1.0))?;
        let ounces = thickness / OUNCE;
        let scaled = |size: f64| (size * ounces / last.ounces * 1e6 - 1e-6).ceil() / 1e6;
        let listed = self.heavy.iter().find(|row| holds(row.ounces)).copied();
        Some(listed.unwrap_or(etch(ounces, scaled(last.width), scaled(last.gap))))
    }

    /// Whether its source gives no line and gap for so thick a copper.
    pub fn is_past_source(&self, thickness: f64) -> bool {
        self.heavy_etch(thickness)
            .is_some_and(|row| !self.heavy.contains(&row))
    }

    /// For metal of this `thickness`.
    pub fn value_at(&self, rule: Rule, thickness: f64) -> f64 {
        match (rule, self.heavy_etch(thickness)) {
            (Rule::MinWidth, Some(row)) => row.width,
            (Rule::MinGap, Some(row)) => row.gap,
            _ => self.value(rule),
        }
    }
}

/// The rules that a spec gives. Without `[process]` there are none, and geometry is checked for validity only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Process {
    pub preset: Option<&'static Preset>,
    /// What the spec itself gives, in the order of [`Rule::ALL`].
    pub given: [Option<f64>; Rule::ALL.len()],
    /// The metal's, in metres. A PCB preset's lines and gaps depend on it.
    pub thickness: f64,
    /// Whether a broken rule is an error, and not a warning.
    pub enforced: bool,
}

impl Process {
    /// The rule's value, in metres or vertices.
    pub fn value(&self, rule: Rule) -> Option<f64> {
        self.given[rule as usize].or(self
            .preset
            .map(|preset| preset.value_at(rule, self.thickness)))
    }

    /// Whether the rule's value is our assumption, and not the user's or a fab's.
    pub fn is_assumed(&self, rule: Rule) -> bool {
        self.preset.is_some_and(|preset| {
            let is_scaled = matches!(rule, Rule::MinWidth | Rule::MinGap)
                && preset.is_past_source(self.thickness);
            (preset.assumed.contains(&rule) || is_scaled)
                && self.value(rule) == Some(preset.value_at(rule, self.thickness))
        })
    }

    pub fn has_rules(&self) -> bool {
        Rule::ALL.iter().any(|rule| self.value(*rule).is_some())
    }

    pub fn is_pcb(&self) -> bool {
        self.preset.is_some_and(|preset| preset.pcb)
    }

    /// The grid in metres: a whole number of nanometres.
    pub fn grid(&self) -> f64 {
        self.value(Rule::Grid).unwrap_or(1e-9)
    }

    /// The most vertices of one polygon, without the closing point that GDS repeats.
    pub fn max_vertices(&self) -> usize {
        self.value(Rule::MaxVertices)
            .map_or(4000, |count| count as usize)
    }
}

/// What the making of the coupler asks of its design.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Minimums {
    /// The narrowest strip, in metres.
    pub width: f64,
    /// The narrowest slot or gap, in metres.
    pub gap: f64,
    /// Whether the substrate must be a laminate, or must not be one.
    pub laminates: Option<bool>,
}

impl Minimums {
    /// The minimum finished widths that keep the rules both as drawn and as etched, on the grid.
    pub(super) fn of(process: &Process, etch_bias: f64) -> Self {
        let step = 2.0 * process.grid();
        let minimum = |rule, more: f64| {
            process.value(rule).map_or(0.0, |limit| {
                ((limit + more.max(0.0)) / step - 1e-6).ceil().max(0.0) * step
            })
        };
        Self {
            width: minimum(Rule::MinWidth, -etch_bias),
            gap: minimum(Rule::MinGap, etch_bias),
            laminates: process.preset.map(|preset| preset.pcb),
        }
    }
}
