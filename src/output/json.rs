//! The design as JSON. Keys carry their units.

use serde_json::{Value, json};

use crate::base::error::{Error, ErrorKind, Suggestion};
use crate::base::miss::Miss;
use crate::base::units::Length;
use crate::coupler::response::SMatrix;
use crate::design::facts::{self, Fact};
use crate::design::{Assessment, Design};
use crate::layout::rules::{Broken, Measured, Violation};
use crate::layout::{Port, from_grid};
use crate::spec::process::Rule;
use crate::spec::{Pinout, PinoutOptions, Spec, split};

/// The `format` of every JSON document. Within one format, keys are only ever added.
pub const JSON_FORMAT: u32 = 1;

/// `document` as indented text that ends in a newline.
pub(crate) fn text(document: &Value) -> String {
    format!("{document:#}\n")
}

/// The object `document` as text, with the format as its first key.
pub(super) fn versioned(mut document: Value) -> String {
    if let Some(object) = document.as_object_mut() {
        object.shift_insert(0, "format".to_owned(), JSON_FORMAT.into());
    }
    text(&document)
}

impl Error {
    /// The refusal as one JSON document, as a command prints it with `--json`.
    pub fn to_json(&self) -> String {
        let kind = match self.kind() {
            ErrorKind::Input => "input",
            ErrorKind::Io => "io",
            ErrorKind::Unmet => "unmet",
        };
        let problems = self.diagnostics().iter();
        let problems: Value = problems
            .map(|d| json!({ "message": d.message(), "help": d.help(), "line": d.line(), "text": d.to_string(), "suggestions": Vec::from_iter(d.suggestions().iter().map(suggestion)) }))
            .collect();
        let mut document = json!({ "error": { "kind": kind, "problems": problems } });
        if !self.warnings.is_empty() {
            document["warnings"] = json!(self.warnings);
        }
        if let Some(verdict) = self.verdict() {
            document["verdict"] = verdict.name().into();
            document["misses"] = misses(self.misses());
        }
        versioned(document)
    }
}

fn suggestion(it: &Suggestion) -> Value {
    let words = it.settings().map(|(key, value)| format!("{key}={value}"));
    json!({ "set": Vec::from_iter(words), "verdict": it.verdict(), "outcome": it.outcome() })
}

pub(super) fn misses(misses: &[Miss]) -> Value {
    let miss = |it: &Miss| {
        json!({
            "name": it.name(),
            "basis": it.basis(),
            "unit": it.unit(),
            "limit": number(it.limit()),
            "worst": number(it.worst()),
            "frequency_ghz": it.frequency().map(|it| number(it.ghz())),
            "message": it.to_string(),
        })
    };
    misses.iter().map(miss).collect()
}

/// Gives the object `document` the keys `verdict`, `misses`, `cause` and `not_simulated`, after its `name`.
pub(super) fn add_verdict(document: &mut Value, assessment: &Assessment) {
    let Some(object) = document.as_object_mut() else {
        return;
    };
    let place = object
        .keys()
        .position(|it| it == "name")
        .map_or(0, |it| it + 1);
    for (key, value) in [
        ("not_simulated", json!(assessment.left_out)),
        ("cause", json!(assessment.cause)),
        ("misses", misses(&assessment.misses)),
        ("verdict", json!(assessment.verdict.name())),
    ] {
        object.shift_insert(place, key.to_owned(), value);
    }
}

/// `value` to ten digits, which hides the noise of unit conversions.
pub(crate) fn number(value: f64) -> Value {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    json!(rounded + 0.0)
}

fn um(length: Length) -> Value {
    number(length.um())
}

impl Design {
    /// The design as one JSON document, as `deronde design --json` prints it.
    pub fn to_json(&self) -> String {
        text(&design(self))
    }
}

/// The same document as [`Design::to_json`], for any format.
///
/// ```
/// let spec = deronde::Spec::from_file("examples/laminate_6db.toml")?;
/// let design = deronde::design(&spec.with_model(deronde::Model::ClosedForm))?;
/// assert_eq!(serde_json::to_string_pretty(&design)?, design.to_json().trim_end());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl serde::Serialize for Design {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        design(self).serialize(serializer)
    }
}

