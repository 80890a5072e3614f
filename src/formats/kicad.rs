//! A footprint and a symbol in the format of KiCad 6, which later versions open. Its y runs down the page.
//!
//! That format can neither name the pads of a net tie nor allow a solder-mask bridge. So all five pads are tied, and rule
//! areas guard the copper in place of clearances. Each opening in the solder mask shows drawn copper only, which has no net.

use std::f64::consts::PI;
use std::iter::once;

use crate::layout::rules::region::{self, Region};
use crate::layout::{Bounds, Fitted, Lands, Layout, Outlines, Point, Polygon, Port};
use crate::spec::Layer;

const VERSION: &str = "(version 20211014) (generator deronde)";
/// The user's pour overlaps the footprint's ground by this many nanometres, which is also the side of pad 5.
const OVERLAP: i32 = 500_000;
/// From an opening in the solder mask to the user's copper, and from the footprint's ground to the user's tracks.
const CLEARANCE: i32 = 250_000;
/// From a port's pad to the area without tracks. A track twice as wide cannot reach the strip and miss both.
const PAD_GAP: i32 = 50_000;
/// From the courtyard to the middle of a line of text.
const TEXT_PITCH: i32 = 2_000_000;
/// KiCad has this many inner layers at most.
const INNER: usize = 30;
const FONT: &str = "(effects (font (size 1.27 1.27)))";

/// One coupler, for a library.
pub(crate) struct Part<'a> {
    /// Of its footprint and its symbol. It is the stem of a file.
    pub name: &'a str,
    /// That of the footprint library.
    pub library: &'a str,
    pub description: String,
}

/// `text` as a string in which KiCad finds no variable.
fn quoted(text: &str) -> String {
    let escaped = text
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace("${", "$ {");
    format!("\"{escaped}\"")
}

fn mm(nanometers: i32) -> f64 {
    f64::from(nanometers) / 1e6
}

fn vertices(polygon: &Polygon) -> String {
    let vertex = |point: &Point| format!("\n      (xy {} {})", mm(point.x), mm(-point.y));
    format!(
        "(pts{})",
        String::from_iter(polygon.points().iter().map(vertex))
    )
}

fn filled(polygons: &[Polygon], layer: &str) -> String {
    let entry = |polygon| {
        format!(
            "  (fp_poly {} (layer \"{layer}\") (width 0) (fill solid))\n",
            vertices(polygon)
        )
    };
    polygons.iter().map(entry).collect()
}

/// What a rule area can keep out.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Tracks,
    Vias,
    Pads,
    Pours,
}

/// KiCad 6 and 9 quote `name` when they report one of the `barred` items.
fn rule_area(name: &str, polygon: &Polygon, layers: &[&str], barred: &[Item]) -> String {
    let rules = [
        (Item::Tracks, "tracks"),
        (Item::Vias, "vias"),
        (Item::Pads, "pads"),
        (Item::Pours, "copperpour"),
    ];
    let rules = rules.map(|(item, word)| {
        let not = if barred.contains(&item) { "not_" } else { "" };
        format!("({word} {not}allowed)")
    });
    format!(
        "  (zone (net 0) (net_name \"\") (layers {}) (name \"{name}\") (hatch edge 0.508)\n    \
         (keepout {} (footprints allowed))\n    (polygon {}))\n",
        Vec::from_iter(layers.iter().map(|layer| quoted(layer))).join(" "),
        rules.join(" "),
        vertices(polygon)
    )
}

/// The upper right vertex of the rectangle around the centred `polygons`.
fn reach<'a>(polygons: impl IntoIterator<Item = &'a Polygon>) -> Point {
    Bounds::around(polygons.into_iter().flat_map(Polygon::points).copied()).reach()
}

/// The rectangle that passes the centred `polygons` by `margin`.
fn around<'a>(polygons: impl IntoIterator<Item = &'a Polygon>, margin: i32) -> Polygon {
    let far = reach(polygons);
    Polygon::between(
        [-far.x - margin, far.x + margin],
        [-far.y - margin, far.y + margin],
    )
}

/// What `polygons` cover outside `cuts`, none of which may leave a hole.
fn without(polygons: &[Polygon], cuts: &Region) -> Vec<Polygon> {
    region::outside(&region::merged(polygons), cuts)
        .into_iter()
        .map(|mut rings| Polygon::through(rings.swap_remove(0)))
        .collect()
}

