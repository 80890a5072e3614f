//! From a mask file to what the solver takes, with an account of all that it leaves out.

use std::f64::consts::TAU;
use std::path::Path;

use super::launches::Launches;
use super::ports::{self, NAMES};
use super::{assumptions, boxing, cracks, ground, left_out, terminals};
use crate::base::error::{Error, Result};
use crate::base::units::{Frequency, Length};
use crate::design::Enclosure;
use crate::em::circuit::Pocket;
use crate::em::conformal::{Circuit, LineEnd, Polygons, Shape, edges, inside};
use crate::em::plane::{Point, Segment, encloses, least, most, shown};
use crate::formats::cells::{Flat, Hierarchy};
use crate::formats::mask_file;
use crate::layout::mask::etched;
use crate::layout::rules::region::{self, Region};
use crate::layout::rules::{self, Violation};
use crate::layout::{self, Polygon, Port};
use crate::spec::{Layer, Setting, Tone};

/// Of both layers, once they are merged.
const MOST_VERTICES: usize = 100_000;
/// A vertex within this many metres of a straight line is on it.
const ROUNDING: f64 = 1.5e-9;

/// What of a mask is simulated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    pub cell: Option<String>,
    /// In metres. They replace the mask's texts.
    pub ports: Vec<Point>,
}

