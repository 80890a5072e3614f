//! The coupler as an input file for openEMS.

use std::f64::consts::{PI, TAU};

use super::grid::{ABSORBER_CELLS, Exit, Grid, STATIONS};
use crate::base::constants::{C0, MU0};
use crate::base::error::{Error, Result};
use crate::coupler::shapes::Shapes;
use crate::em::circuit::Pocket;
use crate::em::conformal::Circuit;
use crate::em::plane::Point;
use crate::em::stack::Stack;
use crate::em::structure::Rect;
use crate::em::sweep::Resonance;
use crate::layout::{Fitted, Layout};

const MOST_CELLS: usize = 50_000_000;
/// The run ends when the energy has fallen to this share of its peak, or else after this many periods.
const END_ENERGY: f64 = 3e-6;
const MOST_PERIODS: f64 = 30.0;
/// In a box, the run goes on until each resonance rings at the ports with this share of the pulse.
const RINGING: f64 = 0.0015;
/// From a feed's edge to the side of its tunnel through a box's wall, in substrate heights.
const TUNNEL: f64 = 3.0;
/// The same to the sides and the top of the window in its mouth.
const WINDOW: f64 = 1.5;
/// The pulse is the slope of a Gaussian of this width, in periods. Unlike openEMS's own it has no DC,
/// whose charge would linger in the absorbers and keep the run from ending.
const PULSE_WIDTH: f64 = 0.3;
const PULSE_PERIODS: f64 = 2.2;
/// How many periods a run usually takes, less for openEMS's time step being longer than Courant's.
const TYPICAL_PERIODS: f64 = 5.0;

/// A ready model: port 1 is driven, and every feed runs on into an absorber.
pub(super) struct Model {
    pub xml: String,
    pub(super) grid: Grid,
    pub(super) frequency: f64,
    /// The time that a wave spends on the feeds beyond the bare cell, at most.
    pub(super) transit: f64,
    /// About how many the run takes besides.
    periods: f64,
}

/// The name of the probe, and of its file, for the voltage or current of a port at a station.
pub(super) fn probe_name(current: bool, port: usize, station: usize) -> String {
    format!(
        "port{}_{}{}",
        port + 1,
        if current { "i" } else { "v" },
        station + 1
    )
}

fn um(meters: f64) -> String {
    format!("{:.5}", meters * 1e6 + 0.0)
}

/// Where shapes overlap, the one of higher `priority` holds.
fn block(priority: u32, [x, y, z]: [[f64; 2]; 3]) -> String {
    let corner = |i: usize| {
        format!(
            r#"<P{} X="{}" Y="{}" Z="{}"/>"#,
            i + 1,
            um(x[i]),
            um(y[i]),
            um(z[i])
        )
    };
    format!(
        r#"<Box Priority="{priority}">{}{}</Box>"#,
        corner(0),
        corner(1)
    )
}

