//! Three measured boards. The substrate is fitted to their plain lines, if they have any, and nothing to their circuits.
//!
//! The folder holds Ziad Hatab's `hatab_line.csv` and `hatab_step.s2p`, and scikit-rf's `skrf_line_100mm.s2p`,
//! `skrf_line_200mm.s2p` and `skrf_stepped.s2p`, and the mask and the spec of Mohand Chabane Chaouche's board,
//! `split_rings.gds` and `split_rings.toml`. `docs/accuracy.md` tells where they come from.

use std::f64::consts::{LN_10, TAU};
use std::path::Path;

use deronde::{
    Complex64, Frequency, Length, Mode, SectionOptions, Session, SimulateOptions, Spec, SpecBuilder,
};

use crate::drawing::{Drawing, simulated, waves};

/// In metres times GHz.
const LIGHT: f64 = 0.299792458;

/// A frequency in GHz, with S11 and S21.
type Row = (f64, [Complex64; 2]);

fn numbers(file: &Path) -> Vec<Vec<f64>> {
    let text =
        std::fs::read_to_string(file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
    let row = |line: &str| {
        line.replace(',', " ")
            .split_whitespace()
            .map(|it| it.parse().ok())
            .collect::<Option<Vec<f64>>>()
    };
    text.lines()
        .filter_map(row)
        .filter(|it| !it.is_empty())
        .collect()
}

/// A file of real and imaginary parts, whose frequencies are in units of `ghz`.
fn two_port(file: &Path, ghz: f64) -> Vec<Row> {
    let row = |it: &Vec<f64>| {
        (
            it[0] * ghz,
            [1, 3].map(|n| Complex64::new(it[n], it[n + 1])),
        )
    };
    numbers(file).iter().map(row).collect()
}

/// A plain line on a board.
struct Line {
    spec: SpecBuilder,
    width_mm: f64,
}

impl Line {
    fn mode(&self, ghz: f64) -> Mode {
        let line =
            SectionOptions::new(Frequency::from_ghz(ghz)).strip(Length::from_mm(self.width_mm));
        let modes = Session::new()
            .section(&self.spec, &line)
            .expect("it is a line");
        modes.even().expect("it has a strip")
    }

    /// Per metre.
    fn propagation(&self, ghz: f64) -> Complex64 {
        let mode = self.mode(ghz);
        let loss = mode.conductor_loss_db_per_m() + mode.dielectric_loss_db_per_m();
        Complex64::new(
            loss * LN_10 / 20.0,
            TAU * ghz / LIGHT * mode.effective_permittivity().sqrt(),
        )
    }

    /// With the permittivity and the loss tangent at 1 GHz that give the `measured` propagation, on average.
    fn fitted(
        name: &str,
        [height, copper]: [&str; 2],
        width_mm: f64,
        measured: &[(f64, Complex64)],
    ) -> Self {
        let board = Spec::builder()
            .set("height", height)
            .set("metal.material", "copper")
            .set("metal.thickness", copper);
        let with = |[permittivity, tangent]: [f64; 2]| Self {
            spec: board
                .clone()
                .set("permittivity", &permittivity.to_string())
                .set("loss_tangent", &tangent.to_string())
                .set("permittivity_frequency", "1 GHz"),
            width_mm,
        };
        let mut values = [4.5, 0.02];
        for _ in 0..12 {
            let line = with(values);
            let ratios = measured
                .iter()
                .map(|(ghz, it)| (it, line.propagation(*ghz)));
            let sums = ratios.fold([0.0; 2], |sums, (it, own)| {
                [sums[0] + (it.im / own.im).powi(2), sums[1] + it.re / own.re]
            });
            values = [0, 1].map(|it| values[it] * sums[it] / measured.len() as f64);
        }
        println!(
            "{name}: a permittivity of {:.3} and a loss tangent of {:.4}, at 1 GHz",
            values[0], values[1]
        );
        with(values)
    }

    /// At the frequencies of `like`, which are evenly spaced.
    fn circuit(&self, pieces: &[[f64; 2]], like: &[Row]) -> Vec<Row> {
        let [start, stop] = [like[0].0, like[like.len() - 1].0].map(|it| format!("{it} GHz"));
        let spec = self
            .spec
            .clone()
            .set("sweep.start", &start)
            .set("sweep.stop", &stop)
            .set("sweep.points", &like.len().to_string());
        let found = simulated(&Drawing::line(pieces).gds(), &spec).expect("it can be simulated");
        waves(&found)
            .into_iter()
            .map(|(ghz, it)| (ghz, [it[0], it[1]]))
            .collect()
    }
}

/// Each dip of |S11| under 0.2 that is the deepest within 0.4 GHz, placed between its samples by a parabola.
fn nulls(rows: &[Row]) -> Vec<f64> {
    let power = |n: usize| rows[n].1[0].norm_sqr();
    let is_null = |n: &usize| {
        power(*n) < 0.04
            && (0..rows.len())
                .all(|it| (rows[it].0 - rows[*n].0).abs() > 0.4 || power(it) >= power(*n))
    };
    let place = |n: usize| {
        let [a, b, c] = [n - 1, n, n + 1].map(power);
        rows[n].0 + (rows[n + 1].0 - rows[n].0) * (a - c) / (2.0 * (a - 2.0 * b + c))
    };
    (1..rows.len() - 1).filter(is_null).map(place).collect()
}

fn report(measured: &[Row], own: &[Row], bands: &[f64]) {
    let ours = nulls(own);
    for null in nulls(measured) {
        let nearest = ours
            .iter()
            .min_by(|a, b| (*a - null).abs().total_cmp(&(*b - null).abs()));
        let nearest = nearest.expect("there is a null");
        println!(
            "  null of S11: {null:.3} GHz measured, {nearest:.3} GHz simulated, {:+.2} %",
            100.0 * (nearest / null - 1.0)
        );
    }
    for top in bands {
        let pairs = measured.iter().zip(own).filter(|it| it.0.0 <= *top);
        let apart = pairs.map(|(a, b)| (20.0 * (b.1[1].norm() / a.1[1].norm()).log10()).abs());
        println!(
            "  |S21| up to {top} GHz: within {:.2} dB",
            apart.fold(0.0, f64::max)
        );
    }
}

/// Its planes are at the steps, and it refers to the feed's own impedance.
fn hatab(folder: &Path) {
    let line = numbers(&folder.join("hatab_line.csv"));
    let line = line
        .iter()
        .map(|it| (it[0] / 1e9, Complex64::new(it[2], it[3])));
    let sound = Vec::from_iter(line.filter(|it| (1.0..=14.0).contains(&it.0)).step_by(5));
    let line = Line::fitted("Hatab", ["1.6 mm", "35 um"], 2.94, &sound);
    let mut measured = two_port(&folder.join("hatab_step.s2p"), 1e-9);
    measured.retain(|it| it.0 <= 14.0);
    let at_the_steps = |(ghz, [s11, s21]): Row| {
        let impedance = line.mode(ghz).impedance().ohms();
        let step = (impedance - 50.0) / (impedance + 50.0);
        let [even, odd] = [s11 + s21, s11 - s21]
            .map(|it| (it - step) / (1.0 - step * it) * (line.propagation(ghz) * 0.02).exp());
        (ghz, [(even + odd) / 2.0, (even - odd) / 2.0])
    };
    let own = line.circuit(&[[2.94, 10.0], [0.88, 20.0], [2.94, 10.0]], &measured);
    report(
        &measured,
        &Vec::from_iter(own.into_iter().map(at_the_steps)),
        &[5.0, 14.0],
    );
}

/// The launches are in its data. Their loss is what the shorter line loses beyond its length.
fn scikit_rf(folder: &Path) {
    let [short, long, mut measured] = ["line_100mm", "line_200mm", "stepped"].map(|name| {
        let mut rows = two_port(&folder.join(format!("skrf_{name}.s2p")), 1.0);
        rows.retain(|it| it.0 <= 5.0);
        rows
    });
    let (mut line, mut phase) = (Vec::new(), 0.0);
    for ((short, long), stepped) in short.iter().zip(&long).zip(&mut measured) {
        let ratio = long.1[1] / short.1[1];
        phase += (ratio * Complex64::cis(-phase)).arg();
        line.push((short.0, -Complex64::new(ratio.norm().ln(), phase) / 0.1));
        stepped.1[1] /= short.1[1] / ratio;
    }
    let sound = Vec::from_iter(line.into_iter().filter(|it| it.0 >= 1.0).step_by(4));
    let line = Line::fitted("scikit-rf", ["1.55 mm", "50 um"], 3.0, &sound);
    let own = line.circuit(
        &[[3.0, 50.0], [8.0, 20.0], [1.0, 20.0], [3.0, 50.0]],
        &measured,
    );
    report(&measured, &own, &[1.5, 5.0]);
}

/// A line over two split slot rings, on its nominal substrate. The launches are in the measured figures.
fn split_rings(folder: &Path) {
    let spec = SpecBuilder::from_file(folder.join("split_rings.toml")).expect("it is a spec");
    let out = tempfile::tempdir().expect("a temporary folder should be available");
    let found = Session::new()
        .simulate(
            folder.join("split_rings.gds"),
            &spec,
            &out,
            &SimulateOptions::new(),
        )
        .expect("it can be simulated");
    let own = waves(&found);
    let deepest = |port: usize| {
        let (ghz, waves) = own
            .iter()
            .min_by(|a, b| a.1[port].norm().total_cmp(&b.1[port].norm()))
            .expect("it has a sweep");
        (*ghz, 20.0 * waves[port].norm().log10())
    };
    println!("Split rings: nothing is fitted");
    for (name, port, measured) in [("notch of S21", 1, 2.280), ("null of S11", 0, 1.776)] {
        let ghz = deepest(port).0;
        println!(
            "  {name}: {measured:.3} GHz measured, {ghz:.3} GHz simulated, {:+.2} %",
            100.0 * (ghz / measured - 1.0)
        );
    }
    println!(
        "  depth of the notch: -22.2 dB measured, {:.1} dB simulated",
        deepest(1).1
    );
    let at_3_ghz = own.iter().find(|it| (it.0 - 3.0).abs() < 1e-6);
    let (_, waves) = at_3_ghz.expect("the sweep holds 3 GHz");
    for (name, measured, wave) in [("S11", 0.744, waves[0]), ("S21", 0.566, waves[1])] {
        println!(
            "  |{name}| at 3 GHz: {measured:.3} measured, {:.3} simulated",
            wave.norm()
        );
    }
}

pub fn compare(folder: &Path) {
    hatab(folder);
    scikit_rf(folder);
    split_rings(folder);
}
