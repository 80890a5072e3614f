//! What a fab must know beside the mask files.

use super::names::{cell_name, file_stem};
use super::{GENERATOR, checksum};
use crate::design::Design;
use crate::layout::{Layer, from_grid};
use crate::process::Rule;
use crate::rules::show;
use crate::spec::{Model, Tone};
use crate::units::{Length, significant};

/// The columns of the plain text that the labels take, and that a whole line takes.
const LABEL_WIDTH: usize = 22;
const LINE_WIDTH: usize = 96;

/// A label and what is said of it.
pub(crate) type Row = (String, String);

/// The fab notes of one design, as plain text that each form escapes for itself.
#[derive(Clone, Debug)]
pub(crate) struct Notes {
    name: String,
    /// Titles, each with its rows.
    pub(super) parts: Vec<(&'static str, Vec<Row>)>,
    /// Each mask file's name and SHA-256.
    pub(super) checksums: Vec<Row>,
}

impl Notes {
    /// `mask_files` are the names, relative to the output folder, and contents of the files for the fab.
    pub fn new(design: &Design, mask_files: &[(&str, &[u8])]) -> Self {
        let parts = [
            ("Before ordering", holds(design)),
            ("Stack-up", stack_up(design)),
            ("Overall size", size(design)),
            ("Critical dimensions, finished", critical_dimensions(design)),
            ("Process", process(design)),
            ("Data", data(design)),
            ("Layers and tone", layers(design)),
            ("Assembly", assembly(design)),
        ];
        let sums = mask_files
            .iter()
            .map(|(name, bytes)| row(name, checksum(bytes)));
        Self {
            name: design.spec().name().to_owned(),
            parts: parts
                .into_iter()
                .filter(|(_, rows)| !rows.is_empty())
                .collect(),
            checksums: sums.collect(),
        }
    }

