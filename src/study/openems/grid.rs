//! The FDTD grid: the one-third rule at every straight metal edge, and graded cells between.

use crate::base::constants::C0;
use crate::base::numerics::grading::{Grading, Limits};
use crate::coupler::shapes::Shapes;
use crate::em::conformal::Circuit;
use crate::em::plane::{Point, least, most, sides};
use crate::layout::Layout;

/// The planes along each feed at which its waves are sampled, two cells apart.
pub(super) const STATIONS: usize = 6;
/// The cells of the absorber at the feeds' ends.
pub(super) const ABSORBER_CELLS: usize = 8;
const MOST_LINES: usize = 2000;
/// How fast cells grow away from an edge, and the height of those on the metal over their width.
///
/// On an even grid, an edge acts `sqrt(width² + height²) / 4` beyond its last line, so the one-third rule
/// is exact for a flatness of 0.88. Growing cells need flatter ones: with this pair, a slot four cells wide
/// has the static capacitance of one within 1 % of its width. Square cells that grow by 0.45 narrow it by 9 %.
const GROWTH: f64 = 0.25;
const FLATNESS: f64 = 0.55;
/// The cells in a bend, over those at a feed's edge.
const STAIR: f64 = 0.6;
/// The cells across a via or a piece of film, whose outlines are staircases.
const ACROSS_SMALL: f64 = 8.0;
/// The same across the gaps of an underpass.
const ACROSS_GAP: f64 = 3.0;

/// Grid lines in metres. The ground's top face is at z = 0.
pub(super) struct Grid {
    pub lines: [Vec<f64>; 3],
    /// The length of the equal cells along the outer part of the feeds.
    pub step: f64,
    pub exit: Exit,
    /// How far out the first station is, and the source.
    pub first_station: f64,
    pub source: f64,
}

/// Where the upper right feed leaves the mask.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    /// The axis that it runs along.
    pub axis: usize,
    /// Its two edges.
    pub across: [f64; 2],
    /// From where it is straight.
    pub start: f64,
    /// Its reference plane.
    pub plane: f64,
    /// The signs of x and y at each port. A splitter's last is the corner that has no feed.
    pub corners: [[f64; 2]; 4],
    pub feeds: usize,
}

