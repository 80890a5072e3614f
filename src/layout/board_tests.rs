//! The options of `[layout]`, together.

use proptest::prelude::*;

use super::rules::{check, region};
use super::tests::{assert_simple, assert_symmetric, draw_for, edges};
use super::*;
use crate::coupler::chip::Package;
use crate::coupler::shapes::{Shapes, feed_length};
use crate::spec::process::Rule;
use crate::spec::{Layer, Spec};
use crate::testing::{alumina, seeded};

const PRESETS: [&str; 4] = ["thin-film", "thin-film-fine", "pcb", "pcb-fine"];

fn spec(name: &str, tables: &str) -> Spec {
    let coupler = "[coupler]\nfrequency = '6 GHz'\ncoupling = 3";
    let substrate = "[substrate]\npermittivity = 9.8\nheight = '0.635 mm'";
    Spec::parse(&format!(
        "name = '{name}'\n{coupler}\n{substrate}\n{tables}"
    ))
    .unwrap()
}

fn plan(geometry: &Geometry, spec: &Spec) -> Floorplan {
    Floorplan::new(geometry, None, spec, &spec.layout).unwrap()
}

/// The layout, after following the advice of each refusal to the letter.
fn advised(geometry: &Geometry, spec: &mut Spec) -> Layout {
    let mut refused = Vec::new();
    loop {
        let error = match draw_for(geometry, spec) {
            Ok(layout) => return layout,
            Err(error) => error,
        };
        let (key, help) = (
            error.diagnostics[0].key.unwrap(),
            error.diagnostics[0].help(),
        );
        // The pitch has two bounds.
        assert!(
            refused.iter().filter(|it| **it == key).count()
                <= usize::from(key == "layout.port_pitch"),
            "{error}"
        );
        refused.push(key);
        let least = help
            .split("at least ")
            .nth(1)
            .unwrap()
            .split(',')
            .next()
            .unwrap();
        *spec = spec.with(key, least).unwrap();
    }
}

prop_compose! {
    /// Any options, possible or not, with a coupler whose slot every preset can etch.
    fn cases(grids: &'static [&'static str], launches: &'static [&'static str])(
        launch in prop::sample::select(launches),
        name in "[A-Za-z0-9<&\"/._耦+-][ -&(-~]{0,40}",
        (preset, grid) in (0..PRESETS.len(), 0..grids.len()),
        (is_board, sideways, labels, marks) in (prop::bool::weighted(0.85), any::<bool>(), any::<bool>(), any::<bool>()),
        sizes in prop::array::uniform5(prop::option::of(0.0..1.0)),
        (keepout, bias) in (0.0..8.0, prop_oneof![Just(0.0), -10e-6..10e-6]),
        (feed, slot, length, disk) in (0.3e-3..1.5e-3, 0.22e-3..0.6e-3, 4e-3..20e-3, 1e-3..6e-3),
        stubs in prop::option::of((0.25e-3..0.9e-3, 0.2e-3..9e-3)),
        package in prop::option::of(prop::sample::select(&[Package::Inch0402, Package::Inch0603, Package::Inch1206][..])),
    ) -> (Geometry, Spec) {
        let mut tables = format!("[process]\npreset = '{}'\n{}\n[layout]\nkeepout = '{keepout:.4} mm'\n", PRESETS[preset], grids[grid]);
        let keys = [("feed_length", 9.0), ("port_pitch", 30.0), ("bend_radius", 6.0), ("board_width", 60.0), ("board_height", 60.0)];
        for ((key, most), part) in keys.into_iter().zip(sizes).take(if is_board { 5 } else { 1 }) {
            tables.extend(part.map(|part: f64| format!("{key} = '{:.4} mm'\n", part * most)));
        }
        if is_board {
            let edges = if sideways { "left-right" } else { "top-bottom" };
            tables += &format!("form = 'board'\nport_edges = '{edges}'\nlabels = {labels}\nmarks = {marks}\n{launch}");
        }
        let mut spec = spec(&name, &tables);
        let _: (f64, _) = (bias, &mut spec);
        let (stub_width, stub_length) = stubs.unwrap_or_default();
        let geometry = Geometry {
            feed_width: feed, slot_width: slot, coupling_length: length, disk_diameter: disk, stub_width, stub_length,
            compensation_length: alumina().compensation_length + stub_length,
            capacitance: package.map(|_| 1e-13), package: package.unwrap_or_default(),
            ..alumina()
        };
        (geometry.snapped(spec.process.grid()), spec)
    }
}

