//! `[output]`.

use super::resistor;
use crate::base::text::{folded, quoted};
use crate::base::units::Length;
use crate::spec::checked::Checked;
use crate::spec::key::Entries;
use crate::spec::layer::Layer;
use crate::spec::value::Value;

/// What the shapes on the ground's layer are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Openings,
    Metal,
}

impl Tone {
    pub fn name(self) -> &'static str {
        match self {
            Self::Openings => "openings",
            Self::Metal => "metal",
        }
    }
}

/// One unit of a DXF file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DxfUnit(&'static str, f64);

impl DxfUnit {
    pub const ALL: [Self; 4] = [
        Self("um", 1e3),
        Self("mm", 1e6),
        Self("mil", 25_400.0),
        Self("in", 25.4e6),
    ];

    pub fn name(self) -> &'static str {
        self.0
    }

    pub fn nanometers(self) -> f64 {
        self.1
    }
}

/// What a layer is called in GDS and in DXF.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LayerId {
    pub number: i16,
    pub datatype: i16,
    /// Capitals, digits, `_` and `-`, so it needs no escaping.
    pub name: String,
    /// The name as the spec gives it, which another program's file may have.
    pub typed: Option<String>,
}

impl LayerId {
    pub fn usual(layer: Layer) -> Self {
        Self {
            number: layer.number(),
            datatype: 0,
            name: layer.name().to_owned(),
            typed: None,
        }
    }
}

/// The sheet that boards are stepped across, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blank {
    pub width: f64,
    pub height: f64,
    pub street: f64,
    pub margin: f64,
}

/// What `[output]` asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OutputOptions {
    pub ground: Tone,
    /// Metres by which every metal feature is drawn wider, half on each edge.
    pub etch_bias: f64,
    pub mirror_back: bool,
    pub dxf_unit: DxfUnit,
    layers: [Option<LayerId>; Layer::ALL.len()],
    pub blank: Option<Blank>,
}

impl OutputOptions {
    /// `None` for a layer that is left out.
    pub fn layer(&self, layer: Layer) -> Option<&LayerId> {
        self.layers[layer as usize].as_ref()
    }

    /// The layers that are written.
    pub fn layers(&self) -> impl Iterator<Item = (Layer, &LayerId)> {
        Layer::ALL
            .into_iter()
            .filter_map(|layer| Some((layer, self.layer(layer)?)))
    }
}

/// `needed` are those of [`Layer::OPTIONAL`] that the layout draws on.
pub(in crate::spec) fn read(keys: &mut Checked<'_>, needed: &[Layer]) -> Option<OutputOptions> {
    let ground = match keys.choice("output.ground") {
        Some("metal") => Tone::Metal,
        _ => Tone::Openings,
    };
    let film = Some(Layer::Resistor).filter(|it| keys.gives(resistor::KEY) && !needed.contains(it));
    let needed = [needed, film.as_slice()].concat();
    let (layers, blank) = (layers(keys, ground, &needed), blank(keys));
    if layers[Layer::Resistor as usize].is_some() {
        keys.require(resistor::KEY, ", or remove output.resistor_layer");
    }
    let unit = keys.choice("output.dxf_unit")?;
    Some(OutputOptions {
        ground,
        etch_bias: keys.number("output.etch_bias")?,
        mirror_back: keys.flag("output.mirror_back")?,
        dxf_unit: DxfUnit::ALL.into_iter().find(|it| it.name() == unit)?,
        layers,
        blank,
    })
}

fn blank(keys: &mut Checked<'_>) -> Option<Blank> {
    let sides = ["output.blank_width", "output.blank_height"];
    if !sides.iter().any(|key| keys.mentions(key)) {
        for key in ["output.street", "output.blank_margin"] {
            if keys.gives(key) {
                keys.refuse(
                    key,
                    format!("{key} has no effect without a blank"),
                    "add blank_width and blank_height, or remove it",
                );
            }
        }
        return None;
    }
    sides.into_iter().for_each(|key| keys.require(key, ""));
    if keys.choice("layout.form") == Some("cell") && !keys.reads_a_mask() {
        let help = "add form = \"board\" to [layout]";
        keys.refuse(
            sides[0],
            "only a board can be stepped across a blank: a cell has no edge to saw along",
            help,
        );
    }
    Some(Blank {
        width: keys.number(sides[0])?,
        height: keys.number(sides[1])?,
        street: keys.number("output.street")?,
        margin: keys.number("output.blank_margin")?,
    })
}