pub(crate) fn design(design: &Design) -> Value {
    let (spec, pocket) = (design.spec(), design.clearance());
    let performance = |s: &SMatrix| performance(s, design.nominal_coupling());
    let is_length = |fact: &Fact| fact.key.ends_with("_um");
    let (lengths, capacitance): (Vec<_>, Vec<_>) = facts::dimensions(design.geometry())
        .into_iter()
        .partition(is_length);
    let ([length, width], options) = (design.size().map(um), design.layout_options());
    let (board, meters) = (options.board, |size: Option<f64>| size.map(Length).map(um));
    let layers = spec
        .output
        .layers()
        .map(|(layer, id)| (layer.name().to_lowercase(), [id.number, id.datatype]));
    let mut document = json!({
        "format": JSON_FORMAT,
        "name": spec.name,
        "model": spec.model.name(),
        "unknowns": design.unknowns(),
        "warnings": design.warnings(),
        "notes": design.notes(),
        "spec": asked(spec),
        "synthesis": object(facts::synthesis(design.synthesis()).into_iter().chain(capacitance)),
        "geometry": object(lengths),
        "size": { "length_um": length, "width_um": width },
        "ports": ports(design.layout().ports()),
        "center": performance(design.center()),
        "losses": object(facts::losses(design.losses())),
        "process": process(design),
        "layers": Value::from_iter(layers),
        "layout": {
            "pinout": options.pinout().map_or("corners", Pinout::name),
            "keepout_um": meters(options.keepout),
            "feed_length_um": meters(options.feed_length),
            "port_pitch_um": meters(board.and_then(|board| board.port_pitch).or(options.pinout.and_then(|own| own.port_pitch))),
            "bend_radius_um": meters(board.and_then(|board| board.bend_radius).or(options.pinout.and_then(|own| own.bend_radius))),
        },
        "relief": {
            "length_um": um(Length(pocket.length)),
            "width_um": um(Length(pocket.width)),
            "depth_um": pocket.depth.map(Length).map(um),
            "center": design.in_relief().as_ref().map(performance),
        },
        "usable_band_ghz": design.usable_band().map(|(low, high)| [number(low.ghz()), number(high.ghz())]),
    });
    add_verdict(&mut document, &design.assessment());
    if let Some(lands) = design.layout().lands() {
        document["capacitors"] = json!({
            "package": design.geometry().capacitor_package(),
            "x_um": um(from_grid((lands.x[0] + lands.x[1]) / 2)),
            "land_width_um": um(from_grid(lands.x[1] - lands.x[0])),
            "land_length_um": um(from_grid(lands.y[1] - lands.y[0])),
            "land_gap_um": um(from_grid(2 * lands.y[0])),
        });
    }
    if let Some(launches) = design.layout().launches() {
        let drills = launches.drills().map(
            |(size, holes)| json!({ "diameter_um": um(from_grid(size)), "count": holes.len() }),
        );
        document["launch"] = json!({
            "kind": launches.kind.name(),
            "plane_to_edge_um": um(launches.plane_to_edge),
            "thru_length_um": launches.thru.map(um),
            "return_loss_db": design.launch_match().map(|it| number(it.return_loss)),
            "holes": drills.collect::<Value>(),
        });
    }
    if let Some(options) = options.pinout {
        document["pinout"] = pinout(design, &options);
    }
    if let Some(paper) = design.baseline() {
        document["paper"] = json!({
            "geometry": object(facts::dimensions(&paper.geometry).into_iter().filter(is_length)),
            "center": paper.center.as_ref().map(performance),
        });
    }
    let housing = housing(design);
    if !housing.is_empty() {
        document["housing"] = Value::from_iter(housing);
    }
    if let Some(panel) = design.panel() {
        document["panel"] = json!({
            "columns": panel.columns,
            "rows": panel.rows,
            "pitch_um": panel.pitch.map(|nm| um(from_grid(nm))),
        });
    }
    for [low, high] in facts::spans(design.band(), design.nominal_coupling()) {
        document["band"][format!("min_{}", low.key)] = number(low.value);
        document["band"][format!("max_{}", high.key)] = number(high.value);
    }
    document
}