    /// The notes as a file, whose last lines `sha256sum --check` reads.
    pub fn text(&self) -> String {
        let mut text = format!(
            "Fab notes for {}\nA de Ronde microstrip-slot coupler, with metal on both faces. Written by {GENERATOR}.\n",
            self.name
        );
        for (title, rows) in &self.parts {
            text += &format!("\n{}\n", title.to_uppercase());
            text.extend(rows.iter().map(folded));
        }
        text += "\nSHA-256 CHECKSUMS\n";
        text.extend(
            self.checksums
                .iter()
                .map(|(name, sum)| format!("{sum}  {name}\n")),
        );
        text
    }
}

fn folded((label, value): &Row) -> String {
    let (mut text, mut line) = (String::new(), format!("  {label:LABEL_WIDTH$} "));
    for (index, word) in value.split(' ').enumerate() {
        if index > 0 && line.chars().count() + word.chars().count() >= LINE_WIDTH {
            text += &format!("{line}\n");
            line = " ".repeat(LABEL_WIDTH + 3);
        }
        line += &format!(" {word}");
    }
    text + &line + "\n"
}

fn row(label: &str, value: impl Into<String>) -> Row {
    (label.to_owned(), value.into())
}

/// A length to the nanometre.
fn um(meters: f64) -> String {
    format!("{} um", significant((meters * 1e9).round() / 1e3, 12))
}

fn extent(x: f64, y: f64) -> String {
    format!("{:.9} along x by {:.9} along y", Length(x), Length(y))
}

/// The rule's value, marked if it is assumed.
fn stated(design: &Design, rule: Rule) -> Option<String> {
    let process = &design.spec().process;
    let mark = if process.is_assumed(rule) {
        " (assumed)"
    } else {
        ""
    };
    process.value(rule).map(|value| show(rule, value) + mark)
}

/// Why the mask should not be made as it is.
fn holds(design: &Design) -> Vec<Row> {
    let mut rows = Vec::new();
    if let Some(first) = design.violations().first() {
        let text = format!(
            "This mask breaks the process rules and was written all the same. Faults listed: {}. The first: {}.",
            design.violations().len(),
            first.diagnostic().message()
        );
        rows.push(row("Broken rules", text));
    }
    let spec = design.spec();
    if spec.model != Model::FullWave {
        let text = format!(
            "Made with the {} model, which misjudges the coupling. Order only a mask that the full-wave model confirms.",
            spec.model.name()
        );
        rows.push(row("Draft", text));
    }
    rows
}

/// The layers of the part, from the top down.
fn stack_up(design: &Design) -> Vec<Row> {
    let spec = design.spec();
    let stack = &spec.stack;
    let material =
        |name: &Option<String>| name.clone().unwrap_or("material not specified".to_owned());
    let mut metal = if stack.thickness == 0.0 {
        "not specified: designed as perfect and infinitely thin".to_owned()
    } else {
        format!(
            "{}, {} thick",
            material(&spec.metal_material),
            Length(stack.thickness)
        )
    };
    if let Some(conductivity) = stack.conductivity {
        metal += &format!(", {} MS/m", significant(conductivity / 1e6, 4));
    }
    if stack.roughness > 0.0 {
        metal += &format!(", roughness {} rms", Length(stack.roughness));
    }
    let substrate = format!(
        "{}, {} thick, design permittivity {}, loss tangent {}",
        material(&spec.substrate_material),
        Length(stack.height),
        significant(stack.permittivity, 5),
        significant(stack.loss_tangent, 3)
    );
    vec![
        row("Top metal", &metal),
        row("Substrate", substrate),
        row("Ground metal", metal),
        row("Holes and vias", "none"),
    ]
}

fn size(design: &Design) -> Vec<Row> {
    let layout = design.layout();
    let bounds = layout.outline().unwrap_or(layout.bounds());
    let size = extent(
        from_grid(bounds.max.x).0 - from_grid(bounds.min.x).0,
        from_grid(bounds.max.y).0 - from_grid(bounds.min.y).0,
    );
    let mut rows = vec![match layout.outline() {
        Some(_) => row("Board", size),
        None => row(
            "Cell",
            format!(
                "{size}, with its keep-out. It has no outline: the ground continues on every side"
            ),
        ),
    }];
    if let (Some(blank), Some(panel)) = (&design.spec().output.blank, design.panel()) {
        let [x, y] = panel.pitch.map(|pitch| from_grid(pitch).0);
        let repeat = format!(
            "{} columns by {} rows, at a pitch of {}",
            panel.columns,
            panel.rows,
            extent(x, y)
        );
        rows.extend([
            row(
                "Blank",
                format!(
                    "{}, with a margin of {}",
                    extent(blank.width, blank.height),
                    Length(blank.margin)
                ),
            ),
            row("Step and repeat", format!("{repeat}, in the .panel files")),
            row("Saw streets", um(blank.street)),
        ]);
    }
    rows
}

fn critical_dimensions(design: &Design) -> Vec<Row> {
    let (geometry, bias) = (design.geometry(), design.spec().output.etch_bias);
    let tolerance = stated(design, Rule::WidthTolerance);
    let dimensions = [
        ("Slot width", geometry.slot_width, -bias),
        ("Strip width", geometry.strip_width, bias),
        ("Feed width", geometry.feed_width, bias),
        ("Strip length", 2.0 * geometry.feed_outer_edge(), bias),
        ("Disk diameter", geometry.disk_diameter, -bias),
    ];
    let mut rows = Vec::from(dimensions.map(|(label, finished, added)| {
        let mut text = um(finished);
        if let Some(tolerance) = &tolerance {
            text += &format!(" +/- {tolerance}");
        }
        if added != 0.0 {
            text += &format!("; drawn {}", um(finished + added));
        }
        row(label, text)
    }));
    let registration = stated(design, Rule::Registration).map(|it| format!("within {it}"));
    let registration = registration.unwrap_or("no tolerance is given".to_owned());
    rows.push(row(
        "Front to back",
        format!("the slot is centred under the strip; {registration}"),
    ));
    if tolerance.is_none() {
        rows.push(row(
            "Width tolerance",
            "none is given: agree one with the fab",
        ));
    }
    rows
}

fn process(design: &Design) -> Vec<Row> {
    let process = &design.spec().process;
    if !process.has_rules() {
        return vec![row(
            "Rules",
            "none are given: the geometry is checked for validity only",
        )];
    }
    let preset = process.preset.map(|it| row("Preset", it.name));
    let rules = [
        Rule::MinWidth,
        Rule::MinGap,
        Rule::EdgeClearance,
        Rule::MaxVertices,
    ];
    let rules = rules
        .into_iter()
        .filter_map(|rule| Some(row(rule_label(rule), stated(design, rule)?)));
    let mut rows: Vec<Row> = preset.into_iter().chain(rules).collect();
    if Rule::ALL.iter().any(|rule| process.is_assumed(*rule)) {
        rows.push(row(
            "Assumed values",
            "are not from a fab's guide: please confirm them",
        ));
    }
    rows
}

pub(super) fn rule_label(rule: Rule) -> &'static str {
    match rule {
        Rule::MinWidth => "Least width",
        Rule::MinGap => "Least gap",
        Rule::EdgeClearance => "Metal to edge",
        Rule::WidthTolerance => "Width tolerance",
        Rule::Registration => "Front to back",
        Rule::Grid => "Grid",
        Rule::MaxVertices => "Corners of a polygon",
    }
}

