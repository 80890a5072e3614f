//! The full-wave model against whole masks from two independent solvers.

use deronde::{Design, Frequency, Model};

use crate::common::{assert_within, designed};

/// Each row of `masks.csv`: its name, its numbers, and its analysis on this mesh.
fn masks(mesh: &str) -> impl Iterator<Item = (&'static str, Vec<f64>, Design)> {
    include_str!("../data/masks.csv")
        .lines()
        .skip(1)
        .map(move |line| {
            let cells: Vec<&str> = line.split(',').collect();
            let columns = [
                ("substrate.permittivity", ""),
                ("substrate.height", "mm"),
                ("coupler.frequency", "GHz"),
                ("geometry.strip_width", "mm"),
                ("geometry.slot_width", "mm"),
                ("geometry.coupling_length", "mm"),
                ("geometry.compensation_length", "mm"),
                ("geometry.feed_width", "mm"),
                ("geometry.disk_diameter", "mm"),
                ("geometry.reference_offset", "mm"),
            ];
            let texts: Vec<String> = columns
                .iter()
                .zip(&cells[1..])
                .map(|((_, unit), cell)| format!("{cell}{unit}"))
                .collect();
            let mut changes: Vec<(&str, &str)> = columns
                .iter()
                .zip(&texts)
                .map(|((key, _), text)| (*key, &**text))
                .collect();
            changes.extend([("coupler.coupling", ""), ("solver.mesh", mesh)]);
            let numbers = cells[1..]
                .iter()
                .map(|cell| cell.parse().unwrap())
                .collect();
            (
                cells[0],
                numbers,
                designed(Model::FullWave, &changes).unwrap(),
            )
        })
}

#[test]
fn coupling_and_every_magnitude_match_both_solvers() {
    for (name, row, design) in masks("1") {
        let (center, planar, openems) = (row[2], row[10], row[14]);
        let text = std::fs::read_to_string(format!("tests/data/openems/{name}.s4p")).unwrap();
        let numbers: Vec<f64> = text
            .lines()
            .skip(2)
            .flat_map(str::split_whitespace)
            .map(|it| it.parse().unwrap())
            .collect();
        let blocks: Vec<&[f64]> = numbers
            .chunks(33)
            .filter(|block| (block[0] / center - 1.0).abs() < 0.201)
            .collect();
        assert_eq!(blocks.len(), 9);
        let mut worst: f64 = 0.0;
        for block in blocks {
            let rows = design
                .s_matrix(Frequency::from_ghz(block[0]))
                .unwrap()
                .rows();
            for (found, expected) in rows.as_flattened().iter().zip(block[1..].chunks(2)) {
                worst = worst.max((found.norm() - expected[0].hypot(expected[1])).abs());
            }
        }
        let coupling = design.center().coupling_db();
        println!(
            "{name}: {coupling:.3} dB, {:+.4} from planar, {:+.4} from openEMS, |S| within {worst:.4}",
            coupling - planar,
            coupling - openems
        );
        assert_within(coupling, planar, 0.042);
        assert_within(coupling, openems, 0.086);
        assert!(worst <= 0.02, "{name}: {worst}");
    }
}

#[test]
#[ignore = "slow"]
fn a_mesh_twice_as_dense_changes_little() {
    for ((name, _, usual), (_, _, dense)) in masks("1").zip(masks("2")) {
        let (usual, dense) = (usual.center(), dense.center());
        let gaps = usual.rows()[0]
            .into_iter()
            .zip(dense.rows()[0])
            .map(|(a, b)| (a.norm() - b.norm()).abs());
        let worst = gaps.fold(0.0, f64::max);
        println!(
            "{name}: coupling moves by {:+.4} dB, |S| by {worst:.5}",
            dense.coupling_db() - usual.coupling_db(),
        );
        assert_within(usual.coupling_db(), dense.coupling_db(), 0.003);
        assert!(worst <= 0.0005, "{name}: {worst}");
    }
}