/// The centred rectangle `plane` less its `openings`: in two halves, or in quarters where an underpass would leave a hole.
///
/// They are drawn, and not a custom pad, since KiCad plots such a pad as an aperture macro that is too long for gerbv.
fn ground_pieces(plane: &Polygon, openings: &[Polygon]) -> Vec<Polygon> {
    let (far, cuts) = (reach([plane]), region::merged(openings));
    let across = if openings.len() > 1 {
        vec![[0, far.x], [-far.x, 0]]
    } else {
        vec![[-far.x, far.x]]
    };
    let pieces = [[0, far.y], [-far.y, 0]]
        .into_iter()
        .flat_map(|y| across.iter().map(move |x| Polygon::between(*x, y)));
    pieces.flat_map(|piece| without(&[piece], &cuts)).collect()
}

/// A place as its distances across the line of `port` and along it. A pinout's lines leave along x. It is its own inverse.
fn seen(port: &Port, at: Point) -> Point {
    if port.angle_deg() % 180.0 == 0.0 {
        Point::new(at.y, at.x)
    } else {
        at
    }
}

/// From the axis to the square pad of `port`. The pad ends at the port, unless it would then meet the pad across the axis.
fn pad_start(port: &Port) -> i32 {
    let end = seen(port, port.center).y.abs();
    (end - port.width).max(CLEARANCE.min(end / 2))
}

/// The rectangle that spans these distances from the axes, across and along the line of `port`, in its quadrant.
fn beside(port: &Port, ranges: [[i32; 2]; 2]) -> Polygon {
    let (center, corner) = (port.center, |end: usize| {
        seen(port, Point::new(ranges[0][end], ranges[1][end]))
    });
    let towards =
        |side: i32, [low, high]: [i32; 2]| if side > 0 { [low, high] } else { [-high, -low] };
    Polygon::between(
        towards(center.x, [corner(0).x, corner(1).x]),
        towards(center.y, [corner(0).y, corner(1).y]),
    )
}

/// Where the user's tracks may run, up to `far`: from each port's pad and `margin` around it, straight on or outwards.
fn approaches(cell: &Outlines, margin: i32, far: Point) -> Region {
    let quarters = cell.ports.iter().flat_map(|port| {
        let (Point { x, y }, far) = (seen(port, port.center), seen(port, far));
        let [inner, outer] = [x.abs() - port.width / 2, x.abs() + port.width / 2];
        let start = pad_start(port) - margin;
        let points = cell
            .metal
            .iter()
            .flat_map(Polygon::points)
            .map(|point| seen(port, *point));
        let stub = points.filter(|point| point.x.abs() > outer);
        let past_stub = stub.fold(start, |past, point| past.max(point.y.abs() + margin));
        [
            [[inner - margin, outer + margin], [start, far.y]],
            [[outer, far.x], [past_stub, far.y]],
            [[0, outer], [y.abs(), far.y]],
        ]
        .map(|ranges| beside(port, ranges))
    });
    region::merged(&Vec::from_iter(quarters))
}

fn port_pad(port: &Port) -> Polygon {
    let (across, start) = (seen(port, port.center).x.abs(), pad_start(port));
    beside(
        port,
        [
            [across - port.width / 2, across + port.width / 2],
            [start, start + port.width],
        ],
    )
}

/// Pads 1 to 4, or a splitter's three. A track as wide as the feed that starts at a pad's middle stays within the feed.
fn port_pads(ports: &[Port]) -> String {
    let pads = ports.iter().zip(1..).map(|(port, number)| {
        let (pad, side) = (port_pad(port), mm(port.width));
        let [a, b] = [0, 2].map(|corner| pad.points()[corner]);
        format!(
            "  (pad \"{number}\" smd rect (at {} {}) (size {side} {side}) (layers \"F.Cu\") (pinfunction \"{}\"))\n",
            mm(a.x.midpoint(b.x)),
            mm(-a.y.midpoint(b.y)),
            port.role
        )
    });
    pads.collect()
}

/// The vias of a load or an underpass. They are pads 6 and 7 and have no net. KiCad's net tie leaves out a pad without a number.
fn via_pads(fitted: &Fitted) -> String {
    let via = |((center, diameter), number): (&(Point, i32), u8)| {
        let (x, y, size) = (mm(center.x), mm(-center.y), mm(fitted.fitting.land as i32));
        format!(
            "  (pad \"{number}\" thru_hole circle (at {x} {y}) (size {size} {size}) (drill {}) (layers \"*.Cu\"))\n",
            mm(*diameter)
        )
    };
    fitted.holes.iter().zip(6..).map(via).collect()
}