fn prism(priority: u32, outline: &[Point], [bottom, top]: [f64; 2]) -> String {
    let vertex = |at: &Point| {
        format!(
            "\n        <Vertex X1=\"{}\" X2=\"{}\"/>",
            um(at.re),
            um(at.im)
        )
    };
    let vertices: String = outline.iter().map(vertex).collect();
    let (tag, length) = if top > bottom {
        ("LinPoly", format!(r#" Length="{}""#, um(top - bottom)))
    } else {
        ("Polygon", String::new())
    };
    format!(
        "<{tag} Priority=\"{priority}\" NormDir=\"2\" Elevation=\"{}\"{length}>{vertices}\n      </{tag}>",
        um(bottom)
    )
}

fn property(
    tag: &str,
    attributes: &str,
    inner: &str,
    shapes: impl IntoIterator<Item = String>,
) -> String {
    let shapes: String = shapes
        .into_iter()
        .map(|shape| format!("\n      {shape}"))
        .collect();
    format!("    <{tag} {attributes}>{inner}<Primitives>{shapes}\n    </Primitives></{tag}>\n")
}

impl Model {
    /// `shapes` and `layout`, whose feeds are `lead` longer, tell where `circuit` needs a fine grid. The metal is perfect, and as thick as the stack says.
    pub fn new(
        circuit: &Circuit,
        shapes: &Shapes,
        (layout, lead): (&Layout, f64),
        (frequency, resonances): (f64, &[Resonance]),
        density: f64,
    ) -> Result<Self> {
        let (stack, whole) = (&circuit.stack, (lead > 0.0).then_some(layout));
        // Only the ports damp a resonance here, and they let a lossless one move S by a half.
        let rings = |it: &Resonance| {
            let start = TAU * it.swing / it.quality;
            it.quality * (0.5 / it.swing).max(1.0) / PI * (start / RINGING).ln() * frequency
                / it.frequency
        };
        let ringing = resonances.iter().map(rings).fold(0.0, f64::max);
        let most_periods = MOST_PERIODS + 10.0 * (ringing / 10.0).ceil();
        let grid = Grid::new(shapes, whole, circuit, frequency, density)
            .filter(|grid| grid.cells() <= MOST_CELLS)
            .ok_or_else(|| {
                Error::unmet(
                    format!("the openEMS model would have more than {MOST_CELLS} cells"),
                    "lower --mesh, or check the units of the dimensions",
                )
            })?;
        let transit = 2.0 * lead * stack.permittivity.sqrt() / C0;
        let sides = [0, 1].map(|it| {
            if it == grid.exit.axis {
                format!("PML_{ABSORBER_CELLS}")
            } else {
                "MUR".to_owned()
            }
        });
        let boundary = |is_metal: bool| if is_metal { "PEC" } else { "MUR" };
        let lines: String = ["X", "Y", "Z"]
            .iter()
            .zip(&grid.lines)
            .map(|(axis, lines)| {
                let lines: Vec<String> = lines.iter().map(|line| um(*line)).collect();
                format!("    <{axis}Lines>{}</{axis}Lines>\n", lines.join(","))
            })
            .collect();
        let xml = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- A de Ronde coupler. Run `openEMS` on this file, in its folder. Lengths are in micrometres. -->
<openEMS>
<FDTD NumberOfTimesteps="{steps:.0}" endCriteria="{END_ENERGY:e}" f_max="{highest:e}" OverSampling="6">
  <Excitation Type="10" f0="{highest:e}" Function="{phase}*exp(-({phase}*{phase}))"/>
  <BoundaryCond xmin="{x}" xmax="{x}" ymin="{y}" ymax="{y}" zmin="{below}" zmax="{above}"/>
</FDTD>
<ContinuousStructure CoordSystem="0">
  <Properties>
{materials}{ports}  </Properties>
  <RectilinearGrid DeltaUnit="1e-6" CoordSystem="0">
{lines}  </RectilinearGrid>
</ContinuousStructure>
</openEMS>
"#,
            x = sides[0],
            y = sides[1],
            steps = ((most_periods / frequency + 5.0 * transit) / grid.time_step()).min(4e9),
            highest = 2.0 * frequency,
            below = boundary(!circuit.pockets.is_empty() || stack.floor.is_some()),
            above = boundary(stack.lid.is_some()),
            phase = format!("((t*{frequency:e}-{})/{PULSE_WIDTH})", PULSE_PERIODS / 2.0),
            materials = materials(circuit, &grid, frequency)
                + &layout
                    .pinout()
                    .map_or(String::new(), |fitted| joint(fitted, stack)),
            ports = ports(stack, &grid),
        );
        Ok(Self {
            xml,
            grid,
            frequency,
            transit,
            // The energy in a box of perfect metal hardly falls.
            periods: circuit.walls.map_or(TYPICAL_PERIODS, |_| most_periods),
        })
    }

    pub fn cells(&self) -> usize {
        self.grid.cells()
    }

    /// About how many time steps the run takes.
    pub fn steps(&self) -> f64 {
        (self.periods / self.frequency + 2.0 * self.transit) / self.grid.time_step()
    }

    /// The length of the pulse, in seconds.
    pub(super) fn pulse(&self) -> f64 {
        PULSE_PERIODS / self.frequency
    }
}

/// The edges of a port's feed, and the sign of the way that it leaves.
fn feed(grid: &Grid, port: usize) -> ([f64; 2], f64) {
    let (signs, Exit { axis, across, .. }) = (grid.exit.corners[port], grid.exit);
    (
        if signs[1 - axis] > 0.0 {
            across
        } else {
            [-across[1], -across[0]]
        },
        signs[axis],
    )
}

/// A block that is given across the feeds, along them, and in z.
fn on_feed(grid: &Grid, priority: u32, mut ranges: [[f64; 2]; 3]) -> String {
    ranges.swap(1, grid.exit.axis);
    block(priority, ranges)
}

/// All around a box, from the ground to the lid. Each feed leaves through a tunnel that is too narrow for any other wave.
/// A sheet closes its mouth but for a window, or else the tunnels would lower the box's resonances by a percent.
fn wall_blocks(walls: &Pocket, stack: &Stack, grid: &Grid) -> Vec<String> {
    let axes = [1 - grid.exit.axis, grid.exit.axis];
    let [side, end] = axes.map(|axis| walls.size()[axis] / 2.0);
    let [far_side, far_end] = axes.map(|axis| -grid.lines[axis][0]);
    let beside = |heights: f64| {
        [
            grid.exit.across[0] - heights * stack.height,
            grid.exit.across[1] + heights * stack.height,
        ]
    };
    let ([inner, outer], window, lid) =
        (beside(TUNNEL), beside(WINDOW), stack.height + walls.depth);
    let lintel = ((1.0 + WINDOW) * stack.height + stack.thickness).min(lid);
    let quarter = [
        ([side, far_side], [0.0, far_end], 0.0),
        ([0.0, inner], [end, far_end], 0.0),
        ([outer, side], [end, far_end], 0.0),
        ([0.0, window[0]], [end; 2], 0.0),
        ([window[1], side], [end; 2], 0.0),
        ([0.0, side], [end; 2], lintel),
    ];
    let solid = quarter
        .into_iter()
        .filter(|(across, ..)| across[0] < across[1]);
    let images = solid.flat_map(|(across, along, bottom)| {
        [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|(one, other)| {
            let height = [bottom, lid];
            on_feed(
                grid,
                10,
                [
                    across.map(|it| one * it),
                    along.map(|it| other * it),
                    height,
                ],
            )
        })
    });
    images.collect()
}

fn materials(circuit: &Circuit, grid: &Grid, frequency: f64) -> String {
    let stack = &circuit.stack.at(frequency);
    let [x, y, _] = grid
        .lines
        .each_ref()
        .map(|lines| [lines[0], lines[lines.len() - 1]]);
    let (bottom, top) = (
        [-stack.thickness, 0.0],
        [stack.height, stack.height + stack.thickness],
    );
    // One value holds for every axis, and three are for x, y and z.
    let dielectric = |permittivities: &[f64], tangent: f64| {
        let each = |show: &dyn Fn(f64) -> String| {
            Vec::from_iter(permittivities.iter().map(|it| show(*it))).join(",")
        };
        format!(
            r#"<Property Epsilon="{}" Kappa="{}"/>"#,
            each(&|it| it.to_string()),
            each(&|it| format!("{:e}", TAU * frequency * it * tangent / (MU0 * C0 * C0)))
        )
    };
    let (substrate, kind) = match stack.in_plane {
        Some(it) => (
            dielectric(&[it, it, stack.permittivity], stack.loss_tangent),
            r#"Name="substrate" Isotropy="0""#,
        ),
        None => (
            dielectric(&[stack.permittivity], stack.loss_tangent),
            r#"Name="substrate""#,
        ),
    };
    let backing = stack
        .backing
        .map(|it| dielectric(&[it.permittivity], it.loss_tangent));
    let feeds = (0..grid.exit.feeds).map(|port| {
        let (across, side) = feed(grid, port);
        on_feed(
            grid,
            30,
            [
                across,
                [side * grid.exit.start, side * [x, y][grid.exit.axis][1]],
                top,
            ],
        )
    });
    let mut text = property(
        "Material",
        kind,
        &substrate,
        [block(1, [x, y, [0.0, stack.height]])],
    ) + &property("Metal", r#"Name="ground""#, "", [block(10, [x, y, bottom])])
        + &property(
            "Material",
            r#"Name="slot""#,
            backing.as_deref().unwrap_or(r#"<Property Epsilon="1"/>"#),
            circuit
                .openings
                .iter()
                .map(|shape| prism(20, &shape[0], bottom)),
        )
        + &property(
            "Metal",
            r#"Name="strip""#,
            "",
            circuit
                .metal
                .iter()
                .map(|shape| prism(30, &shape[0], top))
                .chain(feeds),
        );
    let islands = circuit.openings.iter().flat_map(|shape| &shape[1..]);
    let islands = Vec::from_iter(islands.map(|island| prism(25, island, bottom)));
    if !islands.is_empty() {
        text += &property("Metal", r#"Name="islands""#, "", islands);
    }
    if let Some((it, inner)) = stack.backing.zip(backing) {
        text += &property(
            "Material",
            r#"Name="backing""#,
            &inner,
            [block(1, [x, y, [-it.height, 0.0]])],
        );
    }
    if let Some(pocket) = circuit.pockets.first() {
        let (Rect([[left, right], [near, far]]), depth) = (pocket.area(), pocket.depth);
        let walls = [
            [[x[0], left], y],
            [[right, x[1]], y],
            [x, [y[0], near]],
            [x, [far, y[1]]],
        ];
        text += &property(
            "Metal",
            r#"Name="carrier""#,
            "",
            walls.map(|[x, y]| block(10, [x, y, [-depth, 0.0]])),
        );
    }
    if let Some(walls) = &circuit.walls {
        text += &property(
            "Metal",
            r#"Name="walls""#,
            "",
            wall_blocks(walls, stack, grid),
        );
    }
    if !circuit.vias.is_empty() {
        let vias = circuit
            .vias
            .iter()
            .map(|shape| prism(40, &shape[0], [0.0, stack.height]));
        text += &property("Metal", r#"Name="vias""#, "", vias);
    }
    if !circuit.film.is_empty() {
        // The grid line on the substrate's face takes its conductance from the half cell above it.
        let half_cell = grid.middle(2, stack.height, 0) - stack.height;
        let films = |priority, z| {
            circuit
                .film
                .iter()
                .map(move |shape| prism(priority, &shape[0], z))
        };
        let conductivity = 1.0 / (circuit.sheet_resistance * half_cell);
        text += &property(
            "Material",
            r#"Name="above the film""#,
            r#"<Property Epsilon="1"/>"#,
            films(34, top),
        );
        text += &property(
            "Material",
            r#"Name="film""#,
            &format!(r#"<Property Epsilon="1" Kappa="{conductivity:e}"/>"#),
            films(35, [stack.height, stack.height + 0.9 * half_cell]),
        );
    }
    for (name, capacitor) in ["left", "right"].into_iter().zip(&circuit.capacitors) {
        let (Rect([x, y]), capacitance) = (capacitor.area(), capacitor.capacitance);
        if capacitance > 0.0 {
            let reach = grid.lines[1][grid.nearest(1, y[1])];
            let attributes =
                format!(r#"Name="{name} capacitor" Direction="1" Caps="0" C="{capacitance:e}""#);
            text += &property(
                "LumpedElement",
                &attributes,
                "",
                [block(25, [x, [-reach, reach], [0.0, 0.0]])],
            );
        }
    }
    text
}

/// What closes the gap between the two ends of a joint: a chip, the line itself at a film's plane, or a ribbon on two posts that acts as the wires do.
fn joint(fitted: &Fitted, stack: &Stack) -> String {
    let [near, far] = fitted.outlines.joint[..] else {
        return String::new();
    };
    let ([from, to], face) = (
        [near, far].map(|end| end.center.in_meters()),
        stack.height + stack.thickness,
    );
    let way = (to - from) / (to - from).norm();
    let strip = |[from, to]: [Point; 2], width: f64, z: [f64; 2]| {
        let aside = way * Point::new(0.0, width / 2.0);
        prism(30, &[from - aside, to - aside, to + aside, from + aside], z)
    };
    if let Some(wires) = fitted.fitting.wires() {
        let (width, top) = (4.0 * wires.radius() / 1e9, face + wires.height / 2e9);
        let [start, end] = [from - way * width / 2.0, to + way * width / 2.0];
        let pieces = [
            ([start, end], top),
            ([start, from], face),
            ([to, end], face),
        ];
        return property(
            "Metal",
            r#"Name="wires""#,
            "",
            pieces.map(|(ends, bottom)| strip(ends, width, [bottom, top])),
        );
    }
    let (half, z) = (near.width().0 / 2.0, [stack.height, face]);
    let gap = block(30, [[from.re - half, from.re + half], [from.im, to.im], z]);
    match fitted.fitting.part().and_then(|chip| chip.resistance) {
        Some(ohms) => property(
            "LumpedElement",
            &format!(r#"Name="load" Direction="1" Caps="1" R="{ohms}""#),
            "",
            [gap],
        ),
        None => property("Metal", r#"Name="load's plane""#, "", [gap]),
    }
}

/// Voltages are taken on grid lines, and currents half a cell further out, as the Yee cell has them.
fn ports(stack: &Stack, grid: &Grid) -> String {
    let (along, across, (driven, way)) = (grid.exit.axis, 1 - grid.exit.axis, feed(grid, 0));
    let height = [0.0, stack.height];
    let mut text = property(
        "Excitation",
        r#"Name="source" Type="0" Excite="0,0,-1""#,
        "",
        [on_feed(
            grid,
            5,
            [
                driven,
                [-1.0, 1.0].map(|it| way * grid.source + it * grid.step / 4.0),
                height,
            ],
        )],
    );
    for (port, station) in (0..4).flat_map(|port| (0..STATIONS).map(move |station| (port, station)))
    {
        let ([left, right], side) = feed(grid, port);
        let y = grid.first_station + 2.0 * station as f64 * grid.step;
        let middle =
            grid.lines[across][grid.nearest(across, (left + right).abs() / 2.0)].copysign(left);
        let name = probe_name(false, port, station);
        text += &property(
            "ProbeBox",
            &format!(r#"Name="{name}" Type="0" Weight="-1""#),
            "",
            [on_feed(grid, 0, [[middle; 2], [side * y; 2], height])],
        );
        let around = [
            [grid.middle(across, left, -1), grid.middle(across, right, 0)],
            [side * (y + grid.step / 2.0); 2],
            [
                grid.middle(2, stack.height, -1),
                grid.middle(2, stack.height + stack.thickness, 0),
            ],
        ];
        let name = probe_name(true, port, station);
        text += &property(
            "ProbeBox",
            &format!(r#"Name="{name}" Type="1" Weight="{side}" NormDir="{along}""#),
            "",
            [on_feed(grid, 0, around)],
        );
    }
    text
}

#[test]
fn a_via_joins_both_faces_and_a_film_has_its_sheet_resistance() {
    use crate::em::conformal::Polygons;
    let square = |x: f64| {
        vec![
            [[0.0, 0.0], [4e-4, 0.0], [4e-4, 4e-4], [0.0, 4e-4]]
                .iter()
                .map(|[a, b]| Point::new(x + a, 3e-3 + b))
                .collect(),
        ]
    };
    let stack = Stack::ideal(9.8, 635e-6);
    let outlines = Polygons {
        vias: vec![square(0.0)],
        film: vec![square(1e-3)],
        sheet_resistance: 25.0,
        ..Polygons::default()
    };
    let circuit = Circuit::new(stack, outlines);
    let grid = Grid::new(
        &Shapes::new(&crate::testing::alumina(), &stack),
        None,
        &circuit,
        6e9,
        1.0,
    )
    .unwrap();
    let text = materials(&circuit, &grid, 6e9);
    let after = |name: &str, key: &str| -> f64 {
        let (_, rest) = text.split_once(&format!("Name=\"{name}\"")).unwrap();
        rest.split_once(&format!("{key}=\""))
            .unwrap()
            .1
            .split('"')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    crate::testing::assert_near(after("vias", "Length"), 635.0, 1e-6);
    let above = grid.lines[2][grid.nearest(2, stack.height) + 1] - stack.height;
    crate::testing::assert_near(after("film", "Kappa") * above / 2.0, 1.0 / 25.0, 1e-6);
}
