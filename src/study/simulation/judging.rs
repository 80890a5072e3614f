//! The verdict on a simulated coupler. An edit may have spoilt any port, so each is driven in turn.

use std::ops::Range;

use super::circuit::Reading;
use crate::coupler::response::{Drive, SMatrix};
use crate::design::{Assessment, Enclosure};
use crate::em::network::Matrix;
use crate::layout::Port;
use crate::layout::rules::{Broken, Violation};
use crate::spec::judgement::Judgement;
use crate::spec::limits::DEFAULT_COUPLING_ERROR_DB;
use crate::spec::process::Rule;
use crate::spec::{Model, Setting, Spec};

/// Turning a mask onto its grid of nanometres may take this much off a width, in metres.
const ROUNDING: f64 = 2e-9;

#[derive(Clone, Debug)]
pub(crate) struct Judged {
    drive: Drive,
    pub center: SMatrix,
    /// Wherever the spec is judged.
    pub response: Vec<SMatrix>,
    pub judgement: Judgement,
    pub assessment: Assessment,
}

/// Whether a fab could not etch this. The grid and the cap on vertices bind only the file.
fn spoils(fault: &Violation) -> bool {
    matches!(
        fault.rule,
        Broken::Process(
            Rule::MinWidth
                | Rule::MinGap
                | Rule::EdgeClearance
                | Rule::MinResistorWidth
                | Rule::MinResistorGap
                | Rule::MinResistorOverlap
        )
    ) && fault.value < fault.limit - ROUNDING
}

/// The coupler that a mask with this many free `ports` is judged as, and how it is driven.
pub(super) fn coupler(setting: &Setting, ports: usize) -> Option<(&Spec, Drive)> {
    let spec = setting.coupler.as_ref()?;
    let splitter = spec
        .layout
        .pinout()
        .filter(|pinout| pinout.is_splitter() && ports == 3);
    Some((
        spec,
        splitter
            .map(|_| Drive::Splitter)
            .or((ports == 4).then_some(Drive::Each))?,
    ))
}

/// A splitter's `matrix` gets a fourth port that no wave reaches.
fn four_port(frequency: f64, matrix: &Matrix) -> SMatrix {
    let mut all = Matrix::zeros(4, 4);
    all.submatrix_mut(0, 0, matrix.nrows(), matrix.nrows())
        .copy_from(matrix);
    SMatrix::new(frequency, &all)
}

impl Judged {
    /// The mask's `matrix` as it is judged at port 1.
    pub fn seen(&self, frequency: f64, matrix: &Matrix) -> SMatrix {
        self.drive.responses(&[four_port(frequency, matrix)])[0][0]
    }

    /// `solved` holds the centre, and then the band if there is one. `radiated` has the share of the power with each of the `ports` driven.
    pub(super) fn new(
        (spec, drive): (&Spec, Drive),
        solved: &[(f64, Matrix)],
        radiated: &[(f64, Vec<f64>)],
        reading: &Reading,
        ports: &[Port],
    ) -> Self {
        let solved = Vec::from_iter(solved.iter().map(|(at, matrix)| four_port(*at, matrix)));
        let center = drive.responses(&solved[..1])[0][0];
        let each = drive.responses(&solved[usize::from(solved.len() > 1)..]);
        let nominal = spec.coupling.unwrap_or(center.coupling_db());
        let tolerance = spec
            .coupling
            .map_or(f64::INFINITY, |_| DEFAULT_COUPLING_ERROR_DB);
        let judged = |ports: Range<usize>| {
            let responses = Vec::from_iter(each[ports.clone()].iter().map(Vec::as_slice));
            let shares = |port: usize| radiated.iter().map(move |(at, shares)| (*at, shares[port]));
            let radiated = Vec::from_iter(
                ports
                    .filter(|port| drive.radiating().contains(port))
                    .flat_map(shares),
            );
            Judgement::of(&spec.limits, nominal, tolerance, &responses, &radiated)
        };
        let judgement = judged(0..each.len());
        let faults = Vec::from_iter(reading.violations.iter().filter(|it| spoils(it)).cloned());
        let falls_short = |port: &usize| judged(*port..port + 1).misses().next().is_some();
        let ports = Vec::from_iter((0..each.len()).filter(falls_short).map(|it| ports[it].name));
        let cause = (1..each.len()).contains(&ports.len()).then(|| {
            format!(
                "the mask falls short only when it is driven at {}",
                ports.join(" or ")
            )
        });
        let of_box = Vec::from_iter(reading.enclosure.iter().flat_map(Enclosure::misses));
        let (against, left_out) = (Some((spec, &judgement)), reading.dropped.clone());
        Self {
            drive,
            center,
            response: each[0].clone(),
            assessment: Assessment::new(Model::FullWave, &faults, against, of_box, cause, left_out),
            judgement,
        }
    }

    /// The most by which the two differ in coupling.
    pub fn coupling_against(&self, other: &Self) -> f64 {
        let pairs = self.response.iter().zip(&other.response);
        pairs
            .map(|(a, b)| (a.coupling_db() - b.coupling_db()).abs())
            .fold(0.0, f64::max)
    }
}

/// What the verdict, or its absence, leaves out.
pub(super) fn warnings(setting: &Setting, ports: usize, violations: &[Violation]) -> Vec<String> {
    let mut warnings = Vec::new();
    let is_judged = coupler(setting, ports).is_some();
    if setting.coupler.is_some() && !is_judged {
        warnings.push(format!(
            "only a four-port gets a verdict, or a splitter's three ports, and the mask has {ports} ports{}",
            if setting.parts.is_empty() {
                ""
            } else {
                " that no part takes"
            }
        ));
    }
    let is_told = |it: &&Violation| it.rule != Broken::EmptyLayer && !(is_judged && spoils(it));
    warnings.extend(violations.iter().find(is_told).map(|it| {
        format!(
            "`deronde check` finds faults, such as this: {}",
            it.diagnostic().message()
        )
    }));
    warnings
}