pub(super) struct Reading {
    pub cell: String,
    pub circuit: Circuit,
    pub ports: Vec<Port>,
    pub violations: Vec<Violation>,
    /// The numbers of shapes on the top and in the ground that are left out.
    pub left_out: [usize; 2],
    pub other_layers: Vec<String>,
    /// What is left out and could change the result, as clauses.
    pub dropped: Vec<String>,
    pub enclosure: Option<Enclosure>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Reading {
    /// For frequencies up to `highest`.
    pub fn new(mask: &Path, setting: &Setting, choice: &Choice, highest: f64) -> Result<Self> {
        let file = flattened(mask, setting, choice.cell.as_deref())?;
        Self::of(file, setting, choice, highest, None)
    }

    /// `uncovered` is a place where an opening is known to pass the walls of the box, which are then left out.
    fn of(
        (cell, flat, file): (String, Flat, Hierarchy),
        setting: &Setting,
        choice: &Choice,
        highest: f64,
        uncovered: Option<Point>,
    ) -> Result<Self> {
        let (output, stack) = (&setting.output, setting.stack);
        let name = |layer: Layer| {
            output
                .layer(layer)
                .map(|it| format!("layer {} ({}/{})", it.name, it.number, it.datatype))
        };
        let (mut notes, mut warnings) = (
            Vec::from_iter(file.reading()),
            Vec::from_iter(file.warnings.iter().cloned()),
        );
        let other_layers = Vec::from_iter(file.other_layers.iter().cloned());
        let (others, mut dropped) = (other_layers.join(", "), Vec::new());
        if flat.artwork.strip.is_empty() {
            let has = if others.is_empty() {
                String::new()
            } else {
                format!(", which has shapes on {others}")
            };
            return Err(Error::input(
                format!(
                    "there is no top metal on {} of the mask{has}",
                    name(Layer::Strip).unwrap_or_default()
                ),
                "name its layer as strip_layer under [output]",
            ));
        } else if !others.is_empty() {
            dropped.push(of_other_layers(&other_layers));
        }

        let [mut metal, drawn] = cracks::mended(&flat.artwork, setting, file.grid, &mut warnings);
        let (mut openings, edge) = ground::openings(&flat.artwork, drawn)?;
        let vertices = metal
            .iter()
            .chain(&openings)
            .flatten()
            .map(Vec::len)
            .sum::<usize>();
        if vertices > MOST_VERTICES {
            return Err(Error::unmet(
                format!(
                    "the mask is too large to simulate: it has {vertices} vertices, and the limit is {MOST_VERTICES}"
                ),
                "simulate one part of it with --cell, or move metal that carries no signal to another layer",
            ));
        }
        if output.etch_bias != 0.0 {
            let bias = Length(output.etch_bias);
            [metal, openings] = unbiased(&metal, &openings, bias)?;
            notes.push(format!(
                "The mask is taken to hold {bias} of etch bias, which is removed."
            ));
        }
        let labels = Vec::from_iter(
            flat.labels
                .iter()
                .map(|(depth, text, at)| (*depth, text.clone(), at.in_meters())),
        );
        let mut places = match choice.ports.is_empty() {
            true => ports::named(
                &labels,
                &name(Layer::Ports)
                    .unwrap_or("a ports' layer, which the spec leaves out".to_owned()),
            )?,
            false => choice.ports.clone(),
        };
        let [mut vias, drawn_film] =
            [&flat.artwork.vias, &flat.artwork.film].map(|it| region::merged(it));
        if let Some(launches) = setting
            .coupler
            .as_ref()
            .and_then(|spec| Launches::of(spec, &places))
        {
            notes.extend(launches.remove(&mut metal, &mut openings, &mut vias));
        }
        // A via brings its own ends, where no metal is drawn for it.
        let mut film = region::outside(&region::outside(&drawn_film, &metal), &vias);
        film.retain(|it| !region::is_sliver(it, 3.0));
        if !(vias.is_empty() && film.is_empty()) {
            metal =
                region::non_zero(&[metal.concat(), vias.concat(), drawn_film.concat()].concat());
            let bare = region::inside(&vias, &openings)
                .into_iter()
                .find(|it| !region::is_sliver(it, 3.0));
            warnings.extend(bare.map(|it| format!(
                "a via has no ring of ground around it, at {}. It is simulated as ending in metal of its own size, and less exactly than others: draw its pad in the ground",
                shown(it[0][0].in_meters())
            )));
            openings = region::outside(&openings, &vias);
        }
        let outline = flat.artwork.outline.iter().flat_map(Polygon::points);
        let outline = bounds(outline.map(layout::Point::in_meters));
        let walls = boxing::walls(setting, outline).filter(|_| uncovered.is_none());
        dropped.extend(uncovered.map(|at| format!(
            "the walls of the box are not simulated, and neither are its resonances, since an opening in the ground reaches beyond them, at {}",
            shown(at)
        )));
        if let Some(walls) = &walls {
            warnings.extend(boxing::cut(
                walls,
                [&mut metal, &mut vias, &mut film],
                &mut places,
            )?);
        }
        let [mut metal, mut openings, mut vias, film] =
            [&metal, &openings, &vias, &film].map(shapes);
        // The hole of a ring carries no current.
        vias.iter_mut().for_each(|it| it.truncate(1));
        notes.extend(ports::square_off(&places, &mut metal));
        if let Some(edge) = &edge {
            notes.extend(ground::close_recesses(&mut openings, edge, &metal));
        }
        let mut fed = Vec::from_iter(ports::at(&places, &metal)?.iter().map(|it| it.edge[0]));
        let holder = |at: Point| metal.iter().position(|it| encloses(edges(it), at));
        fed.extend(vias.iter().chain(&film).filter_map(|it| holder(inside(it))));

        let keep_out = region::merged(&flat.keep_out);
        let hollow = setting
            .housing
            .pocket
            .map_or(Vec::new(), |_| shapes(&keep_out));
        let mut is_kept =
            left_out::kept([&metal, &openings], &fed, &hollow, &stack, highest).into_iter();
        let [(metal, top), (openings, bottom)] = [metal, openings].map(|it| {
            it.into_iter()
                .partition::<Vec<Shape>, _>(|_| is_kept.next() == Some(true))
        });
        if let Some(first) = top.iter().chain(&bottom).next() {
            notes.push(format!(
                "Small shapes that are too far from the circuit to matter, such as labels and marks, are left out: {} on the top and {} in the ground. The first is at {}.",
                top.len(), bottom.len(), shown(first[0][0])
            ));
        }
        let pockets = setting
            .housing
            .pocket
            .map(|it| ground::pockets(it, &keep_out, &openings));
        let ports = ports::at(&places, &metal)?;
        if let Some(at) = walls.and_then(|it| boxing::uncovered(&it, &openings)) {
            return Self::of((cell, flat, file), setting, choice, highest, Some(at));
        }
        let mut circuit = Circuit {
            pockets: pockets.transpose()?.unwrap_or_default(),
            ..Circuit::new(
                stack,
                Polygons {
                    metal,
                    openings,
                    ports,
                    grounds: Vec::new(),
                    vias,
                    film,
                    sheet_resistance: setting.sheet_resistance.unwrap_or_default(),
                    walls,
                },
            )
        };
        notes.extend(terminals::close(&mut circuit, &setting.parts)?);
        notes.extend(walls.as_ref().map(boxing::note));
        notes.extend(assumptions::notes(&circuit, edge.as_deref()));
        warnings.extend(assumptions::warnings(&circuit, edge.as_deref(), highest));
        notes.extend(circuit.pockets.iter().map(of_pocket));
        let port = |(port, name): (&LineEnd, &'static str)| {
            let end = circuit.end(port);
            let degrees = port.direction.arg().rem_euclid(TAU).to_degrees();
            Port {
                name,
                role: "",
                center: layout::Point::nearest(end.at(0.5)),
                width: (end.length() * 1e9).round() as i32,
                angle_deg: (degrees * 1e3).round() / 1e3 % 360.0 + 0.0,
            }
        };
        // A line may run on through a wall, but the box must cover every opening in the ground, and every pocket.
        let slots = circuit.openings.iter().flat_map(|shape| &shape[0]).copied();
        let slots = bounds(slots.chain(circuit.pockets.iter().flat_map(Pocket::corners)));
        let [slots, board] =
            [slots, outline].map(|it| it.map(|[low, high]| [high.re - low.re, high.im - low.im]));
        let enclosure = setting
            .coupler
            .as_ref()
            .and_then(|spec| Enclosure::new(spec, slots.unwrap_or_default(), board));
        let enclosure = enclosure.map(|it| it.with_walls(walls.is_some()));
        warnings.extend(
            dropped
                .iter()
                .cloned()
                .chain(enclosure.iter().flat_map(Enclosure::warnings)),
        );
        Ok(Self {
            dropped,
            enclosure,
            cell,
            ports: circuit.ports.iter().zip(NAMES).map(port).collect(),
            violations: rules::check(&flat.artwork, &setting.process),
            left_out: [top.len(), bottom.len()],
            circuit,
            other_layers,
            notes,
            warnings,
        })
    }
}

/// The lower left and the upper right corner of the rectangle around `points`, if there are any.
fn bounds(points: impl Iterator<Item = Point> + Clone) -> Option<[Point; 2]> {
    points.clone().next()?;
    let (x, y) = (points.clone().map(|it| it.re), points.map(|it| it.im));
    Some([
        Point::new(least(x.clone()), least(y.clone())),
        Point::new(most(x), most(y)),
    ])
}

/// The cell's name, the cell, and the file.
fn flattened(
    mask: &Path,
    setting: &Setting,
    cell: Option<&str>,
) -> Result<(String, Flat, Hierarchy)> {
    let mut hierarchy = mask_file::read(mask, &setting.output, &Layer::ALL)?;
    let name = hierarchy.only(cell)?;
    let flat = hierarchy.flatten(&name, setting.output.ground == Tone::Metal)?;
    Ok((name.trim_end().to_owned(), flat, hierarchy))
}

/// The top metal and the openings as they will be once they are etched.
fn unbiased(metal: &Region, openings: &Region, bias: Length) -> Result<[Region; 2]> {
    let both = etched(metal, bias.0 / 2.0).zip(etched(openings, -bias.0 / 2.0));
    both.map(Into::into).ok_or_else(|| {
        Error::input(
            format!("an etch bias of {bias} takes a line or a gap of the mask away"),
            "check output.etch_bias",
        )
    })
}

/// Whether a layer that is not read has the film's usual number or name.
pub(crate) fn may_be_film(name: &str) -> bool {
    name == format!("{}/0", Layer::Resistor.number()) || name.to_uppercase().contains("RESIST")
}

/// That these layers are not simulated, and what to do if they should be.
fn of_other_layers(layers: &[String]) -> String {
    let film = match layers.iter().any(|name| may_be_film(name)) {
        true => "For resistive film, give resistor.sheet_resistance. ",
        false => "",
    };
    format!(
        "the shapes on these layers are not simulated: {}. {film}A third layer of metal cannot be modelled. If one holds vias, name it as output.via_layer: \
         without them, a shorted stub acts as an open one, and a grounded pad or pour floats",
        layers.join(", ")
    )
}

/// In metres, and without the vertices that rounding has put beside a straight edge.
fn shapes(region: &Region) -> Vec<Shape> {
    let contour = |points: &Vec<_>| {
        let mut kept: Vec<Point> = Vec::new();
        let is_straight = |[a, b, c]: [Point; 3]| Segment(a, c).distance(b) < ROUNDING;
        for point in points.iter().map(layout::Point::in_meters) {
            if matches!(kept[..], [.., a, b] if is_straight([a, b, point])) {
                kept.pop();
            }
            kept.push(point);
        }
        // The last vertex and the first have not yet stood between their neighbours.
        for _ in 0..2 {
            if matches!(kept[..], [c, _, .., a, b] if is_straight([a, b, c])) {
                kept.pop();
            }
            kept.rotate_left(1);
        }
        kept
    };
    region
        .iter()
        .map(|it| it.iter().map(contour).collect())
        .collect()
}

fn of_pocket(pocket: &Pocket) -> String {
    let [length, width, depth] = [pocket.length, pocket.width, pocket.depth].map(Length);
    format!(
        "A pocket of {length:.4} by {width:.4}, {depth} deep, is centred on {}. Its corners are taken as square. Empty, it first resonates at {:.3}.",
        shown(pocket.center),
        Frequency(pocket.resonance())
    )
}
