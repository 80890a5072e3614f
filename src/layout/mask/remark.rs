//! The line on the notes' layer by which a mask says how to read it.

use crate::base::units::Length;
use crate::spec::{Layer, OutputOptions, Tone};

const TOP: &str = "Top view.";
const BACK: &str = "View from the back: x is mirrored.";
const OPENINGS: &str = "drawn = opening in the ground.";
const METAL: &str = "drawn = metal.";
const BIAS: [&str; 2] = [" Includes ", " of etch bias on each width of metal."];

/// What such a line says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Remark {
    pub is_of_back: bool,
    pub ground: Tone,
    /// In metres.
    pub etch_bias: f64,
}

impl Remark {
    pub(super) fn of_top(output: &OutputOptions) -> String {
        let strip = name(output, Layer::Strip);
        format!("{TOP} {strip}: {METAL}{}", of_ground(output))
    }

    pub(super) fn of_back(output: &OutputOptions) -> String {
        format!("{BACK}{}", of_ground(output))
    }

    /// `None` for any other text.
    pub fn read(text: &str) -> Option<Self> {
        let (text, etch_bias) = match text.strip_suffix(BIAS[1]) {
            Some(rest) => {
                let (rest, bias) = rest.rsplit_once(BIAS[0])?;
                let size = bias.trim_start_matches('-').parse::<Length>().ok()?.0;
                (rest, if bias.starts_with('-') { -size } else { size })
            }
            None => (text, 0.0),
        };
        let tones = [(OPENINGS, Tone::Openings), (METAL, Tone::Metal)];
        let (_, ground) = tones.into_iter().find(|(words, _)| text.ends_with(words))?;
        (text.starts_with(TOP) || text.starts_with(BACK)).then_some(Self {
            is_of_back: text.starts_with(BACK),
            ground,
            etch_bias,
        })
    }
}

fn name(output: &OutputOptions, layer: Layer) -> &str {
    output.layer(layer).map_or("", |id| &id.name)
}

fn of_ground(output: &OutputOptions) -> String {
    let drawn = match output.ground {
        Tone::Openings => OPENINGS,
        Tone::Metal => METAL,
    };
    let mut text = format!(" {}: {drawn}", name(output, Layer::Slot));
    if output.etch_bias != 0.0 {
        text += &format!("{}{}{}", BIAS[0], Length(output.etch_bias), BIAS[1]);
    }
    text
}
