//! What the solver takes the ground to be, where the mask shows something else or nothing.

use super::ground::is_mouth;
use super::left_out::mean_width;
use crate::base::constants::C0;
use crate::base::units::Frequency;
use crate::em::conformal::{Circuit, LineEnd, Shape, edges, inside};
use crate::em::plane::{Point, Segment, encloses, least, length, shown, sides};

/// A line's field has faded this many substrate heights to its side.
pub(super) const FRINGE: f64 = 2.0;
/// In wavelengths inside the substrate.
const LONGEST_VIA: f64 = 0.07;
/// Metal without a port is a pour if it is this many times as wide as a port's line: anywhere, or beside the port.
const POUR: [f64; 2] = [1.5, 0.5];

/// Where the first of `places` is, and how many follow.
fn first_of(mut places: impl Iterator<Item = Point>) -> Option<String> {
    let first = shown(places.next()?);
    Some(match places.count() {
        0 => format!("at {first}"),
        1 => format!("at {first} and in 1 more place"),
        more => format!("at {first} and in {more} more places"),
    })
}

/// The top metal that nothing joins to a port or to the ground.
fn floating(circuit: &Circuit) -> impl Iterator<Item = &Shape> {
    let nets = circuit.nets();
    let floats = move |place: usize| {
        nets[place].is_some()
            && circuit
                .ports
                .iter()
                .all(|it| nets[it.edge[0]] != nets[place])
    };
    (0..circuit.metal.len())
        .filter(move |it| floats(*it))
        .map(|it| &circuit.metal[it])
}

fn has_via(circuit: &Circuit, edges: impl Iterator<Item = Segment> + Clone) -> bool {
    circuit
        .vias
        .iter()
        .any(|it| encloses(edges.clone(), inside(it)))
}

/// What is assumed of any such mask. `edge` is the ground's outer edge, if the mask draws one.
pub(super) fn notes(circuit: &Circuit, edge: Option<&[Point]>) -> Vec<String> {
    let extent = match (edge, circuit.openings.is_empty()) {
        _ if circuit.walls.is_some() => "The ground and the substrate are taken to fill the box.",
        (Some(_), _) => {
            "The ground is taken to go on for ever beyond its outer edge, as is the substrate."
        }
        (None, true) => {
            "No ground is drawn under the circuit, so it is taken to be whole and endless."
        }
        (None, false) => {
            "The ground is taken to be endless, and whole but for the openings that are drawn."
        }
    };
    let islands = circuit.openings.iter().flat_map(|it| &it[1..]);
    let islands = first_of(
        islands
            .filter(|it| !has_via(circuit, sides(it)))
            .map(|it| it[0]),
    )
    .map(|at| format!("An island in an opening of the ground, {at}, is taken to float."));
    let floating = first_of(floating(circuit).map(|it| it[0][0]))
        .map(|at| format!("Top metal that no port feeds, {at}, is taken to float."));
    let vias = first_of(circuit.vias.iter().map(inside)).map(|at| {
        format!("A via, {at}, joins the top metal to what lies under it in the ground. Its wall is taken to be of the same metal, and as thick.")
    });
    let all = [Some(extent.to_owned()), islands, floating, vias];
    all.into_iter().flatten().collect()
}

/// What is assumed, and may well make the result unlike the board's.
pub(super) fn warnings(circuit: &Circuit, edge: Option<&[Point]>, highest: f64) -> Vec<String> {
    let of_edge = edge.into_iter().flat_map(|edge| {
        let [notch, split] = open_gaps(circuit, edge);
        [split, notch, overhang(circuit, edge)]
    });
    let others = [
        pours(circuit),
        unstitched(circuit),
        long_vias(circuit, highest),
    ];
    of_edge.chain(others).flatten().collect()
}

fn unstitched(circuit: &Circuit) -> Option<String> {
    let bare = circuit
        .grounds
        .iter()
        .filter(|it| !has_via(circuit, edges(&circuit.metal[it.edge[0]])));
    let at = first_of(bare.map(|it| circuit.end(it).at(0.5)))?;
    Some(format!(
        "a pour without vias is grounded only at its end beside a port, {at}. It resonates with the ground under it, as it would on such a board. If the board has vias, draw them"
    ))
}

