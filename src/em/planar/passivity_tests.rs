//! How far the solver's own S-matrix, which nothing has limited, is from passive.

use fastrand::Rng;

use super::plan::MeshPlan;
use super::solver::Solver;
use crate::base::constants::C0;
use crate::em::indices::{Axis::X, Axis::Y};
use crate::em::lines::{LineModel, Widths};
use crate::em::network::behind_lines;
use crate::em::section::CrossSection;
use crate::em::stack::Stack;
use crate::em::structure::{Disk, Feed, Rect, Rectangles, Structure};

const FREQUENCY: f64 = 6e9;

/// A coupler of any proportions, and its feed. Each twelve cases hold every mix of thin, thick and lossy metal
/// with a ground that is in register, or shifted in x, in y or in both.
fn coupler(case: u64) -> (Structure, Widths) {
    let mut random = Rng::with_seed(case);
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    let permittivity = between(2.2, 13.0);
    let wavelength = C0 / FREQUENCY / permittivity.sqrt();
    let h = between(0.005, 0.07) * wavelength;
    let thin = Stack::ideal(permittivity, h);
    let thick = Stack {
        thickness: between(0.002, 0.05) * h,
        ..thin
    };
    let lossy = Stack {
        conductivity: Some(5.8e7),
        loss_tangent: 1e-4,
        ..thick
    };

    let feed_width = between(0.7, 1.4) * h * 3.0 / permittivity.sqrt();
    let [strip, slot] = [between(0.3, 2.0) * feed_width, between(0.02, 1.2) * h].map(|it| it / 2.0);
    let outer = between(0.12, 0.17) * wavelength + feed_width / 2.0;
    let (neck, radius) = (
        outer + between(0.5, 3.0) * h,
        between(0.08, 0.2) * wavelength,
    );
    let center = neck + (radius * radius - slot * slot).sqrt();
    let feed = Feed {
        x: [outer - feed_width, outer],
        y: strip,
        plane: radius + 3.0 * h,
        upward: true,
    };
    let outlines = Rectangles {
        metal: vec![Rect([[-outer, outer], [-strip, strip]])],
        openings: vec![Rect([[-neck, neck], [-slot, slot]])],
        disks: [-center, center]
            .map(|x| Disk {
                center: [x, 0.0],
                radius,
            })
            .to_vec(),
        feeds: vec![feed.image(X), feed, feed.image(X).image(Y), feed.image(Y)],
    };
    let mut structure = Structure::new([thin, thick, lossy][case as usize % 3], outlines);
    let [dx, dy] = [(); 2].map(|()| between(0.02, 0.3) * h);
    structure.shift_ground([[0.0, 0.0], [dx, 0.0], [0.0, dy], [dx, dy]][case as usize % 4]);
    (structure, Widths::microstrip(feed_width))
}

/// The most by which a singular value may exceed 1. A finer mesh does not lessen it.
fn allowed_excess(stack: &Stack) -> f64 {
    match stack.height * FREQUENCY * stack.permittivity.sqrt() / C0 {
        ..0.01 => 1e-4,
        ..0.02 => 4.5e-4,
        ..0.04 => 8e-4,
        _ => 0.004,
    }
}

/// Checks each case from one end of the mesh's range to the other.
fn assert_nearly_passive(cases: u64, density: f64) {
    let mut greatest = f64::NEG_INFINITY;
    for case in 0..cases {
        let (structure, feed) = coupler(case);
        let solver = Solver::new(&structure, FREQUENCY, &mut MeshPlan::new(density)).unwrap();
        for ratio in [Solver::RANGE.0, 0.15, 0.3, 0.6, 1.0, Solver::RANGE.1] {
            let frequency = ratio * FREQUENCY;
            let own = solver.solve(&structure.stack, frequency).unwrap();
            // A resistive feed's own impedance is complex, and waves in that do not tell the power.
            let line = CrossSection::new(structure.stack)
                .even(feed, frequency)
                .unwrap();
            let matrix = behind_lines(&own, frequency, &[line; 4], 0.0, line.impedance);
            let excess = matrix.singular_values().unwrap()[0] - 1.0;
            assert!(
                excess < allowed_excess(&structure.stack),
                "case {case} at {ratio} f: {excess}"
            );
            greatest = greatest.max(excess);
        }
    }
    println!("mesh {density}: the greatest singular value is 1 {greatest:+.4}");
}

#[test]
#[ignore = "slow"]
fn couplers_of_any_proportions_are_nearly_passive() {
    assert_nearly_passive(12, 1.0);
    assert_nearly_passive(24, MeshPlan::COARSE);
}

#[test]
#[ignore = "slow"]
fn many_more_couplers_are_nearly_passive() {
    assert_nearly_passive(240, 1.0);
    assert_nearly_passive(240, MeshPlan::COARSE);
}