fn pinout(design: &Design, options: &PinoutOptions) -> Value {
    let (short, (choice, kind)) = (|key: &'static str| split(key).1, options.kind.choice());
    let (part, alone) = (
        design
            .layout()
            .pinout()
            .and_then(|fitted| fitted.fitting.part()),
        design.alone(),
    );
    let mut document = json!({
        short(choice): kind,
        "mirror": options.is_mirrored,
        "return_loss_db": number(design.at_worst_port(SMatrix::return_loss_db)),
        "isolation_db": number(design.at_worst_port(SMatrix::isolation_db)),
        "alone": alone.map(|alone| json!({ "return_loss_db": number(alone.return_loss), "isolation_db": alone.isolation.map(number) })),
        "inductance_nh": part.and_then(|part| part.inductance).map(|henries| number(1e9 * henries)),
    });
    for size in options.kind.sizes() {
        document[format!("{}_um", short(size.key()))] =
            json!(options.sizes[*size].map(Length).map(um));
    }
    if options.kind.is_splitter() {
        let film = design.film().map(|(_, ohms)| ohms.0);
        document["resistance_ohm"] = number(film.unwrap_or(design.spec().impedance));
        document["power_w"] = Value::Null;
    }
    if let Some(cell) = design.crossover() {
        document["crossover_ports"] = ports(cell.ports());
    }
    document
}

/// The keys that are used.
fn housing(design: &Design) -> Vec<(&'static str, Value)> {
    let (stack, pocket, resonances) = (
        &design.spec().stack,
        design.pocket(),
        design
            .enclosure()
            .map_or(Vec::new(), |it| it.resonances.clone()),
    );
    let (length, ghz) = (
        |it: Option<f64>| it.map(Length).map(um),
        |hertz: f64| number(hertz / 1e9),
    );
    let all = [
        ("pocket_length_um", length(pocket.map(|it| it.length))),
        ("pocket_width_um", length(pocket.map(|it| it.width))),
        ("pocket_depth_um", length(pocket.map(|it| it.depth))),
        (
            "pocket_corner_radius_um",
            length(pocket.map(|it| it.corner_radius())),
        ),
        ("resonance_ghz", pocket.map(|it| ghz(it.resonance()))),
        ("lid_height_um", length(stack.lid)),
        ("floor_depth_um", length(stack.floor)),
        (
            "box_resonances_ghz",
            (!resonances.is_empty()).then(|| resonances.into_iter().map(ghz).collect()),
        ),
    ];
    all.into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .collect()
}

fn process(design: &Design) -> Value {
    json!({
        "preset": design.spec().process.preset.map(|preset| preset.name),
        "rules": design.rule_results().iter().map(rule).collect::<Value>(),
        "violations": design.violations().iter().map(violation).collect::<Value>(),
    })
}

/// A rule's value: micrometres, or a count.
pub(crate) fn quantity(rule: Rule, value: f64) -> Value {
    if rule == Rule::MaxVertices {
        (value as u64).into()
    } else {
        um(Length(value))
    }
}

pub(crate) fn rule(it: &Measured) -> Value {
    json!({
        "rule": it.rule.name(),
        "unit": if it.rule == Rule::MaxVertices { "corners" } else { "um" },
        "limit": quantity(it.rule, it.limit),
        "worst": it.worst.map(|worst| quantity(it.rule, worst)),
        "passed": it.passed,
    })
}

pub(crate) fn violation(it: &Violation) -> Value {
    let value = |value| match it.rule {
        Broken::Process(rule) => quantity(rule, value),
        _ => Value::Null,
    };
    json!({
        "rule": it.rule.name(),
        "layer": it.layer.name(),
        "x_um": um(from_grid(it.place.x)),
        "y_um": um(from_grid(it.place.y)),
        "value": value(it.value),
        "limit": value(it.limit),
        "message": it.diagnostic().message(),
    })
}

fn asked(spec: &Spec) -> Value {
    let ghz = |frequency: f64| number(frequency / 1e9);
    json!({
        "frequency_ghz": ghz(spec.frequency),
        "band_ghz": spec.band.map(|(low, high)| [ghz(low), ghz(high)]),
        "coupling_db": spec.coupling.map(number),
        "impedance_ohm": number(spec.impedance),
        "compensation": spec.compensation.name(),
        "compensation_frequency_ghz": spec.compensation_frequency.map(ghz),
        "substrate": spec.substrate_material,
        "permittivity": number(spec.stack.permittivity),
        "permittivity_in_plane": spec.stack.in_plane.map(number),
        "permittivity_frequency_ghz": spec.stack.stated_at.map(ghz),
        "backing": spec.stack.backing.map(|it| json!({
            "material": spec.housing.backing_material,
            "permittivity": number(it.permittivity),
            "height_um": um(Length(it.height)),
            "layers": spec.copper_layers() - 2,
            "loss_tangent": number(it.loss_tangent),
            "permittivity_frequency_ghz": it.stated_at.map(ghz),
        })),
        "height_um": um(Length(spec.stack.height)),
        "finished_thickness_um": spec.finished_thickness.map(Length).map(um),
        "loss_tangent": number(spec.stack.loss_tangent),
        "metal": spec.metal_material,
        "thickness_um": um(Length(spec.stack.thickness)),
        "conductivity_s_per_m": spec.stack.conductivity.map(number),
        "roughness_um": um(Length(spec.stack.roughness)),
    })
}

pub(super) fn object(facts: impl IntoIterator<Item = Fact>) -> Value {
    Value::from_iter(facts.into_iter().map(|fact| (fact.key, number(fact.value))))
}

pub(super) fn ports(ports: &[Port]) -> Value {
    let port = |port: &Port| {
        json!({
            "name": port.name(),
            "x_um": um(port.x()),
            "y_um": um(port.y()),
            "width_um": um(port.width()),
            "angle_deg": number(port.angle_deg()),
        })
    };
    ports.iter().map(port).collect()
}

pub(super) fn performance(s: &SMatrix, coupling: f64) -> Value {
    let frequency = facts::fact("frequency_ghz", "Frequency", "", s.frequency().ghz());
    object(
        [frequency]
            .into_iter()
            .chain(facts::performance(s, coupling)),
    )
}