impl Exit {
    /// `whole` is the layout, if its feeds go on beyond those of `shapes`.
    fn new(shapes: &Shapes, whole: Option<&Layout>) -> Self {
        let mut corners = [[-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
        let Some(ports) = whole.map(|it| it.outlines().ports) else {
            return Self {
                corners,
                feeds: 4,
                axis: 1,
                across: shapes.feed.x,
                start: shapes.feed.y,
                plane: shapes.feed.plane,
            };
        };
        let (port, up) = (ports[1], ports[1].y().0.signum());
        if ports[2].x().0 > 0.0 {
            corners = [[-1.0, up], [1.0, up], [1.0, -up], [-1.0, -up]];
        }
        let (axis, center, width) = (
            usize::from(port.angle_deg() != 0.0),
            [port.x().0, port.y().0.abs()],
            port.width().0,
        );
        Self {
            axis,
            across: [-0.5, 0.5].map(|it| center[1 - axis] + it * width),
            start: center[axis] - width / 2.0,
            plane: center[axis],
            corners,
            feeds: ports.len(),
        }
    }
}

/// An axis that is its own mirror image.
#[derive(Default)]
struct Mirrored {
    grading: Grading,
    /// Each edge's place, and the sign of the side on which its metal lies.
    edges: Vec<(f64, f64)>,
}

impl Mirrored {
    fn refine(&mut self, at: f64, size: f64) {
        self.grading.refine(at, size);
        self.grading.refine(-at, size);
    }

    fn line(&mut self, at: f64) {
        self.grading.line(at);
        self.grading.line(-at);
    }

    /// A cell of at most `size` across the edge at `at`, a third of it in the metal, which lies on the side
    /// of the sign `metal`.
    fn edge(&mut self, at: f64, metal: f64, size: f64) {
        self.edges.push((at, metal));
        self.refine(at, size);
    }

    /// Sizes each edge's cell so that neither the grading nor another edge puts a line in it.
    /// An edge that is too near an earlier one for that is left to that one's lines.
    fn place_edges(&mut self, limits: Limits) {
        let edges = std::mem::take(&mut self.edges);
        for (i, &(at, _)) in edges.iter().enumerate() {
            let size = self.grading.size(at, limits);
            let rooms = edges
                .iter()
                .enumerate()
                .filter(|(j, _)| *j != i)
                .map(|(_, other)| 0.55 * (other.0 - at).abs());
            self.refine(
                at,
                rooms.filter(|room| *room > size / 4.0).fold(size, f64::min),
            );
        }
        let mut taken: Vec<f64> = Vec::new();
        for (at, metal) in edges {
            let size = self.grading.size(at, limits);
            if taken.iter().all(|line| (line - at).abs() > size) {
                taken.extend([at + metal * size / 3.0, at - metal * size * 2.0 / 3.0]);
            }
        }
        taken.into_iter().for_each(|line| self.line(line));
    }

    /// Cells of about `size` from `start` to `end`.
    fn cover(&mut self, start: f64, end: f64, size: f64) {
        (0..=24).for_each(|i| self.refine(start + (end - start) * f64::from(i) / 24.0, size));
    }

    fn lines(mut self, end: f64, limits: Limits) -> Option<Vec<f64>> {
        self.place_edges(limits);
        self.line(end);
        let lines = self.grading.nodes(limits, &mut Vec::new())?;
        Some(
            lines
                .iter()
                .zip(lines.iter().rev())
                .map(|(line, image)| (line - image) / 2.0)
                .collect(),
        )
    }
}

impl Grid {
    /// `density` 1 is the default grid. `None` if it would be absurdly large.
    pub fn new(
        shapes: &Shapes,
        whole: Option<&Layout>,
        circuit: &Circuit,
        frequency: f64,
        density: f64,
    ) -> Option<Self> {
        let (stack, pocket) = (&circuit.stack, circuit.pockets.first());
        let (h, t, radius) = (stack.height, stack.thickness, shapes.disk.radius);
        let [neck, slot_edge] = shapes.slot_corner;
        let in_air = C0 / frequency;
        let others = [stack.in_plane, stack.backing.map(|it| it.permittivity)];
        let densest = others
            .into_iter()
            .flatten()
            .fold(stack.permittivity, f64::max);
        let step = in_air / densest.sqrt() / (24.0 * density.sqrt());
        // With these, whole cells fill the slot and the strips.
        let across = |width: f64, outside: f64, cells: f64| {
            let count = (cells * density)
                .max(density * width / (h / 3.0))
                .max(width / step)
                .round()
                .max(1.0);
            width / (count + outside)
        };
        let slot = across(2.0 * slot_edge, -2.0 / 3.0, 4.0);
        let on_metal = |width: f64| across(width, 2.0 / 3.0, 4.0);
        let feed = on_metal(shapes.feed.width());
        let disk = (radius / (9.0 * density)).min(step);
        let limits = Limits {
            largest: step,
            growth: GROWTH / density.sqrt(),
            halved: false,
            most_cells: MOST_LINES,
        };
        let air = in_air / 4.0;

        let mut x = Mirrored::default();
        x.edge(shapes.feed.x[1], -1.0, feed);
        x.edge(shapes.feed.x[0], 1.0, feed);
        for strip in &shapes.strips[1..] {
            x.edge(strip.end, -1.0, on_metal(2.0 * strip.half_width));
        }
        x.edge(neck, -1.0, (2.0 * slot).max(disk / 4.0).min(disk));
        x.cover(neck, neck + 2.0 * radius, disk);

        let mut y = Mirrored::default();
        y.edge(slot_edge, 1.0, slot);
        for strip in &shapes.strips {
            y.edge(strip.half_width, -1.0, on_metal(2.0 * strip.half_width));
        }
        y.cover(0.0, radius, disk);
        let boxes = pocket.into_iter().chain(&circuit.walls);
        for walls in boxes.clone() {
            x.line(walls.length / 2.0);
            y.line(walls.width / 2.0);
        }
        for shape in circuit.vias.iter().chain(&circuit.film) {
            let along = [|at: &Point| at.re, |at: &Point| at.im];
            for (lines, along) in [&mut x, &mut y].into_iter().zip(along) {
                let (start, end) = (
                    least(shape[0].iter().map(along)),
                    most(shape[0].iter().map(along)),
                );
                lines.cover(start, end, (end - start) / (ACROSS_SMALL * density));
            }
        }

        let (exit, mut axes) = (Exit::new(shapes, whole), [x, y]);
        let (outlines, fitting) = (
            whole.map(Layout::outlines).unwrap_or_default(),
            whole.and_then(Layout::pinout),
        );
        let first = fitting.map_or(0.999 * shapes.feed.plane, |_| 1.001 * shapes.feed.y);
        let gap = fitting.map_or(0.0, |fitted| {
            fitted.fitting.finest / 1e9 / (ACROSS_GAP * density)
        });
        let lines = outlines.metal.iter().map(|outline| (outline, feed));
        let underpass = outlines
            .openings
            .iter()
            .skip(1)
            .flatten()
            .map(|outline| (outline, gap / STAIR));
        let mut highest: f64 = 0.0;
        for (outline, size) in lines.chain(underpass) {
            for side in sides(&outline.in_meters()) {
                let [a, b] = [side.0, side.1].map(|end| [end.re, end.im]);
                highest = highest.max(a[1].abs());
                let is_end =
                    (a[exit.axis].abs().min(b[exit.axis].abs()) - exit.plane).abs() < 1e-10;
                let is_image = fitting.is_none() && a[0].min(b[0]).min(a[1]).min(b[1]) < 0.0;
                if is_image || a[1].abs().min(b[1].abs()) < first || is_end {
                    continue;
                }
                for (axis, lines) in axes.iter_mut().enumerate() {
                    let (run, along) = (b[1 - axis] - a[1 - axis], (b[axis] - a[axis]).abs());
                    // The outline runs anticlockwise. A bend is a staircase, which needs smaller cells than an edge.
                    if along == 0.0 && run.abs() > 2.0 * size {
                        let metal = if axis == 0 { -run } else { run };
                        lines.edge(a[axis].abs(), (metal * a[axis]).signum(), size);
                    } else if run != 0.0 && along > 4.0 * size {
                        lines.cover(a[axis], b[axis], STAIR * size);
                    } else if run != 0.0 && along > 0.0 {
                        lines.refine((a[axis] + b[axis]) / 2.0, STAIR * size);
                    }
                }
            }
        }
        let wires =
            fitting.and_then(|fitted| Some((fitted.fitting.wires()?, &fitted.outlines.joint)));
        if let Some((wires, ends)) = wires {
            let ([from, to], size) = (
                [0, 1].map(|end| ends[end].center.in_meters()),
                wires.radius() / 1e9 / density,
            );
            axes[0].cover(from.re, to.re, size);
            axes[1].cover(from.im, to.im, size);
        }
        let reach = [neck + 2.0 * radius, radius];
        let beyond = |axis: usize| {
            boxes
                .clone()
                .map(move |it| it.size()[axis] / 2.0 + 3.0 * step)
        };
        let walls = [0, 1].map(|axis| beyond(axis).fold(0.0, f64::max));
        let first_station =
            (exit.plane.max(reach[exit.axis] + 2.0 * step) + 2.0 * step).max(walls[exit.axis]);
        let (source, across) = (2 * STATIONS + 3, 1 - exit.axis);
        let mut ends = [first_station - step; 2];
        ends[across] = (reach[across]
            .max(exit.across[1])
            .max(fitting.map_or(0.0, |_| highest))
            + 0.7 * air)
            .max(walls[across]);
        let [x, y] = axes;
        let mut lines = [x.lines(ends[0], limits)?, y.lines(ends[1], limits)?];
        for cell in 0..source + 2 + ABSORBER_CELLS {
            let line = first_station + cell as f64 * step;
            lines[exit.axis].push(line);
            lines[exit.axis].insert(0, -line);
        }
        let [xs, ys] = lines;

        // The edges' cells may have come out smaller than was asked.
        let [slot, strip] = [slot_edge, shapes.strips[0].half_width].map(|edge| {
            let after = ys.partition_point(|line| *line < edge);
            ys[after] - ys[after - 1]
        });
        let mut z = Grading::default();
        for (at, size) in [
            (0.0, slot),
            (-t, slot),
            (h, strip.min(feed)),
            (h + t, strip.min(feed)),
        ] {
            z.line(at);
            z.refine(at, FLATNESS * size);
        }
        wires
            .iter()
            .for_each(|(wires, _)| z.line(h + t + wires.height / 2e9));
        z.refine(h / 2.0, h / (4.0 * density));
        let underside = -stack.backing.map_or(0.0, |it| it.height);
        if underside < 0.0 {
            z.line(underside);
            z.refine(underside / 2.0, (-underside / (4.0 * density)).min(step));
        }
        // A lid, a floor or the pocket's bottom ends the grid.
        let below = pocket.map(|it| it.depth).or(stack.floor).unwrap_or(air);
        [underside - below, h + stack.lid.unwrap_or(air)]
            .into_iter()
            .for_each(|at| z.line(at));
        let zs = z.nodes(
            Limits {
                largest: in_air / 16.0,
                ..limits
            },
            &mut Vec::new(),
        )?;
        Some(Self {
            lines: [xs, ys, zs],
            step,
            exit,
            first_station,
            source: first_station + source as f64 * step,
        })
    }

    pub fn cells(&self) -> usize {
        self.lines.iter().map(Vec::len).product()
    }

    /// About the time step that stability allows.
    pub fn time_step(&self) -> f64 {
        let smallest = |lines: &Vec<f64>| {
            lines
                .windows(2)
                .map(|cell| cell[1] - cell[0])
                .fold(f64::INFINITY, f64::min)
        };
        1.0 / (C0
            * self
                .lines
                .iter()
                .map(|lines| smallest(lines).powi(-2))
                .sum::<f64>()
                .sqrt())
    }

    /// The line along `axis` that is nearest to `at`, as an index.
    pub fn nearest(&self, axis: usize, at: f64) -> usize {
        let lines = &self.lines[axis];
        let after = lines
            .partition_point(|line| *line < at)
            .clamp(1, lines.len() - 1);
        if at - lines[after - 1] < lines[after] - at {
            after - 1
        } else {
            after
        }
    }

    /// The middle of the cell that begins `offset` lines from the one nearest to `at`.
    pub fn middle(&self, axis: usize, at: f64, offset: isize) -> f64 {
        let cell = self.nearest(axis, at).saturating_add_signed(offset);
        (self.lines[axis][cell] + self.lines[axis][cell + 1]) / 2.0
    }
}

#[test]
fn a_third_of_every_edges_cell_is_metal() {
    let mut random = fastrand::Rng::with_seed(6);
    for case in 0..400 {
        let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
        let slot = between(2e-5, 1e-3);
        let strip = slot + between(3e-4, 8e-4);
        let stub = if case % 2 == 0 {
            0.0
        } else {
            between(5e-4, 3e-3)
        };
        let geometry = crate::Geometry {
            package: Default::default(),
            stub_width: strip + between(3e-4, 9e-4),
            stub_length: stub,
            strip_width: strip,
            slot_width: slot,
            feed_width: 6e-4,
            coupling_length: 5e-3,
            compensation_length: stub + between(6e-4, 2e-3),
            disk_diameter: 5e-3,
            reference_offset: 3e-4,
            capacitance: None,
        };
        let stack = crate::em::stack::Stack::ideal(9.8, 635e-6);
        let grid = Grid::new(
            &Shapes::new(&geometry, &stack),
            None,
            &Circuit::new(stack, Default::default()),
            6e9,
            between(0.5, 2.0),
        )
        .unwrap();
        let outer = geometry.feed_outer_edge();
        let of_stubs = [(0, outer + stub, 1.0), (1, geometry.stub_width / 2.0, 1.0)];
        for (axis, at, share) in [
            (0, outer, 1.0),
            (0, outer - 6e-4, 2.0),
            (1, slot / 2.0, 2.0),
            (1, geometry.strip_width / 2.0, 1.0),
        ]
        .into_iter()
        .chain(of_stubs.into_iter().filter(|_| stub > 0.0))
        {
            let lines = &grid.lines[axis];
            let after = lines.partition_point(|line| *line < at);
            let found = 3.0 * (at - lines[after - 1]) / (lines[after] - lines[after - 1]);
            assert!(
                (found - share).abs() < 1e-6,
                "{found} thirds at {at} in {geometry:?}"
            );
        }
    }
}
