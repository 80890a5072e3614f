//! The notes on the finished part.

use crate::base::units::{Length, significant};
use crate::design::{Design, Surrounding};
use crate::formats::gerber::copper_extension;
use crate::layout::{CONNECTOR_NAME, Launches, from_grid};
use crate::output::carrier::Carrier;
use crate::output::mounting;
use crate::output::table::Table;
use crate::output::tables::stated;
use crate::spec::plies::Ply;
use crate::spec::process::Rule;
use crate::spec::tolerance::Cause;
use crate::study::tolerance::Tolerance;

/// A length to the nanometre.
pub(super) fn um(meters: f64) -> String {
    format!("{} um", significant((meters * 1e9).round() / 1e3, 12))
}

fn extent(x: f64, y: f64) -> String {
    format!("{:.9} along x by {:.9} along y", Length(x), Length(y))
}

/// The layers of the part, from the top down.
pub(super) fn stack_up(design: &Design) -> Table {
    let spec = design.spec();
    let stack = &spec.stack;
    let material = |name: Option<&str>| name.unwrap_or("material not specified").to_owned();
    let mut metal = if stack.thickness == 0.0 {
        "not specified: designed as perfect and infinitely thin".to_owned()
    } else {
        format!(
            "{}, {} thick",
            material(spec.metal_material.as_deref()),
            Length(stack.thickness)
        )
    };
    if let Some(conductivity) = stack.conductivity {
        metal += &format!(", {} MS/m", significant(conductivity / 1e6, 4));
    }
    if stack.roughness > 0.0 {
        metal += &format!(", roughness {} rms", Length(stack.roughness));
    }
    let layers = spec.copper_layers();
    let file = |number| match spec.process.is_pcb() {
        true => format!(
            "; L{number}, in the .{} file",
            copper_extension(number, layers)
        ),
        false => String::new(),
    };
    let mut table = Table::labelled("Stack-up");
    for ply in spec.plies() {
        match ply {
            Ply::Metal(1) => table.add("Top metal", metal.clone() + &file(1)),
            Ply::Metal(2) => table.add("Ground metal", metal.clone() + &file(2)),
            Ply::Metal(number) => table.add(
                format!("Lower metal {}", number - 2),
                metal.clone() + &file(number),
            ),
            Ply::Dielectric(ply) => {
                let text = format!(
                    "{}, {} thick without metal, design permittivity {}, loss tangent {}{}",
                    material(ply.material),
                    Length(ply.height),
                    significant(ply.permittivity, 5),
                    significant(ply.loss_tangent, 3),
                    ply.remarks()
                        .map_or(String::new(), |text| format!("; {text}"))
                );
                table.add(ply.name, text);
            }
        }
    }
    table.add("Overall thickness", mounting::thickness(spec));
    let drills = design
        .layout()
        .launches()
        .into_iter()
        .flat_map(Launches::drills);
    let drills = Vec::from_iter(
        drills.map(|(size, holes)| format!("{} of {}", holes.len(), from_grid(size))),
    );
    let holes = match drills.is_empty() {
        true => "none".to_owned(),
        false => format!(
            "{}, as finished. All are plated right through, and join every layer of metal",
            drills.join(" and ")
        ),
    };
    table.add("Holes and vias", holes);
    table
}

pub(super) fn size(design: &Design) -> Table {
    let (layout, mut table) = (design.layout(), Table::labelled("Overall size"));
    let [x, y] = layout.outline().unwrap_or(layout.bounds()).size();
    let cell = ", with its keep-out. It has no outline: the ground continues on every side";
    match layout.outline() {
        Some(_) => table.add("Board", extent(x, y)),
        None => table.add("Cell", extent(x, y) + cell),
    }
    if let (Some(blank), Some(panel)) = (&design.spec().output.blank, design.panel()) {
        let [x, y] = panel.pitch.map(|pitch| from_grid(pitch).0);
        let (size, margin, pitch) = (
            extent(blank.width, blank.height),
            Length(blank.margin),
            extent(x, y),
        );
        let repeat = format!("{} columns by {} rows", panel.columns, panel.rows);
        table.add("Blank", format!("{size}, with a margin of {margin}"));
        table.add(
            "Step and repeat",
            format!("{repeat}, at a pitch of {pitch}, in the .panel files"),
        );
        table.add("Saw streets", um(blank.street));
    }
    table
}

