//! The master of a design's layout, and that of any shapes which were drawn elsewhere.

use super::bias::{self, Cuts};
use super::master::{Finish, Master};
use super::{pieces, triangles};
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::coupler::shapes::FEED_CLEARANCE;
use crate::em::plane::{Segment, encloses, shown, sides};
use crate::layout::grid::{Grid, NANO};
use crate::layout::rules::region::{self, Region};
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::layout::{LABELS_ACROSS, Label, Lands, Layout};
use crate::spec::process::Rule;
use crate::spec::{Fabrication, Layer, Tone, port_name};

/// Shapes as a file holds them. None crosses itself.
#[derive(Clone, Debug)]
pub(crate) struct Drawn {
    /// In the order of [`Layer::ALL`].
    pub layers: [Vec<Polygon>; Layer::ALL.len()],
    /// Each text's layer and place.
    pub texts: Vec<(Layer, String, Point)>,
    pub ground: Tone,
    /// The etch bias that its metal holds, in metres.
    pub bias: f64,
    /// The blank that its boards lie on.
    pub blank: Option<Bounds>,
}

fn bounds(polygons: &[Polygon]) -> Option<Bounds> {
    Bounds::of(polygons.iter().flat_map(Polygon::points))
}

/// How far the ground keeps from a board's edge, in nanometres.
fn setback(fab: &Fabrication) -> f64 {
    let clearance = fab.process.value(Rule::EdgeClearance).unwrap_or(0.0);
    Grid::of(&fab.process).at_least(clearance * NANO)
}

/// The places of the ports whose lines go on in a larger circuit: those that end in neither a part nor a film.
fn open_ends(labels: &[Label], film: &[Polygon], fab: &Fabrication) -> Vec<Point> {
    let taken = Vec::from_iter(
        fab.parts
            .iter()
            .flat_map(|part| &part.ports)
            .map(|it| port_name(*it)),
    );
    let film = Vec::from_iter(film.iter().map(Polygon::in_meters));
    let is_open = |label: &&Label| {
        label.layer == Layer::Ports
            && !taken
                .iter()
                .any(|name| name.eq_ignore_ascii_case(&label.text))
            && !film
                .iter()
                .any(|it| encloses(sides(it), label.at.in_meters()))
    };
    labels.iter().filter(is_open).map(|it| it.at).collect()
}

impl Master {
    pub fn of(layout: &Layout, fab: &Fabrication) -> Self {
        let layers = Layer::ALL.map(|layer| Vec::from_iter(layout.polygons(layer).cloned()));
        let on = |layer: Layer| &layers[layer as usize][..];
        let frame = layout.outline().unwrap_or_else(|| cell_frame(layout));
        let inset = layout.outline().map_or(0, |_| setback(fab) as i32);
        let (plane, launches) = (frame.widened(-inset, -inset), on(Layer::Launch));
        let mut rim = Vec::from_iter(border(frame, plane));
        if !launches.is_empty() {
            rim = pieces::around(launches, &rim, Grid::of(&fab.process));
        }
        // A cell's feeds go on in the larger circuit, and a connector's pads are cut with the board.
        let cuts = match layout.outline() {
            None => Cuts {
                ends: layout.ports()[..layout
                    .pinout()
                    .map_or(4, |fitted| fitted.outlines.ports.len())]
                    .iter()
                    .map(|port| port.center)
                    .collect(),
                edges: Vec::new(),
            },
            Some(_) if layout.launches().is_some_and(|it| it.reach_the_edge) => {
                Cuts::along(&region::merged(on(Layer::Outline)))
            }
            Some(_) => Cuts::default(),
        };

        let [top, mut bottom] = layout.bare_areas();
        let mut paste = layout.lands().map_or(Vec::new(), Lands::polygons);
        // Lands on a buried ground cannot be reached from the bottom. The fab notes say so.
        if fab.stack.backing.is_some() && !paste.is_empty() {
            bottom.extend_from_slice(on(Layer::KeepOut));
            paste.clear();
        }
        bottom.extend_from_slice(&paste);
        let under_pins = layout.launches().map_or(&[][..], |it| &it.clearings);
        let keep_outs = on(Layer::KeepOut)
            .iter()
            .filter_map(|it| Bounds::of(it.points()));
        Self {
            finish: Finish {
                bare: [top, bottom],
                paste: [
                    layout
                        .pinout()
                        .map_or(Vec::new(), |fitted| fitted.lands.clone()),
                    paste,
                ],
                legend: layout.legend().to_vec(),
                cleared: under_pins
                    .iter()
                    .cloned()
                    .chain(keep_outs.map(Bounds::polygon))
                    .collect(),
            },
            sheet: [&[plane.polygon()], launches].concat(),
            labels: layout.labels().to_vec(),
            text_height: layout.labels()[0].height,
            bias: 0.0,
            cuts: [cuts, Cuts::default()],
            layers,
            frame,
            rim,
        }
    }