/// `copper` in pieces that keep KiCad's default clearance from the `holes`, whose pads bridge it.
fn clear_of(holes: &[(Point, i32)], mut copper: Vec<Polygon>) -> Vec<Polygon> {
    for (center, diameter) in holes {
        let radius = f64::from(diameter / 2 + CLEARANCE + 1000) / libm::cos(PI / 64.0);
        let vertex = |number: i32| {
            let (sin, cos) = libm::sincos(PI * f64::from(number) / 32.0);
            Point::new(
                center.x + (radius * cos) as i32,
                center.y + (radius * sin) as i32,
            )
        };
        let (disk, far) = (
            Polygon::through((0..64).map(vertex).collect()),
            reach(&copper),
        );
        let side = |x: [i32; 2]| {
            let cuts = region::merged(&[Polygon::between(x, [-far.y, far.y]), disk.clone()]);
            Vec::from_iter(copper.chunks(1).flat_map(|piece| without(piece, &cuts)))
        };
        copper = [side([center.x, far.x]), side([-far.x, center.x])].concat();
    }
    copper
}

/// Pad 5, at the end of the slot's axis, in the band of the ground `plane` that the user's pour overlaps.
///
/// KiCad 9 leaves inner layers where they are when it flips a footprint, and has no rule that tells the two sides apart. But KiCad
/// connects a surface pad on its uppermost layer only. So a buried pad is also on the bottom, where nothing may touch it: once
/// flipped, it cannot be connected, and DRC reports that. The outer layer also spares the warning of a pad without one.
fn ground_pad(plane: &Polygon, is_buried: bool) -> String {
    let x = reach([plane]).x - OVERLAP / 2;
    let pad = |layers: &str| {
        format!(
            "  (pad \"5\" smd rect (at {} 0) (size {side} {side}) (layers {layers}) (zone_connect 2))\n",
            mm(x),
            side = mm(OVERLAP),
        )
    };
    if !is_buried {
        return pad("\"B.Cu\"");
    }
    let half = OVERLAP / 2 + CLEARANCE;
    let moat = Polygon::between([x - half, x + half], [-half, half]);
    let barred = [Item::Tracks, Item::Vias, Item::Pours];
    pad("\"In1.Cu\" \"B.Cu\"") + &rule_area("do not flip", &moat, &["B.Cu"], &barred)
}

