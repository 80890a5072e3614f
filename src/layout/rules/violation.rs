//! A broken rule, and how it is told.

use crate::base::error::Diagnostic;
use crate::base::units::{Length, significant};
use crate::layout::shape::Point;
use crate::spec::Layer;
use crate::spec::process::Rule;

/// What a mask breaks: a rule of the process, or one that every mask must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Broken {
    Process(Rule),
    SelfCrossing,
    Degenerate,
    EmptyLayer,
}

impl Broken {
    pub fn name(self) -> &'static str {
        match self {
            Self::Process(rule) => rule.name(),
            Self::SelfCrossing => "self_crossing",
            Self::Degenerate => "degenerate",
            Self::EmptyLayer => "empty_layer",
        }
    }
}

impl PartialEq<Rule> for Broken {
    fn eq(&self, rule: &Rule) -> bool {
        *self == Self::Process(*rule)
    }
}

/// One fault of a mask, at its worst place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Violation {
    pub rule: Broken,
    /// [`Layer::Slot`] stands for the ground in either tone.
    pub layer: Layer,
    pub place: Point,
    /// In metres or vertices; for the grid, how far off it the vertex is. Zero for a fault of validity.
    pub value: f64,
    pub limit: f64,
    /// The ends of the two edges that are too near, for a rule of distance.
    pub edges: Option<[Point; 4]>,
}

/// A length to the nanometre, rounded down so that a value under its limit never reads as equal to it.
pub(crate) fn show(rule: Rule, value: f64) -> String {
    let nanometers = (value * 1e9 + 1e-4).floor();
    match rule {
        Rule::MaxVertices => rule.show(value),
        Rule::Grid if nanometers < 1e3 => format!("{nanometers} nm"),
        _ => format!("{:.10}", Length(nanometers / 1e9)),
    }
}

impl Violation {
    /// The fault with its place, value and limit, and a way out.
    pub fn diagnostic(&self) -> Diagnostic {
        let face = match self.layer {
            Layer::Strip => "the top metal",
            Layer::Slot => "the ground",
            Layer::Vias => "the vias",
            Layer::Resistor => "the film",
            _ => "the outline",
        };
        let um = |nanometers: i32| significant(f64::from(nanometers) / 1e3, 10);
        let at = format!("at ({}, {}) um", um(self.place.x), um(self.place.y));
        let rule = match self.rule {
            Broken::Process(rule) => rule,
            Broken::SelfCrossing => {
                let message = format!("a polygon of {face} crosses itself {at}");
                return Diagnostic::new(
                    message,
                    "redraw it, or merge the layer: programs fill such a polygon differently",
                );
            }
            Broken::Degenerate => {
                let message = format!("a shape of {face} has no area {at}");
                return Diagnostic::new(message, "delete it, or give it a width");
            }
            Broken::EmptyLayer => {
                let message = format!("the layer of {face} is empty");
                return Diagnostic::new(
                    message,
                    "check that the layers in the spec's [output] are those of the mask",
                );
            }
        };
        let (value, limit, key) = (show(rule, self.value), show(rule, self.limit), rule.key());
        let (found, remedy) = match rule {
            Rule::MinWidth | Rule::MinGap if self.value == 0.0 => {
                let what = if rule == Rule::MinGap {
                    "a gap in "
                } else {
                    ""
                };
                (
                    format!("{what}{face} narrows to a point"),
                    "blunt the corner, which is under 90 degrees if only by rounding, or part corners that touch",
                )
            }
            Rule::MinWidth => (format!("{face} is {value} wide"), "widen the metal"),
            Rule::MinGap => (format!("a gap in {face} is {value} wide"), "widen the gap"),
            Rule::Grid => (
                format!("a vertex of {face} is {value} off the grid"),
                "snap the layer to the grid",
            ),
            Rule::MaxVertices => (
                format!("a polygon of {face} has {value} vertices"),
                "split the polygon",
            ),
            Rule::MinVia => (format!("a via is {value} wide"), "widen it"),
            Rule::MinRing if self.value == 0.0 => (
                "a via is not wholly in the metal of both faces".to_owned(),
                "move it, or give it a pad",
            ),
            Rule::MinRing => (
                format!("the ring of metal around a via is {value} wide"),
                "move the via, or enlarge its pad",
            ),
            Rule::MinResistorWidth => (
                format!("a resistor is {value} wide or long"),
                "enlarge the film between its contacts",
            ),
            Rule::MinResistorGap => (
                format!("a gap in the film is {value} wide"),
                "widen the gap",
            ),
            Rule::MinResistorOverlap => (
                format!("film and metal overlap by {value}"),
                "run the film further under the metal",
            ),
            _ if self.value == 0.0 => (
                format!("a shape of {face} reaches or lies beyond the outline"),
                "move it inwards or enlarge the outline",
            ),
            _ => (
                format!("a shape of {face} is {value} from the outline"),
                "move it inwards or enlarge the outline",
            ),
        };
        let mut diagnostic = Diagnostic::new(
            format!("{found} {at}, and {key} is {limit}"),
            format!("{remedy}; or, if the fab agrees, change {key}"),
        );
        diagnostic.key = Some(key);
        diagnostic
    }
}
