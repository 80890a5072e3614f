//! Where a coupler's chip capacitors sit in a mask.
//!
//! They are found by the slot that they bridge, so the coupler may be moved, turned, repeated or fed otherwise.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::coupler::shapes::Shapes;
use crate::coupler::synthesis::Compensation;
use crate::dimension::{Problem, dimension};
use crate::em::circuit::Capacitor;
use crate::em::conformal::Circuit;
use crate::em::plane::{Point, Segment, dot, encloses, length, sides};
use crate::spec::Spec;

/// The shares by which an edited slot's length and width may differ from the spec's.
const LENGTH_TOLERANCE: f64 = 0.1;
const WIDTH_TOLERANCE: f64 = 0.5;
/// The angle by which its edges may be out of parallel.
const PARALLEL: f64 = 1e-3;

/// Puts the capacitors of `spec` across each of its slots in `circuit`. If it cannot, it gives the clause that says so.
pub(super) fn mount(spec: &Spec, circuit: &mut Circuit) -> Result<Option<String>> {
    let dropped = |why: &str| {
        Ok(Some(format!(
            "the spec's capacitors are no part of the mask, and are not simulated: {why}"
        )))
    };
    if spec.compensation != Compensation::Capacitor {
        return Ok(None);
    } else if !spec.is_analysis() {
        return dropped(
            "only a lock file, or a spec that gives every dimension, tells their place and value",
        );
    }
    let geometry = dimension(&Problem::of(spec), None, Progress::SILENT)?
        .chosen
        .geometry;
    let shapes = Shapes::new(&geometry.snapped(spec.process.grid()), &spec.stack);
    let Some(right) = shapes.capacitor else {
        return Ok(None);
    };
    let ([near, far], mut capacitors) = (right.area().0[0], Vec::new());
    for edges in slots(circuit, shapes.slot_corner.map(|half| 2.0 * half)) {
        let (center, along) = (
            (edges[0].at(0.5) + edges[1].at(0.5)) / 2.0,
            edges[0].direction(),
        );
        let on = |edge: Segment, x: f64| {
            edge.at(
                (dot(center + along * x - edge.0, edge.direction()) / edge.length())
                    .clamp(0.0, 1.0),
            )
        };
        let pair = [[-far, -near], [near, far]].map(|[from, to]| Capacitor {
            edges: [
                Segment(on(edges[0], from), on(edges[0], to)),
                Segment(on(edges[1], to), on(edges[1], from)),
            ],
            capacitance: right.capacitance,
        });
        if pair
            .iter()
            .flat_map(|chip| chip.edges)
            .all(|edge| edge.length() > (far - near) / 2.0)
        {
            capacitors.extend(pair);
        }
    }
    if capacitors.is_empty() {
        return dropped("the mask has no slot of the spec's size under a strip");
    }
    circuit.capacitors = capacitors;
    Ok(None)
}

/// The two edges of each straight slot that has about this size, and top metal over its middle.
fn slots(circuit: &Circuit, [span, width]: [f64; 2]) -> Vec<[Segment; 2]> {
    let is_covered = |place: Point| {
        encloses(
            circuit
                .metal
                .iter()
                .flatten()
                .flat_map(|contour| sides(contour)),
            place,
        )
    };
    let mut slots = Vec::new();
    for opening in &circuit.openings {
        let edges = opening.iter().flat_map(|contour| sides(contour));
        let edges = Vec::from_iter(
            edges.filter(|edge| (edge.length() / span - 1.0).abs() < LENGTH_TOLERANCE),
        );
        for (index, &one) in edges.iter().enumerate() {
            let faces = |other: &&Segment| {
                let across = other.at(0.5) - one.at(0.5);
                length(one.direction() + other.direction()) < PARALLEL
                    && (dot(across, one.inward()) / width - 1.0).abs() < WIDTH_TOLERANCE
                    && dot(across, one.direction()).abs() < LENGTH_TOLERANCE * span
                    && is_covered(one.at(0.5) + across / 2.0)
            };
            slots.extend(edges[..index].iter().find(faces).map(|other| [one, *other]));
        }
    }
    slots
}
