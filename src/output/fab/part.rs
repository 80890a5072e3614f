//! The notes on the finished part.

use crate::base::units::{Length, significant};
use crate::design::{Design, Surrounding};
use crate::em::plane::shown;
use crate::formats::gerber::{FILM, copper_extension};
use crate::layout::mask::Hole;
use crate::layout::rules::{region, show};
use crate::layout::{Bounds, CONNECTOR_NAME, from_grid};
use crate::output::carrier::Toleranced;
use crate::output::order::Order;
use crate::output::table::Table;
use crate::output::tables::stated;
use crate::output::{mounting, parts_list};
use crate::spec::Layer;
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
pub(super) fn stack_up(order: &Order<'_>) -> Table {
    let spec = &order.fab;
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
            Ply::Metal(1) => {
                table.add("Top metal", metal.clone() + &file(1));
                table.extend(film(order).map(|text| ("Resistive film", text)));
            }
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
    let sizes = Hole::by_size(&order.master.holes(spec));
    let drills = Vec::from_iter(sizes.into_iter().map(|(diameter, holes)| match diameter {
        Some(diameter) => format!("{} of {}", holes.len(), from_grid(diameter)),
        None => format!("{} not round", holes.len()),
    }));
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

fn film(order: &Order<'_>) -> Option<String> {
    let ohms = order
        .fab
        .sheet_resistance
        .filter(|_| order.has(Layer::Resistor))?;
    let file = order
        .fab
        .process
        .is_pcb()
        .then(|| format!("; in the .{FILM} file"));
    Some(format!(
        "{} ohm a square, between the top metal and the substrate{}",
        significant(ohms, 5),
        file.unwrap_or_default()
    ))
}

pub(super) fn size(order: &Order<'_>) -> Table {
    let (frame, mut table) = (order.master.frame, Table::labelled("Overall size"));
    let cell = order.design.filter(|_| !order.has(Layer::Outline));
    let [x, y] = cell.map_or(frame, |it| it.layout().bounds()).size();
    if cell.is_some() {
        let open = ", with its keep-out. It has no outline: the ground continues on every side";
        table.add("Cell", extent(x, y) + open);
    } else if !order.has(Layer::Outline) {
        table.add(
            "Circuit",
            extent(x, y) + ". It has no outline: agree with the fab where it is cut",
        );
    } else if order.master.polygons(Layer::Outline).len() == 1 {
        table.add("Board", extent(x, y));
    } else {
        let count = order.master.polygons(Layer::Outline).len();
        table.add(
            "Overall",
            format!("{}, with {count} outlines to cut", extent(x, y)),
        );
    }
    if let (Some(blank), Some(panel)) = (&order.fab.output.blank, &order.repeat) {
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

/// Each of a coupler's, with its finished size and what the etch bias adds to that.
fn dimensions(design: &Design) -> Vec<(&'static str, f64, f64)> {
    let (geometry, bias) = (design.geometry(), design.spec().output.etch_bias);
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
    dimensions
        .into_iter()
        .chain(stubs.into_iter().flatten())
        .collect()
}

pub(super) fn critical_dimensions(order: &Order<'_>) -> Table {
    let process = &order.fab.process;
    let tolerance = stated(process, Rule::WidthTolerance);
    let mut table = Table::labelled("Critical dimensions, finished");
    for (label, rule) in [
        ("Narrowest metal", Rule::MinWidth),
        ("Narrowest gap", Rule::MinGap),
    ] {
        let worst = order
            .finished_rules
            .iter()
            .find(|it| it.rule == rule)
            .and_then(|it| it.worst);
        table.extend(worst.map(|worst| (label, show(rule, worst))));
    }
    if order.design.is_none() {
        table.extend(
            tolerance
                .as_ref()
                .map(|it| ("Every width and gap", format!("+/- {it}"))),
        );
    }
    for (label, finished, added) in order.design.into_iter().flat_map(dimensions) {
        let mut text = um(finished);
        if let Some(tolerance) = &tolerance {
            text += &format!(" +/- {tolerance}");
        }
        if added != 0.0 {
            text += &format!("; drawn {}", um(finished + added));
        }
        table.add(label, text);
    }
    let registration = stated(process, Rule::Registration).map(|it| format!("within {it}"));
    let registration = registration.unwrap_or("no tolerance is given".to_owned());
    let place = order
        .design
        .map_or("as drawn", |_| "the slot is centred under the strip");
    table.add("Front to back", format!("{place}; {registration}"));
    if tolerance.is_none() {
        table.add("Width tolerance", "none is given: agree one with the fab");
    }
    table
}

pub(super) fn pocket(order: &Order<'_>) -> Table {
    let mut table = Table::labelled(match order.carriers.len() {
        1 => Surrounding::Pocket.label(),
        _ => "Pockets in the carrier",
    });
    table.extend(order.pocket_rows());
    table
}

pub(super) fn parts(order: &Order<'_>) -> Table {
    parts_list::table(&order.parts)
}

pub(super) fn assembly(order: &Order<'_>) -> Table {
    if let Some(design) = order.design {
        let mut table = of_coupler(design);
        table.extend(design.fitting());
        return table;
    }
    let (fab, mut table) = (&order.fab, Table::labelled("Assembly"));
    let keep_outs = region::merged(order.master.polygons(Layer::KeepOut));
    let keep_outs = Vec::from_iter(keep_outs.iter().filter_map(|it| Bounds::of(&it[0])));
    if !keep_outs.is_empty() {
        let center = |it: &Bounds| shown((it.min.in_meters() + it.max.in_meters()) / 2.0);
        let places = Vec::from_iter(keep_outs.iter().map(center)).join(", ");
        let why = "Solder, glue or a carrier there shorts the openings";
        table.add(
            "Keep-outs",
            format!("as drawn on their layer, around {places}. {why}"),
        );
    } else if order.has(Layer::Slot) {
        table.add(
            "Keep-outs",
            "none are drawn. Keep solder, glue and a carrier off the openings in the ground",
        );
    }
    let rows = [
        (
            Surrounding::Lid,
            Toleranced::lid_of(fab).map(|it| format!("{} above the substrate", it.stated())),
        ),
        (
            Surrounding::Box,
            fab.housing.inner.map(|[x, y]| extent(x, y) + " inside"),
        ),
        (
            Surrounding::Floor,
            fab.stack
                .floor
                .map(|it| format!("{} under the board", Length(it))),
        ),
    ];
    table.extend(
        rows.into_iter()
            .filter_map(|(what, text)| Some((what.label(), text?))),
    );
    table
}

fn of_coupler(design: &Design) -> Table {
    let (room, mut table) = (design.clearance(), Table::labelled("Assembly"));
    let why = ", centred on the slot. Solder, glue or a carrier there shorts the slot";
    table.add("Keep-out", extent(room.length, room.width) + why);
    // The pocket has a part of its own.
    let given = mounting::with_lid_tolerance(design).filter(|it| it.0 != Surrounding::Pocket);
    table.extend(given.map(|(what, text)| (what.label(), text)));
    table.extend(mounting::free_air(design));
    table.extend(mounting::suggested_pocket(design));
    if let Some(launches) = design.layout().launches() {
        let count = ["three", "four", "five", "six"]
            [design.open_ports() - 3 + launches.thru.map_or(0, |_| 2)];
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