    /// Its ground is set back from each outline, and it has no solder mask. The warnings say what that takes away.
    ///
    /// # Errors
    /// If it has no shapes, or an outline is too small for the process's edge clearance.
    pub fn drawn(drawn: Drawn, fab: &Fabrication) -> Result<(Self, Vec<String>)> {
        let (grid, mut layers) = (
            Grid::of(&fab.process),
            drawn.layers.each_ref().map(|it| pieces::plain(it)),
        );
        // Cutting an outline into pieces would add cuts to the board.
        let outlines = &drawn.layers[Layer::Outline as usize];
        let outlines = Vec::from_iter(
            outlines
                .iter()
                .map(|it| region::merged(std::slice::from_ref(it))),
        );
        layers[Layer::Outline as usize] = (outlines.iter().flatten().flatten())
            .flat_map(|contour| pieces::plain(&[Polygon::unchecked(contour.clone())]))
            .collect();
        let frame = drawn
            .blank
            .or_else(|| drawn_frame(&layers, drawn.ground, fab));
        let frame = frame.ok_or_else(|| {
            Error::input("the mask has no shapes", "check that it is the right file")
        })?;
        let (whole, ground) = (
            region::merged(&[frame.polygon()]),
            region::merged(&layers[Layer::Slot as usize]),
        );
        let (board, sheet) = match outlines.is_empty() {
            true => (whole.clone(), whole.clone()),
            false => {
                let board = region::non_zero(&outlines.concat().concat());
                let sheet = set_back(&outlines, &board, &layers[Layer::Launch as usize], fab)?;
                (board, sheet)
            }
        };
        let solid = |mut shapes: Region| {
            shapes.retain(|shape| !region::is_sliver(shape, 2.0 * grid.step));
            shapes
        };
        let (metal, openings) = match drawn.ground {
            Tone::Metal => (ground.clone(), region::outside(&sheet, &ground)),
            Tone::Openings => (
                region::outside(&board, &ground),
                region::inside(&ground, &sheet),
            ),
        };
        let first = |shapes: Region| solid(shapes).first().map(|it| shown(it[0][0].in_meters()));
        let trimmed = first(region::outside(&metal, &sheet)).filter(|_| drawn.blank.is_none()).map(|at| {
            format!(
                "the ground is set back to {} from the outline, as at {at}. Where it must reach the edge, as at a connector, draw a shape on the launch layer",
                Length(setback(fab) / NANO)
            )
        });
        let beyond = first(region::outside(&ground, &board));
        let beyond = beyond.map(|at| format!("a shape of the ground's layer lies beyond the outline, at {at}, and is cut off there"));
        // An opening that the ground surrounded, and that now runs out into its rim.
        let inner = |shape: &&Vec<Vec<Point>>| {
            let own = vec![shape.to_vec()];
            let is_closed = || {
                !Cuts::along(&board)
                    .edges
                    .iter()
                    .any(|edge| touches(*edge, &shape[0]))
            };
            trimmed.is_some() && !solid(region::outside(&own, &sheet)).is_empty() && is_closed()
        };
        let opened = region::outside(&board, &metal).iter().find(inner).map(|it| {
            format!(
                "the opening at {} is so near the outline that no ground is left around it: move it inwards, or enlarge the outline",
                shown(it[0][0].in_meters())
            )
        });
        // Shapes that need no change stay as they were drawn.
        if drawn.ground == Tone::Metal || !region::outside(&ground, &sheet).is_empty() {
            layers[Layer::Slot as usize] = pieces::of(solid_at_edge(openings, &sheet, grid), grid);
        }

        let text_height = (frame.size()[0] * NANO / f64::from(LABELS_ACROSS)).max(1.0) as i32;
        let label = |(layer, text, at)| Label {
            layer,
            text,
            at,
            height: text_height,
        };
        let labels = Vec::from_iter(drawn.texts.into_iter().map(label));
        let top_cuts = match outlines.is_empty() {
            true => Cuts {
                ends: open_ends(&labels, &layers[Layer::Resistor as usize], fab),
                edges: Vec::new(),
            },
            false => Cuts::along(&board),
        };
        let master = Self {
            finish: Finish {
                bare: [(); 2].map(|()| pieces::of(board.clone(), grid)),
                ..Finish::default()
            },
            cuts: [top_cuts, Cuts::along(&sheet)],
            rim: pieces::of(region::outside(&whole, &sheet), grid),
            sheet: pieces::of(sheet, grid),
            bias: drawn.bias,
            layers,
            labels,
            frame,
            text_height,
        };
        Ok((
            master,
            [trimmed, beyond, opened].into_iter().flatten().collect(),
        ))
    }

    /// Leaves solder mask on each of the `dams` on the bottom, but for the `lands` in them, which get paste.
    pub fn dam(&mut self, dams: &[Polygon], lands: Vec<Polygon>, fab: &Fabrication) {
        let bottom = &mut self.finish.bare[1];
        *bottom = pieces::around(dams, bottom, Grid::of(&fab.process));
        bottom.extend_from_slice(&lands);
        self.finish.paste[1] = lands;
    }
}