pub(super) fn critical_dimensions(design: &Design) -> Table {
    let (geometry, bias) = (design.geometry(), design.spec().output.etch_bias);
    let tolerance = stated(&design.spec().process, Rule::WidthTolerance);
    let dimensions = [
        ("Slot width", geometry.slot_width, -bias),
        ("Strip width", geometry.strip_width, bias),
        ("Feed width", geometry.feed_width, bias),
        ("Strip length", 2.0 * geometry.feed_outer_edge(), bias),
        ("Disk diameter", geometry.disk_diameter, -bias),
    ];
    let stubs = geometry.stub_length().map(|length| {
        let overall = 2.0 * (geometry.feed_outer_edge() + length.0);
        [
            ("Stub width", geometry.stub_width, bias),
            // The feed's edge, from which it is measured, moves with its end.
            ("Stub length", length.0, 0.0),
            ("Strip with both stubs", overall, bias),
        ]
    });
    let mut table = Table::labelled("Critical dimensions, finished");
    for (label, finished, added) in dimensions.into_iter().chain(stubs.into_iter().flatten()) {
        let mut text = um(finished);
        if let Some(tolerance) = &tolerance {
            text += &format!(" +/- {tolerance}");
        }
        if added != 0.0 {
            text += &format!("; drawn {}", um(finished + added));
        }
        table.add(label, text);
    }
    let registration =
        stated(&design.spec().process, Rule::Registration).map(|it| format!("within {it}"));
    let registration = registration.unwrap_or("no tolerance is given".to_owned());
    table.add(
        "Front to back",
        format!("the slot is centred under the strip; {registration}"),
    );
    if tolerance.is_none() {
        table.add("Width tolerance", "none is given: agree one with the fab");
    }
    table
}

pub(super) fn pocket(design: &Design) -> Table {
    let mut table = Table::labelled(Surrounding::Pocket.label());
    table.extend(Carrier::of(design).iter().flat_map(Carrier::rows));
    table
}

pub(super) fn assembly(design: &Design) -> Table {
    let (room, mut table) = (design.clearance(), Table::labelled("Assembly"));
    let why = ", centred on the slot. Solder, glue or a carrier there shorts the slot";
    table.add("Keep-out", extent(room.length, room.width) + why);
    // The pocket has a part of its own.
    let given = mounting::with_lid_tolerance(design).filter(|it| it.0 != Surrounding::Pocket);
    table.extend(given.map(|(what, text)| (what.label(), text)));
    table.extend(mounting::free_air(design));
    table.extend(mounting::suggested_pocket(design));
    if let Some(launches) = design.layout().launches() {
        let count = launches.thru.map_or("four", |_| "six");
        let jacks =
            format!("{count} edge-launch SMA jacks, {CONNECTOR_NAME} or another with its pads");
        table.extend(design.launch_note().map(|note| ("Launches", note)));
        table.extend(
            launches
                .fit_usual_connector
                .then_some(("Connectors", jacks)),
        );
    }
    table.extend(capacitors(design));
    table
}

fn capacitors(design: &Design) -> Vec<(&'static str, String)> {
    let geometry = design.geometry();
    let (Some(capacitance), Some(tolerance)) = (
        geometry.capacitance(),
        Tolerance::of(Cause::Capacitance, design),
    ) else {
        return Vec::new();
    };
    let size = geometry.capacitor_package();
    let parts = format!(
        "two of {capacitance:.3} {}{}, across the slot on the back face, at x = +/- {}",
        tolerance.stated(),
        size.map_or(String::new(), |it| format!(", size {it}")),
        um(geometry.coupling_length / 2.0)
    );
    let Some(lands) = design.layout().lands() else {
        return vec![
            ("Capacitors", parts),
            ("Lands", "none are drawn".to_owned()),
        ];
    };
    let size = |nanometers| um(from_grid(nanometers).0);
    let stop = if design.spec().stack.backing.is_some() {
        "The backing covers them".to_owned()
    } else if design.spec().process.is_pcb() {
        let dam = size(lands.dam);
        format!(
            "The bottom solder mask defines them, with a dam of {dam} around each; the .gbp file is their paste"
        )
    } else {
        "Keep solder or epoxy on them, and out of the slot".to_owned()
    };
    let text = format!(
        "parts of the ground, one on each side of the slot: {} along x by {} along y, {} apart. {stop}",
        size(lands.x[1] - lands.x[0]),
        size(lands.y[1] - lands.y[0]),
        size(2 * lands.y[0])
    );
    vec![("Capacitors", parts), ("Lands", text)]
}
