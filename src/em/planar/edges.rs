//! Makes up for what a mesh loses at the edges of a strip or slot.
//!
//! Pulses cannot follow the singular charge at an edge, so a meshed strip acts as a slightly
//! narrower one. How much narrower is known exactly from statics: a lone strip of width `w` has the
//! capacitance of a wire of radius `w/4`.

use faer::Col;
use faer::Mat;
use faer::linalg::solvers::Solve;

/// Stretches the nodes within `span` about its middle, until they act as a strip of that span.
/// On a halved axis, `span` may be centred on zero.
pub(super) fn widen(nodes: &mut [f64], span: [f64; 2], halved: bool) {
    let (middle, width) = ((span[0] + span[1]) / 2.0, span[1] - span[0]);
    let inside = |x: f64| (x - middle).abs() < 0.5001 * width;
    let mut across: Vec<f64> = nodes
        .iter()
        .filter(|x| inside(**x))
        .map(|x| (x - middle) / width)
        .collect();
    if halved && middle == 0.0 {
        across = across
            .iter()
            .skip(1)
            .rev()
            .map(|x| -x)
            .chain(across.iter().copied())
            .collect();
    }
    if across.len() < 2 {
        return;
    }
    // No cell beside the span may lose more than half of its size.
    let outside = nodes
        .iter()
        .filter(|x| !inside(**x))
        .map(|x| (x - middle).abs() - width / 2.0);
    let stretch = (0.25 / equivalent_radius(&across))
        .min(1.0 + outside.fold(f64::INFINITY, f64::min) / width);
    for x in nodes.iter_mut().filter(|x| inside(**x)) {
        *x = middle + (*x - middle) * stretch;
    }
}

/// The radius of the wire that has the capacitance of pulses between `nodes`, which span a width of one.
fn equivalent_radius(nodes: &[f64]) -> f64 {
    let twice_integrated_log = |d: f64| {
        if d == 0.0 {
            0.0
        } else {
            d * d * (d.abs().ln() / 2.0 - 0.75)
        }
    };
    let cells = nodes.len() - 1;
    let potentials = Mat::from_fn(cells, cells, |i, j| {
        let corner = |a: usize, b: usize| twice_integrated_log(nodes[i + a] - nodes[j + b]);
        (corner(0, 0) + corner(1, 1) - corner(0, 1) - corner(1, 0))
            / ((nodes[i + 1] - nodes[i]) * (nodes[j + 1] - nodes[j]))
    });
    (-1.0
        / potentials
            .partial_piv_lu()
            .solve(Col::<f64>::ones(cells))
            .sum())
    .exp()
}

#[test]
fn one_pulse_has_the_geometric_mean_distance_of_a_line() {
    assert!((equivalent_radius(&[-0.5, 0.5]) - (-1.5f64).exp()).abs() < 1e-12);
}

/// A lone disk of radius `R` has the capacitance `8 ε0 R`.
#[test]
fn the_pulses_on_a_staircase_have_the_capacitance_of_its_disk() {
    use crate::em::structure::{Disk, Rect};

    let disk = Disk {
        center: [0.0, 0.0],
        radius: 1.0,
    };
    let stairs = disk.staircase(&[], 6);
    let [xs, ys] = [0, 1].map(|axis| {
        let mut nodes = Vec::from_iter(stairs.iter().flat_map(|it| it.0[axis]).chain([0.0]));
        nodes.sort_by(f64::total_cmp);
        Vec::from_iter(nodes.windows(2).map(|it| [it[0], it[1]]))
    });
    let is_inside = |cell: &[[f64; 2]; 2]| {
        let within =
            |Rect(it): &Rect| (0..2).all(|n| it[n][0] <= cell[n][0] && cell[n][1] <= it[n][1]);
        stairs.iter().any(within)
    };
    let cells = xs.iter().flat_map(|x| ys.iter().map(|y| [*x, *y]));
    let cells = Vec::from_iter(cells.filter(is_inside));
    // 1/r, integrated twice along each axis.
    let integrated = |x: f64, y: f64| {
        let part = |a: f64, b: f64| a * a * b / 2.0 * (b / a.abs().max(1e-30)).asinh();
        part(x, y) + part(y, x) - x.hypot(y).powi(3) / 6.0
    };
    let potentials = Mat::from_fn(cells.len(), cells.len(), |i, j| {
        let corner = |n: usize| {
            let apart =
                |axis: usize| cells[i][axis][n >> axis & 1] - cells[j][axis][n >> (axis + 2) & 1];
            (-1f64).powi(n.count_ones() as i32) * integrated(apart(0), apart(1))
        };
        (0..16).map(corner).sum::<f64>()
    });
    let areas = Col::from_fn(cells.len(), |i| {
        cells[i].map(|it| it[1] - it[0]).iter().product::<f64>()
    });
    let charge = areas.transpose() * potentials.partial_piv_lu().solve(&areas);
    let radius = charge * std::f64::consts::FRAC_PI_2;
    assert!((radius - 1.0).abs() < 0.002, "{radius}");
}