/// Each layer as the spec gives it, or else `Err` with text that is no layer. A number after a name is a part of it if `is_one_name`.
fn given(
    keys: &Checked<'_>,
    ground: Tone,
    is_one_name: bool,
) -> [Result<Option<LayerId>, String>; Layer::ALL.len()] {
    Layer::ALL.map(|layer| {
        let mut usual = LayerId::usual(layer);
        if (layer, ground) == (Layer::Slot, Tone::Metal) {
            usual.name = "GROUND".to_owned();
        }
        match keys.value(layer.key()) {
            Some(Value::Name(text))
                if matches!(folded(text).as_str(), "none" | "off" | "false" | "no") =>
            {
                Ok(None)
            }
            Some(Value::Name(text)) => layer_id(text, usual, is_one_name)
                .map(Some)
                .ok_or_else(|| text.clone()),
            _ => Ok((!Layer::OPTIONAL.contains(&layer)).then_some(usual)),
        }
    })
}

/// Two layers that share a number or a name.
fn clash(layers: [Option<&LayerId>; Layer::ALL.len()]) -> Option<[Layer; 2]> {
    let pairs = Layer::ALL.into_iter().flat_map(|it| {
        Layer::ALL[..it as usize]
            .iter()
            .map(move |before| [*before, it])
    });
    pairs
        .into_iter()
        .find(|pair| match pair.map(|it| layers[it as usize]) {
            [Some(a), Some(b)] => {
                a.name == b.name || (a.number, a.datatype) == (b.number, b.datatype)
            }
            _ => false,
        })
}

fn layers(
    keys: &mut Checked<'_>,
    ground: Tone,
    needed: &[Layer],
) -> [Option<LayerId>; Layer::ALL.len()] {
    let mut read = given(keys, ground, false);
    // "Layer 1" and "Layer 2" are two names, and not one name with two numbers.
    if clash(read.each_ref().map(|it| it.as_ref().ok()?.as_ref())).is_some() {
        let whole = given(keys, ground, true);
        if clash(whole.each_ref().map(|it| it.as_ref().ok()?.as_ref())).is_none() {
            read = whole;
        }
    }
    let mut layers = Layer::ALL.map(|layer| {
        let key = layer.key();
        match (&read[layer as usize], layer) {
            (Err(text), _) => {
                let help = "write a number up to 32767, as in 5 or \"5/1\"; a name, as in \"TOP\"; both, as in \"TOP 5/1\"; or \"none\"";
                keys.refuse(key, format!("{key}: {} is not a layer", quoted(text)), help);
            }
            (Ok(None), Layer::Strip | Layer::Slot) => keys.refuse(key, format!("{key}: a mask needs both faces"), "give a number or a name, or leave the key out"),
            (Ok(None), Layer::Resistor) if needed.contains(&layer) && keys.gives(key) => keys.refuse(key, format!("{key}: the film of [resistor] needs a layer"), "give a number or a name, or remove [resistor]"),
            (Ok(None), _) if needed.contains(&layer) && keys.gives(key) => {
                let what = if layer == Layer::Vias { "their vias" } else { "this layer, to pass the rule on edge clearance" };
                keys.refuse(key, format!("{key}: the launches need {what}"), "give a number or a name, or set layout.launch to \"none\"");
            }
            _ => {}
        }
        read[layer as usize].clone().ok()?
    });
    for &layer in needed.iter().filter(|layer| !keys.gives(layer.key())) {
        // A spec may have given its usual number or name to another layer.
        let (mut id, taken) = (
            LayerId::usual(layer),
            Vec::from_iter(layers.iter().flatten()),
        );
        while taken.iter().any(|it| it.number == id.number) {
            id.number += 1;
        }
        while taken.iter().any(|it| it.name == id.name) {
            id.name.push('_');
        }
        layers[layer as usize] = Some(id);
    }
    // A mask that is only read may have vias, unless their usual layer is another's.
    if keys.reads_a_mask()
        && !keys.gives(Layer::Vias.key())
        && layers[Layer::Vias as usize].is_none()
    {
        let usual = LayerId::usual(Layer::Vias);
        let is_free = layers
            .iter()
            .flatten()
            .all(|it| it.number != usual.number && it.name != usual.name);
        layers[Layer::Vias as usize] = is_free.then_some(usual);
    }
    let mut distinct = layers.clone();
    while let Some(pair) = clash(distinct.each_ref().map(Option::as_ref)) {
        // In a mask that is only read, a default gives way. The ports' layer stays, as only its texts count.
        let is_spare = |it: &&Layer| **it != Layer::Strip && !keys.gives(it.key());
        if let Some(&spare) = pair.iter().find(is_spare).filter(|_| keys.reads_a_mask()) {
            distinct[spare as usize] = None;
            layers[spare as usize].take_if(|_| spare != Layer::Ports);
            continue;
        }
        let [other, key] = pair.map(Layer::key);
        let message =
            format!("{other} and {key} share a number or a name, so their shapes would merge");
        keys.refuse(
            if keys.gives(key) { key } else { other },
            message,
            "give each layer its own number and name",
        );
        break;
    }
    layers
}