fn long_vias(circuit: &Circuit, highest: f64) -> Option<String> {
    let stack = circuit.stack;
    let from = LONGEST_VIA * C0 / (stack.height * stack.permittivity.sqrt());
    let is_inside = |it: &LineEnd| it.is_internal && !circuit.is_at_wall(it);
    (highest > from && (!circuit.vias.is_empty() || circuit.ports.iter().any(is_inside))).then(|| {
        format!(
            "above {:.3} the substrate is over {LONGEST_VIA} wavelengths thick. The current in a via or an internal port is taken to be even along it, and the error of that is not known there",
            Frequency(from)
        )
    })
}

/// Of the openings that reach the ground's `edge` once, and of those that reach it more often.
fn open_gaps(circuit: &Circuit, edge: &[Point]) -> [Option<String>; 2] {
    let mouths = |shape: &Shape| {
        let outline = || sides(&shape[0]);
        let pairs = outline().zip(outline().cycle().skip(1));
        let starts = pairs.filter(|it| !is_mouth(it.0, edge) && is_mouth(it.1, edge));
        Vec::from_iter(starts.map(|it| it.1.at(0.5)))
    };
    let all = Vec::from_iter(circuit.openings.iter().map(mouths));
    let [notches, splits] = [1..=1, 2..=usize::MAX].map(|count| {
        let such = all.iter().filter(|it| count.contains(&it.len()));
        first_of(such.map(|it| it[0]))
    });
    [
        notches.map(|at| format!("an opening runs out through the ground's edge, {at}. The ground is taken to go on beyond that edge, so the opening is simulated as shorted there, and not as open. If its open end matters, draw a wide opening there, with ground around it")),
        splits.map(|at| format!("a gap splits the ground from edge to edge, {at}. The ground is taken to go on beyond its edge, so the gap is simulated as a slot that is shorted at its ends, and the pieces as joined. A board whose pieces are apart is an open circuit at low frequencies, and that is not shown. If they are joined, draw the join")),
    ]
}

/// Of metal beyond the ground's `edge`, or a line that has little ground beside it.
fn overhang(circuit: &Circuit, edge: &[Point]) -> Option<String> {
    let height = circuit.stack.height;
    let is_beyond = |at: Point, by: f64| {
        !encloses(sides(edge), at) && least(sides(edge).map(|it| it.distance(at))) > by
    };
    let mut vertices = circuit.metal.iter().flat_map(|it| &it[0]);
    if let Some(at) = vertices.find(|it| is_beyond(**it, height)) {
        return Some(format!(
            "the top metal passes the ground's edge, at {}, and is simulated as if the ground went on",
            shown(*at)
        ));
    }
    let is_bare = |side: &Segment| {
        side.length() > FRINGE * height
            && circuit.ports.iter().all(|it| circuit.end(it).0 != side.0)
            && is_beyond(side.at(0.5) - side.inward() * (FRINGE * height), 0.0)
    };
    let fed = circuit.ports.iter().map(|it| &circuit.metal[it.edge[0]]);
    let side = fed.flat_map(|it| sides(&it[0])).find(is_bare)?;
    Some(format!(
        "the ground reaches under {FRINGE} substrate heights beyond the top metal, at {}, and is simulated as if it went on. The real line's impedance is higher; widen the ground to have the simulated one",
        shown(side.at(0.5))
    ))
}

fn pours(circuit: &Circuit) -> Option<String> {
    let is_pour = |shape: &&Shape| {
        let width = mean_width(shape);
        circuit.ports.iter().any(|port| {
            let end = circuit.end(port);
            let reach = end.length() + FRINGE * circuit.stack.height;
            width > POUR[0] * end.length()
                || width > POUR[1] * end.length()
                    && shape[0].iter().any(|it| length(it - end.at(0.5)) < reach)
        })
    };
    let at = first_of(floating(circuit).filter(is_pour).map(|it| it[0][0]))?;
    Some(format!(
        "a pour on the top, {at}, is taken to float, since nothing joins it to the ground. It can then resonate, as a grounded one does not. If it is ground on the board, draw its vias"
    ))
}
