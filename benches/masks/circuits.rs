//! Whole circuits, each with its spec. They are drawn to be of a real size, and are not trimmed.

use deronde::{Design, Frequency, Layer, Length, SectionOptions, Session, Spec};

use crate::common::source;
use crate::drawing::{Drawing, Outline, circle, rectangle};

const ALUMINA: &str = "substrate = { permittivity = 9.8, height = '0.635 mm', loss_tangent = 0.0001 }\n\
                       metal = { material = 'gold', thickness = '3 um' }\n\
                       sweep = { start = '4 GHz', stop = '8 GHz' }\n";

/// The 6 GHz hybrid in its pocket.
fn hybrid() -> Design {
    let spec = Spec::from_file(source("examples/alumina_housed.toml")).expect("it is a spec");
    Session::new().design(&spec).expect("it can be met")
}

/// Adds `design` to `drawing`, scaled by the `signs` and then moved to `center`, and gives the places of its ports.
fn place(
    drawing: &mut Drawing,
    design: &Design,
    signs: [f64; 2],
    center: [f64; 2],
) -> [[f64; 2]; 4] {
    let moved = |at: [f64; 2]| [0, 1].map(|axis| center[axis] + signs[axis] * at[axis]);
    let layers = [
        (Layer::Strip, &mut drawing.top),
        (Layer::Slot, &mut drawing.openings),
        (Layer::KeepOut, &mut drawing.keep_out),
    ];
    for (layer, outlines) in layers {
        let corner =
            |it: &deronde::Point| moved([it.x_nm(), it.y_nm()].map(|it| f64::from(it) / 1e6));
        let polygons = design.layout().polygons(layer);
        outlines.extend(polygons.map(|it| it.points().iter().map(corner).collect::<Outline>()));
    }
    let ports = design.layout().ports();
    [0, 1, 2, 3].map(|it| moved([ports[it].x().mm(), ports[it].y().mm()]))
}

/// A line along the axes, with square bends.
fn route(drawing: &mut Drawing, width: f64, corners: &[[f64; 2]]) {
    for (place, ends) in corners.windows(2).enumerate() {
        let [x, y] = [0, 1].map(|axis| {
            let (from, to) = (ends[0][axis], ends[1][axis]);
            let beyond = if place + 2 == corners.len() {
                0.0
            } else {
                width / 2.0
            };
            match from == to {
                true => [from - width / 2.0, to + width / 2.0],
                false => [from, to + beyond.copysign(to - from)],
            }
        });
        drawing.top.push(rectangle(x, y));
    }
}

fn add_ports(drawing: &mut Drawing, places: &[[f64; 2]]) {
    drawing
        .ports
        .extend(places.iter().map(|[x, y]| [*x, *y, 0.0, 0.0]));
}

/// The substrate of a balanced amplifier. Each hybrid's isolated port ends in film and a via, and its outputs in internal ports.
pub fn two_hybrids() -> (Drawing, String) {
    let (design, mut drawing) = (hybrid(), Drawing::default());
    let width = design.geometry().feed_width().mm();
    for way in [1.0, -1.0] {
        let [input, through, coupled, [x, y]] =
            place(&mut drawing, &design, [way; 2], [way * 3.0, way * 8.5]);
        let wall = [input[0], way * 17.0];
        route(&mut drawing, width, &[input, wall]);
        add_ports(&mut drawing, &[wall, through, coupled]);
        let [film, pad] = [y - way * width, y - way * (width + 0.8)];
        drawing.film.push(rectangle(
            [x - width / 2.0, x + width / 2.0],
            [y + way * 0.05, film - way * 0.05],
        ));
        drawing.top.push(rectangle([x - 0.4, x + 0.4], [film, pad]));
        drawing.vias.push(circle([x, (film + pad) / 2.0], 0.2));
    }
    let housing = "housing = { pocket_depth = '2 mm', lid_height = '3 mm', inner_length = '36 mm', inner_width = '34 mm' }\n\
                   resistor = { sheet_resistance = '50 ohm' }\n";
    (drawing, format!("{ALUMINA}{housing}"))
}