impl Part<'_> {
    /// Of the bare `cell`. With a backing, the ground is the first inner layer, and otherwise the bottom one.
    pub fn footprint(&self, cell: &Layout, has_backing: bool) -> String {
        use Item::{Pads, Pours, Tracks, Vias};

        let inner = Vec::from_iter((1..=INNER).map(|number| format!("In{number}.Cu")));
        let mut cleared = Vec::from_iter(inner.iter().map(String::as_str).chain(["B.Cu"]));
        let ground = cleared.remove(if has_backing { 0 } else { INNER });
        let [strip, slot] =
            [Layer::Strip, Layer::Slot].map(|layer| Vec::from_iter(cell.polygons(layer).cloned()));
        let (outlines, fitted) = (cell.outlines(), cell.pinout());
        let [bare_top, bare_bottom] = cell.bare_areas();
        let lands = cell.lands().map_or(Vec::new(), Lands::polygons);

        // Rectangles, each around the one before.
        let pad = port_pad(&outlines.ports[0]);
        let circuit = around(
            strip.iter().chain(&slot).chain([&pad]).chain(&lands),
            CLEARANCE,
        );
        let keep_out = around(cell.polygons(Layer::KeepOut).chain([&circuit]), 0);
        let unpoured = around([&keep_out], CLEARANCE);
        let plane = around([&unpoured], OVERLAP);
        let courtyard = around([&plane], CLEARANCE);
        let far = reach([&courtyard]);

        let mut text = self.heading(far, has_backing);
        let holes = fitted.map_or(&[][..], |fitted| &fitted.holes);
        text += &filled(&clear_of(holes, strip), "F.Cu");
        text += &filled(&clear_of(holes, ground_pieces(&plane, &slot)), ground);
        let openings = without(&bare_top, &approaches(&outlines, CLEARANCE, far));
        text += &filled(&openings, "F.Mask");
        if !has_backing {
            text += &filled(&bare_bottom, "B.Mask");
            text += &filled(&lands, "B.Mask");
            text += &filled(&lands, "B.Paste");
        }
        text += &port_pads(&outlines.ports);
        if let Some(fitted) = fitted {
            text += &(via_pads(fitted) + &filled(&fitted.lands, "F.Paste"));
        }
        text += &ground_pad(&plane, has_backing);
        // KiCad would report the footprint's own vias. The courtyards still keep other pads away.
        let barred = |items: &[Item]| {
            Vec::from_iter(
                items
                    .iter()
                    .copied()
                    .filter(|item| holes.is_empty() || *item != Pads),
            )
        };
        text += &rule_area("slot", &unpoured, &[ground], &barred(&[Pads, Pours]));
        text += &rule_area("ground", &courtyard, &[ground], &[Tracks, Vias]);
        text += &rule_area(
            "keep-out",
            &keep_out,
            &cleared,
            &barred(&[Tracks, Vias, Pads, Pours]),
        );
        text += &rule_area("top", &unpoured, &["F.Cu"], &[Vias, Pours]);
        for guard in without(&[unpoured], &approaches(&outlines, PAD_GAP, far)) {
            text += &rule_area("strip", &guard, &["F.Cu"], &barred(&[Tracks, Pads]));
        }
        text + ")\n"
    }

    /// The footprint's texts, and its courtyard, which reaches to `far`.
    fn heading(&self, far: Point, has_backing: bool) -> String {
        let mut text = format!(
            "(footprint {name} {VERSION}\n  (layer \"F.Cu\")\n  (descr {})\n  (tags \"net tie\")\n  \
             (attr smd exclude_from_pos_files exclude_from_bom)\n  \
             (fp_text reference \"REF**\" (at 0 {}) (layer \"F.Fab\") {FONT})\n  \
             (fp_text value {name} (at 0 {}) (layer \"F.Fab\") {FONT})\n",
            quoted(&self.description),
            mm(-far.y - TEXT_PITCH),
            mm(far.y + TEXT_PITCH),
            name = quoted(self.name),
        );
        if has_backing {
            text += &format!(
                "  (fp_text user \"Do not flip: pad 5 would not connect\" (at 0 {}) (layer \"F.Fab\") {FONT})\n",
                mm(far.y + 2 * TEXT_PITCH)
            );
        }
        for layer in ["F.CrtYd", "B.CrtYd"] {
            let [x, y] = [far.x, far.y].map(mm);
            text += &format!(
                "  (fp_rect (start -{x} -{y}) (end {x} {y}) (layer \"{layer}\") (width 0.05) (fill none))\n"
            );
        }
        text
    }

    /// Its entry in a symbol library. Its pins lie as the ports of the `cell` do.
    pub fn symbol(&self, cell: &Layout) -> String {
        let footprint = format!("{}:{}", self.library, self.name);
        let properties = [
            ("Reference", "DC", 7.62),
            ("Value", self.name, 5.08),
            ("Footprint", &footprint, 0.0),
            ("Datasheet", "", 0.0),
            ("ki_description", &self.description, 0.0),
        ];
        let properties = properties.iter().enumerate().map(|(id, (key, value, y))| {
            let hidden = if id < 2 { "" } else { " hide" };
            format!("    (property \"{key}\" {} (id {id}) (at 0 {y} 0) (effects (font (size 1.27 1.27)){hidden}))\n", quoted(value))
        });
        let ports = ["IN", "THRU", "CPL", "ISO"]
            .into_iter()
            .zip(cell.outlines().ports)
            .zip(1..);
        let pins = ports.map(|((name, Port { center, .. }), number)| {
            let [x, y] = [(10.16, center.x), (2.54, center.y)]
                .map(|(size, side)| size * f64::from(side.signum()));
            (name, x, y, if x > 0.0 { 180 } else { 0 }, number)
        });
        let pins = pins.chain([("GND", 0.0, -6.35, 90, 5)]).map(|(name, x, y, angle, number)| {
            format!("      (pin passive line (at {x} {y} {angle}) (length 2.54) (name \"{name}\" {FONT}) (number \"{number}\" {FONT}))\n")
        });
        format!(
            "  (symbol {} (in_bom no) (on_board yes)\n{}    (symbol {}\n      \
             (rectangle (start -7.62 3.81) (end 7.62 -3.81) (stroke (width 0.254) (type default) (color 0 0 0 0)) (fill (type background)))\n{}    ))\n",
            quoted(self.name),
            String::from_iter(properties),
            quoted(&format!("{}_1_1", self.name)),
            String::from_iter(pins),
        )
    }
}

/// A library of these [symbols](Part::symbol).
pub(crate) fn symbols(entries: impl IntoIterator<Item = String>) -> String {
    once(format!("(kicad_symbol_lib {VERSION}\n"))
        .chain(entries)
        .chain([")\n".to_owned()])
        .collect()
}