fn data(design: &Design) -> Vec<Row> {
    let spec = design.spec();
    let (output, stem) = (&spec.output, file_stem(spec.name()));
    let grid = stated(design, Rule::Grid).unwrap_or(show(Rule::Grid, spec.process.grid()));
    let mut rows = vec![
        row(
            "GDS",
            format!(
                "user unit 1 um, database unit 1 nm; cell {}",
                cell_name(spec.name())
            ),
        ),
        row(
            "DXF",
            format!(
                "R12, closed polylines of zero width; one unit is 1 {}",
                output.dxf_unit.name()
            ),
        ),
    ];
    if spec.process.is_pcb() {
        let text = "X2, in gerber/, as seen from the top. It shows the finished copper of both faces, without etch bias. \
                    Keep the solder-mask openings: the lines and the slot must stay bare";
        rows.push(row("Gerber", text));
    }
    let back = if output.mirror_back {
        format!(
            "the .back.gds and .back.dxf files hold the ground alone, already mirrored in x, as seen from the back: \
             right-reading, chrome down. Do not mirror them again"
        )
    } else {
        "not mirrored. For a back-side photomask that is right-reading, chrome down, mirror the ground in x exactly once".to_owned()
    };
    let bias = match output.etch_bias {
        0.0 => "none: the data are the finished sizes. Apply your own process's compensation"
            .to_owned(),
        bias => format!(
            "already applied in GDS and DXF: metal is drawn {} {} than finished, half on each edge. Add none to those files",
            um(bias.abs()),
            if bias > 0.0 { "wider" } else { "narrower" }
        ),
    };
    let sense = format!(
        "{stem}.gds and {stem}.dxf show both faces as seen from the top, with the origin at the coupler's centre. \
         The top metal is right-reading, chrome down"
    );
    rows.extend([
        row("Grid", grid),
        row("Reading sense", sense),
        row("Back side", back),
        row("Etch bias", bias),
    ]);
    rows
}

fn layers(design: &Design) -> Vec<Row> {
    let output = &design.spec().output;
    let meaning = |layer| match (layer, output.ground) {
        (Layer::Strip, _) => "top face. Drawn = metal that stays (drawn = dark)",
        (Layer::Slot, Tone::Openings) => {
            "back face. Drawn = openings in the ground (drawn = clear); all else is metal"
        }
        (Layer::Slot, Tone::Metal) => {
            "back face. Drawn = metal that stays (drawn = dark); abutting pieces are one ground"
        }
        (Layer::Outline, _) => "the finished edge. Cut, do not etch",
        (Layer::KeepOut, _) => "the outline of the carrier's relief. Do not fabricate",
        (Layer::Ports, _) => "the ports' names. Do not fabricate",
        (Layer::Notes, _) => "remarks. Do not fabricate",
    };
    let drawn =
        |layer: &Layer| *layer != Layer::Outline || design.mask().polygons(*layer).next().is_some();
    let rows = output
        .layers()
        .filter(|(layer, _)| drawn(layer))
        .map(|(layer, id)| {
            row(
                &format!("{}/{} {}", id.number, id.datatype, id.name),
                meaning(layer),
            )
        });
    let tone = "are for etching through a positive resist. For lift-off, pattern plating or a negative resist, \
                choose the tone that leaves the same metal";
    rows.chain([row("Dark and clear", tone)]).collect()
}

fn assembly(design: &Design) -> Vec<Row> {
    let relief = design.relief();
    let depth = match relief.depth {
        Some(depth) => format!("at least {:.3} deep", Length(depth)),
        None => "cut right through: the slot guides no wave, so no depth is computed".to_owned(),
    };
    let keep_out = format!(
        "{}, centred on the slot. Solder, glue or a carrier there shorts the slot",
        extent(relief.length, relief.width)
    );
    let mut rows = vec![
        row("Keep-out", keep_out),
        row(
            "Relief in the carrier",
            format!("the keep-out's outline, {depth}"),
        ),
    ];
    let geometry = design.geometry();
    if let Some(capacitance) = geometry.capacitance() {
        let place = um(geometry.coupling_length / 2.0);
        rows.push(row(
            "Capacitors",
            format!(
                "two of {capacitance:.3}, across the slot on the back face, at x = +/- {place}"
            ),
        ));
    }
    rows
}