/// Whether a vertex of `contour` lies on `edge`, which is in nanometres.
fn touches(edge: Segment, contour: &[Point]) -> bool {
    contour
        .iter()
        .any(|at| edge.distance(at.in_meters() * NANO) < 2.0)
}

/// `openings` without the slivers that rounding leaves between two drawings of the `sheet`'s edge.
fn solid_at_edge(mut openings: Region, sheet: &Region, grid: Grid) -> Region {
    let edges = Cuts::along(sheet).edges;
    openings.retain(|shape| {
        !(region::is_sliver(shape, 2.0 * grid.step)
            && edges.iter().any(|edge| touches(*edge, &shape[0])))
    });
    openings
}

/// The `board` less a band along each of its `outlines`, but at the `launches`.
fn set_back(
    outlines: &[Region],
    board: &Region,
    launches: &[Polygon],
    fab: &Fabrication,
) -> Result<Region> {
    let (grid, clearance) = (Grid::of(&fab.process), setback(fab));
    let mut bands = Region::new();
    for outline in outlines.iter().filter(|_| clearance > 0.0) {
        // Rounding may bring a slanting edge nearer.
        let mut edges = outline.iter().flatten().flat_map(|it| triangles::edges(it));
        let width = clearance + grid.step * f64::from(edges.any(|(a, b)| a.x != b.x && a.y != b.y));
        let moved = |distance| {
            let contours = bias::offset(outline, distance, |_| false, grid).map_err(|at| {
                let message = format!(
                    "the outline with a vertex at {} has a part or a notch that is under twice process.edge_clearance wide, so the ground cannot be set back from it",
                    shown(at.in_meters())
                );
                Error::unmet(message, "widen it, and keep only the board's edges on the outline's layer")
            })?;
            Ok::<_, Error>(region::non_zero(&contours))
        };
        // Beyond a lone outline there is no ground to set back.
        let outer = if outlines.len() > 1 {
            moved(width)?
        } else {
            outline.clone()
        };
        let size = Bounds::of(outline.iter().flatten().flatten()).map_or([0.0; 2], Bounds::size);
        let is_a_small_hole = outlines.len() > 1 && size[0].min(size[1]) * NANO <= 2.0 * width;
        let inner = if is_a_small_hole {
            Region::new()
        } else {
            moved(-width)?
        };
        bands.extend(region::outside(&outer, &inner));
    }
    let bands = region::outside(
        &region::non_zero(&bands.concat()),
        &region::merged(launches),
    );
    Ok(region::outside(board, &bands))
}

/// The rectangle around the outlines. Without any, it holds every shape, and passes the openings as a cell's ground does.
fn drawn_frame(
    layers: &[Vec<Polygon>; Layer::ALL.len()],
    ground: Tone,
    fab: &Fabrication,
) -> Option<Bounds> {
    let around = |layer: Layer| bounds(&layers[layer as usize]);
    around(Layer::Outline).or_else(|| {
        let margin =
            Grid::of(&fab.process).nearest(FEED_CLEARANCE * fab.stack.height * NANO) as i32;
        let margin = if ground == Tone::Openings { margin } else { 0 };
        let others = [Layer::Strip, Layer::KeepOut, Layer::Vias, Layer::Resistor].map(around);
        let all = others
            .into_iter()
            .chain([around(Layer::Slot).map(|it| it.widened(margin, margin))]);
        Bounds::of(&Vec::from_iter(
            all.flatten().flat_map(|it| [it.min, it.max]),
        ))
    })
}

/// A rectangle that holds the keep-out, and passes the disks by as much as feeds that run along y do.
fn cell_frame(layout: &Layout) -> Bounds {
    let (all, coupler) = (layout.bounds().reach(), layout.coupler());
    let slot = coupler.reach(Layer::Slot);
    let margin = coupler.ports()[1].center.y.abs() - slot.y;
    match layout.pinout() {
        // Its lines end on the left and right edges, and those of a lone crossover on all four.
        Some(_) if std::ptr::eq(coupler, layout) => Bounds::centered(all.x, all.y),
        Some(_) => Bounds::centered(all.x, all.y + margin),
        None => Bounds::centered(all.x.max(slot.x + margin), all.y),
    }
}

/// What lies between a rectangle and one inside it, as four abutting ones.
pub(super) fn border(outer: Bounds, inner: Bounds) -> impl Iterator<Item = Polygon> {
    let (across, up) = ([outer.min.x, outer.max.x], [inner.min.y, inner.max.y]);
    let sides = [
        (across, [inner.max.y, outer.max.y]),
        (across, [outer.min.y, inner.min.y]),
        ([inner.max.x, outer.max.x], up),
        ([outer.min.x, inner.min.x], up),
    ];
    sides
        .into_iter()
        .filter(|(x, y)| x[0] < x[1] && y[0] < y[1])
        .map(|(x, y)| Polygon::between(x, y))
}
