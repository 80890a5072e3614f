//! Masks that are drawn for a test or a benchmark, and their simulation.

use deronde::{
    Complex64, Design, Frequency, Layer, MaskSimulation, Session, SimulateOptions, SpecBuilder,
};
use gds21::{GdsBoundary, GdsLibrary, GdsPoint, GdsStruct, GdsTextElem};
use serde::{Deserialize, Serialize};

pub type Outline = Vec<[f64; 2]>;

/// As in the files of `tests/data/masks`. Lengths are in millimetres.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Drawing {
    /// Each port's x, y and width, and the way that it faces in degrees.
    pub ports: Vec<[f64; 4]>,
    pub top: Vec<Outline>,
    pub openings: Vec<Outline>,
    #[serde(default)]
    pub vias: Vec<Outline>,
    #[serde(default)]
    pub film: Vec<Outline>,
    /// What the pocket of a spec lies under.
    #[serde(default)]
    pub keep_out: Vec<Outline>,
}

pub fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Outline {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

pub fn circle([x, y]: [f64; 2], radius: f64) -> Outline {
    let corner = |n: u8| Complex64::from_polar(radius, std::f64::consts::TAU * f64::from(n) / 32.0);
    (0..32)
        .map(corner)
        .map(|it| [x + it.re, y + it.im])
        .collect()
}

impl Drawing {
    /// Pieces of line along x from the origin, each as its width and length, with a port at each end.
    pub fn line(pieces: &[[f64; 2]]) -> Self {
        let (mut top, mut end) = (Vec::new(), 0.0);
        for [width, length] in pieces {
            top.push(rectangle([end, end + length], [-width / 2.0, width / 2.0]));
            end += length;
        }
        Self {
            ports: vec![
                [0.0, 0.0, pieces[0][0], 180.0],
                [end, 0.0, pieces[pieces.len() - 1][0], 0.0],
            ],
            top,
            ..Self::default()
        }
    }

    pub fn of(design: &Design) -> Self {
        let layout = design.layout();
        let [top, openings] = [Layer::Strip, Layer::Slot].map(|layer| {
            let corner = |it: &deronde::Point| [it.x_nm(), it.y_nm()].map(|it| f64::from(it) / 1e6);
            layout
                .polygons(layer)
                .map(|it| it.points().iter().map(corner).collect())
                .collect()
        });
        let ports = layout
            .ports()
            .iter()
            .map(|it| [it.x().mm(), it.y().mm(), it.width().mm(), it.angle_deg()]);
        Self {
            ports: ports.collect(),
            top,
            openings,
            ..Self::default()
        }
    }

    /// On the usual layers.
    pub fn gds(&self) -> GdsLibrary {
        let point =
            |[x, y]: [f64; 2]| GdsPoint::new((x * 1e6).round() as i32, (y * 1e6).round() as i32);
        let mut cell = GdsStruct::new("drawn");
        let drawn = [
            &self.top,
            &self.openings,
            &self.vias,
            &self.film,
            &self.keep_out,
        ];
        for (layer, outlines) in [1, 2, 3, 4, 21].into_iter().zip(drawn) {
            for outline in outlines {
                let xy = outline
                    .iter()
                    .chain(&outline[..1])
                    .copied()
                    .map(point)
                    .collect();
                cell.elems.push(
                    GdsBoundary {
                        layer,
                        xy,
                        ..Default::default()
                    }
                    .into(),
                );
            }
        }
        for ([x, y, ..], number) in self.ports.iter().zip(1..) {
            let (string, xy) = (format!("P{number}"), point([*x, *y]));
            cell.elems.push(
                GdsTextElem {
                    string,
                    layer: 10,
                    xy,
                    ..Default::default()
                }
                .into(),
            );
        }
        GdsLibrary {
            structs: vec![cell],
            ..GdsLibrary::new("drawn")
        }
    }
}

pub fn simulated(mask: &GdsLibrary, spec: &SpecBuilder) -> deronde::Result<MaskSimulation> {
    let folder = tempfile::tempdir().expect("a temporary folder should be available");
    let file = folder.path().join("mask.gds");
    mask.save(&file).expect("the folder should be writable");
    Session::new().simulate(file, spec, &folder, &SimulateOptions::new())
}

/// Each frequency in GHz, with the waves that leave when port 1 is driven.
pub fn waves(found: &MaskSimulation) -> Vec<(f64, Vec<Complex64>)> {
    first_columns(found.sweep())
}

fn first_columns(
    sweep: impl Iterator<Item = (Frequency, Vec<Vec<Complex64>>)>,
) -> Vec<(f64, Vec<Complex64>)> {
    sweep
        .map(|(at, rows)| (at.ghz(), rows.iter().map(|it| it[0]).collect()))
        .collect()
}

/// The greatest difference in magnitude from a table that `benches/masks/fdtd.py` wrote for the same sweep.
pub fn against_openems(found: &MaskSimulation, table: &str) -> f64 {
    against_table(found.sweep(), table)
}

/// The same for any `sweep`.
pub fn against_table(
    sweep: impl Iterator<Item = (Frequency, Vec<Vec<Complex64>>)>,
    table: &str,
) -> f64 {
    let (rows, sweep) = (Vec::from_iter(table.lines().skip(1)), first_columns(sweep));
    assert_eq!(rows.len(), sweep.len());
    let mut worst = 0.0f64;
    for (row, (ghz, waves)) in rows.iter().zip(sweep) {
        let row = Vec::from_iter(
            row.split(',')
                .map(|it| it.parse::<f64>().expect("a number")),
        );
        assert!((row[0] - ghz).abs() < 1e-3 && row.len() == waves.len() + 1);
        worst = waves
            .iter()
            .zip(&row[1..])
            .map(|(a, b)| (a.norm() - b).abs())
            .fold(worst, f64::max);
    }
    worst
}

/// The greatest difference between two responses on one sweep, as complex numbers.
pub fn apart(one: &MaskSimulation, other: &MaskSimulation) -> f64 {
    let entries =
        |found: &MaskSimulation| Vec::from_iter(found.sweep().flat_map(|it| it.1.concat()));
    let pairs = entries(one).into_iter().zip(entries(other));
    pairs.map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}