const BARE: &[&str] = &["launch = 'none'"];
const LAUNCHED: &[&str] = &[
    "",
    "launch = 'none'",
    "launch = 'sma'",
    "launch = 'sma'\nthru = true",
    "launch = 'probe'",
    "launch = 'probe'\nthru = true\nmounting_hole = '1 mm'",
];
const FINE: &[&str] = &[""];
const ANY: &[&str] = &[
    "",
    "grid = '1 nm'",
    "grid = '7 nm'",
    "grid = '5 um'",
    "grid = '100 um'",
];

fn first(layout: &Layout, layer: Layer) -> &[Point] {
    layout.polygons(layer).next().unwrap().points()
}

fn distance(point: (f64, f64), (a, b): (Point, Point)) -> f64 {
    let (x, y) = (point.0 - f64::from(a.x), point.1 - f64::from(a.y));
    let (dx, dy) = (f64::from(b.x - a.x), f64::from(b.y - a.y));
    let part = ((x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (x - part * dx).hypot(y - part * dy)
}

fn nearest(point: (f64, f64), edges: &[(Point, Point)]) -> f64 {
    edges
        .iter()
        .map(|&edge| distance(point, edge))
        .fold(f64::INFINITY, f64::min)
}

fn float(point: Point) -> (f64, f64) {
    (point.x.into(), point.y.into())
}

/// The two edges of the feed to `port` as drawn, each from the port to the strip.
fn feed_edges(layout: &Layout, port: &Port) -> [Vec<(Point, Point)>; 2] {
    let mut all = edges(first(layout, Layer::Strip));
    let is_end =
        |(a, b): &(Point, Point)| Point::new((a.x + b.x) / 2, (a.y + b.y) / 2) == port.center;
    let end = all.iter().position(is_end).unwrap();
    all.rotate_left(end);
    // Each edge ends on the strip or on a stub, and no feed's corner is as near the slot.
    let floor = 1_000_000;
    let side = |walk: Vec<(Point, Point)>| {
        let last = walk
            .iter()
            .position(|(_, b)| b.y * port.center.y.signum() <= floor)
            .unwrap();
        let mut walk = walk[..=last].to_vec();
        walk[last].1.y = 0;
        walk
    };
    [
        side(all[1..].to_vec()),
        side(all.iter().rev().map(|&(a, b)| (b, a)).collect()),
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn polygons_are_simple_on_the_grid_and_on_the_board((geometry, mut spec) in cases(ANY, LAUNCHED)) {
        let layout = advised(&geometry, &mut spec);
        let step = to_grid(spec.process.grid());
        let bare = layout.bare_areas();
        for polygon in layout.polygons.iter().map(|it| &it.1).chain(bare.iter().flatten()) {
            assert_simple(polygon.points());
            for point in polygon.points() {
                prop_assert_eq!((point.x % step, point.y % step), (0, 0));
                prop_assert!(layout.outline().is_none_or(|edge| point.x.abs() <= edge.max.x && point.y.abs() <= edge.max.y));
            }
        }
        for layer in [Layer::Strip, Layer::Slot, Layer::KeepOut] {
            assert_symmetric(first(&layout, layer));
        }
        let mouth = to_grid(geometry.disk_center());
        for point in first(&layout, Layer::Slot) {
            prop_assert!(point.x.abs() > mouth || 2 * point.y.abs() >= to_grid(geometry.slot_width));
        }
        let (keepout, margin) = (edges(first(&layout, Layer::KeepOut)), spec.layout.keepout.unwrap() * 1e9);
        for &point in first(&layout, Layer::Slot).iter().step_by(7) {
            prop_assert!(nearest(float(point), &keepout) >= margin - 1e3 - 2.0 * f64::from(step));
        }
    }

    #[test]
    fn feeds_have_the_stated_length_width_and_ports((geometry, mut spec) in cases(ANY, BARE)) {
        let layout = advised(&geometry, &mut spec);
        let (step, width) = (spec.process.grid() * 1e9, geometry.feed_width * 1e9);
        let stated = 1e9 * (feed_length(&geometry, &spec.stack) + plan(&geometry, &spec).extra_length());
        for port in layout.ports() {
            let [left, right] = feed_edges(&layout, port);
            let drawn = left.iter().chain(&right).map(|(a, b)| f64::from(b.x - a.x).hypot((b.y - a.y).into())).sum::<f64>() / 2.0;
            prop_assert!((drawn - stated).abs() <= 1e-4 * stated + 2.0 * step, "{drawn} for {stated}");
            for &(a, b) in &left {
                let middle = (f64::from(a.x + b.x) / 2.0, f64::from(a.y + b.y) / 2.0);
                for point in [float(a), middle] {
                    prop_assert!((nearest(point, &right) - width).abs() <= 3.1e-4 * width + 2.0 * step);
                }
            }
            let (a, b) = left[0];
            let angle = f64::from(a.y - b.y).atan2((a.x - b.x).into()).to_degrees().rem_euclid(360.0);
            prop_assert!((angle - port.angle_deg()).abs() < 1e-9);
            if let (Some(board), Some(edge)) = (spec.layout.board, layout.outline()) {
                let (x, y) = (port.center.x.abs(), port.center.y.abs());
                let (half_pitch, gap) = if board.sideways { (y, edge.max.x - x) } else { (x, edge.max.y - y) };
                let pitch = 2.0 * f64::from(half_pitch);
                prop_assert!(board.port_pitch.map_or(pitch >= 13e6, |asked| (pitch - asked * 1e9).abs() <= 1.001 * step));
                let clearance = spec.process.value(Rule::EdgeClearance).unwrap();
                prop_assert!((-1e-3..step).contains(&(f64::from(gap) - clearance * 1e9)));
            }
        }
    }

    #[test]
    fn markings_keep_away_from_the_lines_and_the_keepout((geometry, mut spec) in cases(FINE, BARE)) {
        let layout = advised(&geometry, &mut spec);
        let (lines, keepout) = (edges(first(&layout, Layer::Strip)), Bounds::around(first(&layout, Layer::KeepOut).iter().copied()));
        let [top, back] = [Layer::Strip, Layer::Slot].map(|layer| layout.polygons(layer).skip(1).collect::<Vec<_>>());
        let (labels, marks) = spec.layout.board.map_or((false, false), |board| (board.labels, board.marks));
        prop_assert_eq!(back.len(), 4 * usize::from(marks));
        prop_assert_eq!(top.len() > back.len(), labels);
        for &point in top.iter().chain(&back).flat_map(|polygon| polygon.points()) {
            prop_assert!(nearest(float(point), &lines) >= 5.0 * 635e3);
            prop_assert!(point.x.abs() > keepout.max.x || point.y.abs() > keepout.max.y);
        }
    }

    #[test]
    fn lands_lie_on_the_ground_in_their_dams_where_the_solver_has_the_capacitors((geometry, mut spec) in cases(ANY, LAUNCHED)) {
        let layout = advised(&geometry, &mut spec);
        let lands = Vec::from_iter(layout.polygons(Layer::Notes).cloned());
        prop_assert_eq!(lands.len(), if geometry.capacitance.is_some() { 4 } else { 0 });
        let Some(Lands { x, y, dam }) = layout.lands() else { return Ok(()) };
        let ground = region::merged(&mask::Master::of(&layout, &(&spec).into()).ground(&(&spec).into()));
        prop_assert!(region::outside(&region::merged(&lands), &ground).is_empty());
        let island = region::merged(&[Polygon::between([x[0] - dam, x[1] + dam], [-y[1] - dam, y[1] + dam])]);
        let covered = region::outside(&island, &region::merged(&layout.bare_areas()[1]));
        prop_assert!(region::outside(&island, &covered).is_empty());
        let solved = Shapes::new(&geometry, &spec.stack).capacitor.unwrap().area().0[0];
        for (drawn, solved) in x.into_iter().zip(solved) {
            prop_assert!((from_grid(drawn).0 - solved).abs() <= 0.501 * spec.process.grid());
        }
    }

    #[test]
    #[ignore = "slow"]
    fn launches_keep_off_the_lines_and_the_keepout_and_the_legend_is_on_solder_mask((geometry, mut spec) in cases(FINE, LAUNCHED)) {
        let layout = advised(&geometry, &mut spec);
        let Some(launches) = layout.launches() else { return Ok(()) };
        let on = |layer| region::merged(&Vec::from_iter(layout.polygons(layer).cloned()));
        let grounded = Vec::from_iter(on(Layer::Strip).into_iter().filter(|it| !region::inside(&on(Layer::Vias), &vec![it.clone()]).is_empty()));
        let holes = if launches.hole_pads.is_empty() { 0 } else { 4 };
        prop_assert_eq!(grounded.len(), holes + if launches.thru.is_some() { 12 } else { 8 });
        prop_assert!(region::inside(&grounded, &on(Layer::KeepOut)).is_empty());
        prop_assert!(region::inside(&grounded, &region::merged(&layout.outlines().metal)).is_empty());
        let bare = region::merged(&layout.bare_areas()[0]);
        prop_assert!(region::outside(&grounded, &bare).is_empty());
        prop_assert!(region::inside(&region::merged(layout.legend()), &bare).is_empty());
    }

    #[test]
    fn no_preset_finds_a_fault((geometry, mut spec) in cases(FINE, LAUNCHED)) {
        let layout = advised(&geometry, &mut spec);
        let artwork = crate::layout::mask::Mask::new(&layout, &spec).unwrap().artwork(&spec);
        prop_assert_eq!(check(&artwork, &spec.process), []);
    }

    #[test]
    fn resolved_options_draw_the_same_layout((geometry, mut spec) in cases(ANY, LAUNCHED)) {
        let layout = advised(&geometry, &mut spec);
        let extra = plan(&geometry, &spec).extra_length();
        let again = Floorplan::new(&geometry, None, &spec, &plan(&geometry, &spec).options()).unwrap();
        prop_assert!(Layout::draw(&geometry, &again, spec.name()) == layout);
        prop_assert_eq!(again.extra_length(), extra);
    }
}

#[test]
fn a_default_cell_has_no_extra_line() {
    assert_eq!(
        plan(&alumina(), &spec("a", "[process]\ngrid = '7 um'")).extra_length(),
        0.0
    );
}

#[test]
fn no_flip_or_half_turn_maps_the_marks_onto_themselves() {
    let layout = draw_for(
        &alumina(),
        &spec("a", "[layout]\nform = 'board'\nlabels = false"),
    )
    .unwrap();
    for layer in [Layer::Strip, Layer::Slot] {
        let corners: Vec<_> = layout.polygons(layer).flat_map(Polygon::points).collect();
        for (x, y) in [(-1, 1), (1, -1), (-1, -1)] {
            assert!(
                corners
                    .iter()
                    .any(|p| !corners.contains(&&Point::new(x * p.x, y * p.y)))
            );
        }
    }
}