/// A coplanar line with a bend, in a pour of 50 by 40 mm that has 100 vias.
pub fn stitched_board() -> (Drawing, String) {
    let mut drawing = Drawing::default();
    route(
        &mut drawing,
        1.5,
        &[[0.0, 14.0], [31.0, 14.0], [31.0, 40.0]],
    );
    add_ports(&mut drawing, &[[0.0, 14.0], [31.0, 40.0]]);
    drawing.top.extend([
        rectangle([0.0, 29.85], [15.15, 40.0]),
        rectangle([0.0, 50.0], [0.0, 12.85]),
        rectangle([32.15, 50.0], [0.0, 40.0]),
    ]);
    let columns = [1.5, 7.0, 12.5, 18.0, 23.5, 29.0, 33.0, 38.0, 43.0, 48.0];
    let rows = [1.5, 5.0, 8.5, 12.0, 16.0, 20.5, 25.0, 29.5, 34.0, 38.5];
    let places = columns.iter().flat_map(|x| rows.map(|y| [*x, y]));
    drawing.vias.extend(places.map(|it| circle(it, 0.2)));
    let spec = "substrate = { material = 'RO4350B', height = '0.762 mm' }\n\
                metal = { material = 'copper', thickness = '1 oz' }\n\
                sweep = { start = '1 GHz', stop = '6 GHz' }\n";
    (drawing, spec.to_owned())
}

/// Four hybrids in their pockets. The two lines that change sides cross by a bond wire, and are 45 degrees ahead of the other two.
pub fn butler_matrix() -> (Drawing, String) {
    let (design, mut drawing) = (hybrid(), Drawing::default());
    let width = design.geometry().feed_width().mm();
    let line = SectionOptions::new(Frequency::from_ghz(6.0)).strip(Length::from_mm(width));
    let modes = Session::new().section(&design.spec().to_builder(), &line);
    let mode = modes.expect("it is a line").even().expect("it has a strip");
    let wavelength = 299.792458 / 6.0 / mode.effective_permittivity().sqrt();
    let mut ends = Vec::new();
    for side in [-1.0, 1.0] {
        let first = place(&mut drawing, &design, [-side, 1.0], [side * 19.0, 10.0]);
        let second = place(&mut drawing, &design, [-side, 1.0], [side * 19.0, -10.0]);
        route(&mut drawing, width, &[first[2], second[0]]);
        let (start, end) = (first[1], [-second[3][0], second[3][1]]);
        let direct = first[2][1] - second[0][1];
        let around = (start[0] - end[0]).abs() + start[1] - end[1] + 8.0;
        let reach = 2.0 + (direct - wavelength / 8.0 - around).rem_euclid(wavelength) / 4.0;
        let [top, bottom, near] = [start[1] + reach, end[1] - reach, side * 3.0];
        let down = [start, [start[0], top], [near, top]];
        let on = [[-near, bottom], [end[0], bottom], end];
        if side < 0.0 {
            route(
                &mut drawing,
                width,
                &[&down[..], &[[near, 0.0], [-near, 0.0]], &on].concat(),
            );
        } else {
            ends = vec![[0.0, 0.6], [0.0, -0.6]];
            route(
                &mut drawing,
                width,
                &[&down[..], &[[near, 3.0], [0.0, 3.0], ends[0]]].concat(),
            );
            route(
                &mut drawing,
                width,
                &[&[ends[1], [0.0, -3.0], [-near, -3.0]], &on[..]].concat(),
            );
        }
        add_ports(&mut drawing, &[first[0], first[3], second[1], second[2]]);
    }
    add_ports(&mut drawing, &ends);
    let rest = "housing = { pocket_depth = '2 mm', lid_height = '3 mm' }\n\
                parts.wire = { ports = ['P9', 'P10'], inductance = '0.5 nH' }\n";
    (drawing, format!("{ALUMINA}{rest}"))
}