/// `id`, with the name, the number or both that `text` gives.
fn layer_id(text: &str, mut id: LayerId, is_one_name: bool) -> Option<LayerId> {
    let tight = text.split('/').map(str::trim).collect::<Vec<_>>().join("/");
    let mut words = Vec::from_iter(tight.split_whitespace());
    let is_number = |word: &str| {
        word.contains(|it: char| it.is_ascii_digit())
            && word
                .chars()
                .all(|it| it.is_ascii_digit() || "/+-.".contains(it))
    };
    let is_apart = |word: &&str| {
        is_number(word)
            && (word.contains('/') || words.len() == 1 || words.len() == 2 && !is_one_name)
    };
    if let Some(number) = words.iter().rposition(is_apart).map(|it| words.remove(it)) {
        let (number, datatype) = number.split_once('/').unwrap_or((number, "0"));
        let read = |digits: &str| digits.parse::<i16>().ok().filter(|it| *it >= 0);
        (id.number, id.datatype) = (read(number)?, read(datatype)?);
    }
    id.typed = Some(if text.contains('/') {
        words.join(" ")
    } else {
        text.to_owned()
    })
    .filter(|it| !it.is_empty());
    // It is written as every version of DXF takes it.
    let legal = |it: char| {
        if it.is_ascii_alphanumeric() || it == '-' {
            it.to_ascii_uppercase()
        } else {
            '_'
        }
    };
    let name = String::from_iter(words.join(" ").chars().map(legal).take(31));
    if name.contains(|it: char| it.is_ascii_alphabetic()) {
        id.name = name;
    }
    Some(id)
}

pub(in crate::spec) fn entries(options: &OutputOptions) -> Entries {
    let length = |meters: f64| Length(meters).exact().into();
    let mut entries = vec![
        ("output.ground", options.ground.name().into()),
        ("output.etch_bias", length(options.etch_bias)),
        ("output.mirror_back", options.mirror_back.into()),
        ("output.dxf_unit", options.dxf_unit.name().into()),
    ];
    for (layer, id) in Layer::ALL.into_iter().zip(&options.layers) {
        let text = id.as_ref().map_or("none".to_owned(), |id| {
            format!("{} {}/{}", id.name, id.number, id.datatype)
        });
        entries.extend(
            (id.is_some() || !Layer::OPTIONAL.contains(&layer)).then(|| (layer.key(), text.into())),
        );
    }
    if let Some(blank) = options.blank {
        entries.extend([
            ("output.blank_width", length(blank.width)),
            ("output.blank_height", length(blank.height)),
            ("output.street", length(blank.street)),
            ("output.blank_margin", length(blank.margin)),
        ]);
    }
    entries
}
