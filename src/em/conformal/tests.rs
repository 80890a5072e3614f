//! Random polygons: the raw result must be reciprocal and passive, and odd outlines must mesh or be refused.

use std::f64::consts::TAU;

use proptest::prelude::*;

use super::{Circuit, LineEnd, Plan, Polygons};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::em::network::{Matrix, gain};
use crate::em::plane::{Point, sides};
use crate::em::stack::Stack;
use crate::testing::seeded;

const MM: f64 = 1e-3;
const FREQUENCY: f64 = 5e9;

/// A line from -6 to 6 mm, 1 mm wide, whose upper and lower edges pass through these points, each from the left.
fn line(upper: &[Point], lower: &[Point], openings: &[Vec<Point>]) -> Circuit {
    let at = Point::new;
    let mut outline = vec![at(-6.0, 0.5), at(-6.0, -0.5), at(-4.0, -0.5)];
    outline.extend(lower);
    outline.push(at(4.0, -0.5));
    let far = outline.len();
    outline.extend([at(6.0, -0.5), at(6.0, 0.5), at(4.0, 0.5)]);
    outline.extend(upper.iter().rev());
    outline.push(at(-4.0, 0.5));
    let shape = |points: &Vec<Point>| vec![points.iter().map(|it| it * MM).collect()];
    let outlines = Polygons {
        metal: vec![shape(&outline)],
        openings: openings.iter().map(shape).collect(),
        ports: Vec::from([(0, -1.0), (far, 1.0)].map(|(edge, way)| LineEnd {
            edge: [0, 0, edge],
            direction: way.into(),
            is_internal: false,
        })),
        ..Polygons::default()
    };
    Circuit::new(Stack::ideal(4.0, 0.5 * MM), outlines)
}

fn solved(circuit: &Circuit) -> Result<Matrix> {
    let response =
        Plan::new(circuit, &[FREQUENCY], 1.0)?.solve(50.0, FREQUENCY, Progress(&|_, _| ()))?;
    Ok(response.sweeps.at(FREQUENCY))
}

fn apart(a: &Matrix, b: &Matrix) -> f64 {
    (a - b).norm_max()
}

/// An edge that wanders between -3.5 and 3.5 mm, on one `side` of the line.
fn edge(side: f64) -> impl Strategy<Value = Vec<Point>> {
    prop::collection::vec((0.1..0.9, 0.1..3.0), 1..5).prop_map(move |steps| {
        let pitch = 7.0 / steps.len() as f64;
        let point =
            |(n, (x, y)): (usize, &(f64, f64))| Point::new((n as f64 + x) * pitch - 3.5, side * y);
        steps.iter().enumerate().map(point).collect()
    })
}

/// A polygon around a point near the origin.
fn star() -> impl Strategy<Value = Vec<Point>> {
    (prop::collection::vec(0.3..2.0, 3..8), 0.0..TAU, -1.0..1.0).prop_map(|(radii, turn, y)| {
        let point = |(n, radius): (usize, &f64)| {
            Point::from_polar(*radius, turn + TAU * n as f64 / radii.len() as f64)
                + Point::new(0.0, y)
        };
        radii.iter().enumerate().map(point).collect()
    })
}

proptest! {
    #![proptest_config(seeded(10))]

    /// The solver's matrix is symmetric by its form. The same circuit from its other end has other axes and another mesh.
    #[test]
    fn a_random_circuit_is_reciprocal_and_passive(upper in edge(1.0), lower in edge(-1.0), openings in prop::collection::vec(star(), 0..2)) {
        let mut circuit = line(&upper, &lower, &openings);
        let forward = solved(&circuit).unwrap();
        circuit.ports.reverse();
        let backward = solved(&circuit).unwrap();
        prop_assert!(gain(&forward) < 1.001, "{}", gain(&forward));
        prop_assert!(apart(&forward, &forward.transpose().to_owned()) < 1e-9);
        let swapped = Matrix::from_fn(2, 2, |i, j| backward[(1 - i, 1 - j)]);
        prop_assert!(apart(&forward, &swapped) < 0.005, "{}", apart(&forward, &swapped));
        if openings.is_empty() {
            let kept = forward.col(0).squared_norm_l2();
            prop_assert!(kept > 0.97, "{kept}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_tiny_feature_changes_nothing_or_is_refused_with_its_place(kind in 0..4, exponent in -6.0..-2.5f64, x in -2.0..2.0f64) {
        let (tiny, at) = (10f64.powf(exponent), Point::new);
        let square = |corner: Point| sides(&[at(0.0, 0.0), at(0.5, 0.0), at(0.5, 0.5), at(0.0, 0.5)]).map(|it| it.0 + corner).collect();
        let circuit = match kind {
            // A step, a spike, a sliver of an opening, and two openings whose corners all but touch.
            0 => line(&[at(x, 0.5), at(x, 0.5 + tiny), at(3.0, 0.5 + tiny), at(3.0, 0.5)], &[], &[]),
            1 => line(&[at(x, 0.5), at(x, 0.6), at(x + tiny, 0.5)], &[], &[]),
            2 => line(&[], &[], &[vec![at(x, 2.0), at(x + 1.0, 2.0), at(x, 2.0 + tiny)]]),
            _ => line(&[], &[], &[square(at(x, 2.0)), square(at(x + 0.5 + tiny, 2.5 + tiny))]),
        };
        match solved(&circuit) {
            Ok(found) => {
                let moved = apart(&found, &solved(&line(&[], &[], &[])).unwrap());
                prop_assert!(moved < 0.005 && gain(&found) < 1.001, "{moved}");
            }
            Err(error) => prop_assert!(error.to_string().contains("cannot be meshed at ("), "{error}"),
        }
    }
}
