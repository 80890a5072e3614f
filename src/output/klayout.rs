//! The KLayout package: a PCell, menu entries that simulate and package, technologies, and DRC decks.

use serde_json::json;

use super::json::text;
use crate::base::error::Result;
use crate::base::markup::{Markup, markup};
use crate::coupler::chip::Package;
use crate::coupler::parameters::{self, Row};
use crate::coupler::synthesis::Compensation;
use crate::formats::lyp;
use crate::layout::rules::ANGLE_LIMIT_DEG;
use crate::spec::materials::{METALS, SUBSTRATES};
use crate::spec::process::{PRESETS, Rule};
use crate::spec::{DxfUnit, Layer, LayerId, Model, Spec, Tone};

macro_rules! source {
    ($folder:literal, $name:literal) => {
        (
            concat!($folder, "/", $name),
            include_str!(concat!("../../templates/klayout/", $name)),
        )
    };
}

/// The files that are installed as they are.
const SOURCES: [(&str, &str); 9] = [
    source!("pymacros", "deronde.lym"),
    source!("pymacros", "deronde_package.lym"),
    source!("pymacros", "deronde_simulate.lym"),
    source!("python", "deronde_earlier.py"),
    source!("python", "deronde_keys.py"),
    source!("python", "deronde_menu.py"),
    source!("python", "deronde_pcell.py"),
    source!("python", "deronde_program.py"),
    source!("python", "deronde_scripts.py"),
];

/// The package's files, by their names in its folder. `program` is this one's path.
pub(crate) fn package(program: &str) -> Result<Vec<(String, String)>> {
    // Only the process and the layers of these specs count.
    let any = Spec::builder()
        .set("frequency", "1 GHz")
        .set("coupling", "3")
        .set("permittivity", "10")
        .set("height", "1 mm");
    let plain = any.build()?;
    let names = |of_stubs: bool| {
        Vec::from_iter(
            parameters::lengths()
                .filter(|row| (row.part == parameters::Part::Stubs) == of_stubs)
                .map(Row::name),
        )
    };
    let settings = json!({
        "program": program,
        "dimensions": names(false),
        "stub_dimensions": names(true),
        "substrates": Vec::from_iter(SUBSTRATES.iter().map(|it| it.name)),
        "metals": Vec::from_iter(METALS.iter().map(|it| it.name)),
        "processes": PRESETS.each_ref().map(|it| it.name),
        "packages": Package::NAMES,
        "models": Vec::from_iter(Model::ALL.iter().map(|it| it.name())),
        "compensations": Vec::from_iter(Compensation::ALL.iter().map(|it| it.name())),
    });
    let grain = format!(
        include_str!("../../templates/klayout/grain.xml"),
        version = env!("CARGO_PKG_VERSION")
    );
    let mut files = vec![
        ("grain.xml".to_owned(), grain),
        ("python/deronde_pcell.json".to_owned(), text(&settings)),
        ("tech/deronde.lyp".to_owned(), lyp::file(&plain.output)),
    ];
    files.extend(SOURCES.map(|(name, text)| (name.to_owned(), text.to_owned())));
    files.extend(DxfUnit::ALL.map(|unit| technology(unit, &plain)));
    for preset in &PRESETS {
        files.push((
            format!("drc/deronde_{}.lydrc", preset.name),
            deck(
                &any.clone()
                    .set("preset", preset.name)
                    .set("via_layer", "VIAS")
                    .set("launch_layer", "LAUNCH")
                    .set("sheet_resistance", "50")
                    .build()?,
                preset.name,
            ),
        ));
    }
    Ok(files)
}

/// One for each unit, since a DXF file does not state its own.
fn technology(unit: DxfUnit, spec: &Spec) -> (String, String) {
    let name = if unit == DxfUnit::ALL[0] {
        "deronde".to_owned()
    } else {
        format!("deronde_{}", unit.name())
    };
    let ground = spec.output.layer(Layer::Slot).map(|id| ("GROUND", id));
    let optional = Layer::OPTIONAL.map(LayerId::usual);
    let layers = spec
        .output
        .layers()
        .map(|(_, id)| (id.name.as_str(), id))
        .chain(ground)
        .chain(optional.iter().map(|id| (id.name.as_str(), id)));
    let map = Vec::from_iter(
        layers.map(|(name, id)| format!("'{name} : {}/{}'", id.number, id.datatype)),
    )
    .join(";");
    let text = markup!(
        include_str!("../../templates/klayout/deronde.lyt"),
        name = name,
        unit = unit.name(),
        scale = unit.nanometers() / 1e3,
        map = Markup::trusted(map)
    );
    (format!("tech/{name}.lyt"), text.into_string())
}

impl Spec {
    /// Its process rules as a DRC deck for KLayout (`.lydrc`), on its layers and in its tone.
    pub fn drc_deck(&self) -> String {
        deck(self, self.name())
    }
}

/// The rules of `spec`, on its layers and in its tone, as a DRC script called `title`.
fn deck(spec: &Spec, title: &str) -> String {
    let layer = |layer| {
        spec.output
            .layer(layer)
            .map_or("polygon_layer".to_owned(), |id| {
                format!("polygons({}, {})", id.number, id.datatype)
            })
    };
    let length = |rule| {
        spec.process.value(rule).map_or("nil".to_owned(), |meters| {
            format!("{:?}", (meters * 1e9).round() / 1e3)
        })
    };
    let script = format!(
        include_str!("../../templates/klayout/rules.drc"),
        strip = layer(Layer::Strip),
        ground = layer(Layer::Slot),
        outline = layer(Layer::Outline),
        vias = layer(Layer::Vias),
        launches = layer(Layer::Launch),
        film = layer(Layer::Resistor),
        min_resistor_width = length(Rule::MinResistorWidth),
        min_resistor_gap = length(Rule::MinResistorGap),
        min_resistor_overlap = length(Rule::MinResistorOverlap),
        min_via = length(Rule::MinVia),
        min_ring = length(Rule::MinRing),
        is_metal = spec.output.ground == Tone::Metal,
        min_width = length(Rule::MinWidth),
        min_gap = length(Rule::MinGap),
        edge_clearance = length(Rule::EdgeClearance),
        grid = length(Rule::Grid),
        max_vertices = spec
            .process
            .value(Rule::MaxVertices)
            .map_or("nil".to_owned(), |count| count.to_string()),
        angle = ANGLE_LIMIT_DEG,
    );
    let lines: Markup = script.lines().map(|line| markup!("{}\n", line)).collect();
    markup!(
        include_str!("../../templates/klayout/rules.lydrc"),
        title = title,
        script = lines
    )
    .into_string()
}
