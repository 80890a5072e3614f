//! The verdict on a simulated four-port. An edit may have spoilt any port, so each is driven in turn.

use std::ops::Range;

use super::circuit::Reading;
use crate::coupler::response::SMatrix;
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

impl Judged {
    /// `solved` holds the centre, and then the band if there is one. `radiated` has the share of the power with each of the `ports` driven.
    pub(super) fn new(
        spec: &Spec,
        solved: &[(f64, Matrix)],
        radiated: &[(f64, [f64; 4])],
        reading: &Reading,
        ports: &[Port],
    ) -> Self {
        let solved = Vec::from_iter(solved.iter().map(|(at, matrix)| SMatrix::new(*at, matrix)));
        let driven = |response: &[SMatrix]| {
            [0, 1, 2, 3].map(|port| Vec::from_iter(response.iter().map(|s| s.driven_at(port))))
        };
        let (center, each) = (solved[0], driven(&solved[usize::from(solved.len() > 1)..]));
        let nominal = spec.coupling.unwrap_or(center.coupling_db());
        let tolerance = spec
            .coupling
            .map_or(f64::INFINITY, |_| DEFAULT_COUPLING_ERROR_DB);
        let judged = |ports: Range<usize>| {
            let responses = Vec::from_iter(each[ports.clone()].iter().map(Vec::as_slice));
            let shares = |port: usize| radiated.iter().map(move |(at, shares)| (*at, shares[port]));
            let radiated = Vec::from_iter(ports.flat_map(shares));
            Judgement::of(&spec.limits, nominal, tolerance, &responses, &radiated)
        };
        let judgement = judged(0..4);
        let faults = Vec::from_iter(reading.violations.iter().filter(|it| spoils(it)).cloned());
        let falls_short = |port: &usize| judged(*port..port + 1).misses().next().is_some();
        let ports = Vec::from_iter((0..4).filter(falls_short).map(|it| ports[it].name));
        let cause = (1..4).contains(&ports.len()).then(|| {
            format!(
                "the mask falls short only when it is driven at {}",
                ports.join(" or ")
            )
        });
        let of_box = Vec::from_iter(reading.enclosure.iter().flat_map(Enclosure::misses));
        let (against, left_out) = (Some((spec, &judgement)), reading.dropped.clone());
        Self {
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
    let is_judged = setting.coupler.is_some() && ports == 4;
    if setting.coupler.is_some() && !is_judged {
        warnings.push(format!(
            "only a four-port gets a verdict, and the mask has {ports} ports{}",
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
