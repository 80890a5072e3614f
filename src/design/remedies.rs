//! The changes to a failed spec that are worth designing, the likeliest first. Nothing here is shown untried.

use super::cause::{WEAK_DB, is_too_resistive, is_too_wide};
use super::finished::Design;
use crate::base::constants::{C0, skin_depth};
use crate::base::units::{Frequency, Length, significant};
use crate::coupler::parameters::{self, Parameter};
use crate::coupler::synthesis::Compensation;
use crate::dimension::{Dimensions, Problem, slot_margin};
use crate::em::stack::Stack;
use crate::spec::limits::{Basis, Figure, Verdict};
use crate::spec::materials::{COPPER, SUBSTRATES, Substrate};
use crate::spec::process::{PRESETS, Rule};
use crate::spec::{Model, Spec, key_path};

/// A substrate is suggested up to this many wavelengths thick, inside it. From half of that, its thickness may be the fault.
const THICKEST: f64 = 0.1;
/// A [`slot_margin`] from which stubs usually reach the coupling, and one from which the plain coupler does.
const WITH_STUBS: f64 = 0.5;
const PLAIN: f64 = 1.0;
/// The fast models have no junctions to help them.
const BY_THE_PAPER: f64 = 1.15;

/// Keys, and their values as `--set` takes them.
pub(super) type Settings = Vec<(&'static str, String)>;

/// One kind of change.
pub(super) struct Remedy {
    /// Ever further from the spec.
    pub steps: Vec<Settings>,
    /// Whether it may be tried together with others.
    pub combines: bool,
}

/// The best design that the spec got.
#[derive(Clone, Copy)]
pub(super) struct Failure<'a> {
    pub design: &'a Design,
    pub dimensions: &'a Dimensions,
}

/// `failure` is `None` where the spec got no design at all.
pub(super) fn of(spec: &Spec, failure: Option<Failure<'_>>) -> Vec<Remedy> {
    let problem = Problem::of(spec);
    let coupling = spec.coupling.unwrap_or_default();
    let wanted = match spec.model {
        Model::FullWave
            if problem.pinned.stubs() == Some(false) || spec.compensation == Compensation::None =>
        {
            PLAIN
        }
        Model::FullWave => WITH_STUBS,
        _ => BY_THE_PAPER,
    };
    let is_tight = slot_margin(&problem, coupling) < wanted.max(0.8);
    let is_thick = wavelengths(spec, spec.stack.height, spec.stack.permittivity) > THICKEST / 2.0;
    let is_wide = is_too_wide(spec);
    let when =
        |holds: bool, steps: &dyn Fn() -> Vec<Settings>| if holds { steps() } else { Vec::new() };
    let compensation =
        |it: Compensation| vec![vec![("coupler.compensation", it.name().to_owned())]];
    // Without a design to tell, metal of over an ohm a square is a likely cause.
    let sheet = spec.stack.conductivity.map(|it| it * spec.stack.thickness);
    let is_resistive = failure.map_or(sheet.is_some_and(|it| it < 1.0), |it| {
        is_too_resistive(it.design)
    });
    let changes = [
        when(is_resistive, &|| better_metal(spec)),
        when(is_wide, &|| narrower_bands(spec, &[1.8])),
        when(is_wide, &|| narrower_bands(spec, &[1.5, 1.2])),
        unpinned(spec),
        when(!(30.0..=80.0).contains(&spec.impedance), &|| {
            vec![vec![("coupler.impedance", "50ohm".to_owned())]]
        }),
        when(spec.compensation == Compensation::None, &|| {
            compensation(Compensation::Slot)
        }),
        Vec::from_iter(failure.and_then(roomier)),
        when(coupling > 15.5, &|| couplings([15.0].into_iter())),
        when(coupling > WEAK_DB, &|| couplings([10.0].into_iter())),
        when(is_thick, &|| {
            heights(
                spec,
                [0.05, 0.025].map(|it| it / wavelengths(spec, 1.0, spec.stack.permittivity)),
            )
        }),
        when(is_tight, &|| finer_process(spec)),
        when(is_tight && !is_thick, &|| thicker(spec)),
        when(!is_wide, &|| narrower_bands(spec, &[1.5, 1.2])),
        when(is_tight, &|| weaker(&problem, coupling, wanted)),
        when(!is_wide, &|| other_materials(spec, &problem, wanted)),
        when(!is_tight && !is_thick && !is_wide, &|| thicker(spec)),
        when(!is_tight && coupling <= WEAK_DB, &|| {
            couplings([6.0, 10.0].into_iter().filter(|it| *it > coupling + 0.5))
        }),
        when(spec.compensation == Compensation::Capacitor, &|| {
            compensation(Compensation::Slot)
        }),
        when(is_tight && spec.compensation == Compensation::Slot, &|| {
            compensation(Compensation::Capacitor)
        }),
    ];
    let remedy = |steps: Vec<Settings>| Remedy {
        steps,
        combines: true,
    };
    let mut remedies = Vec::from_iter(changes.into_iter().filter(|it| !it.is_empty()).map(remedy));
    if let Some(steps) = failure.filter(|_| !is_resistive).and_then(relaxed) {
        remedies.insert(
            0,
            Remedy {
                combines: false,
                ..remedy(steps)
            },
        );
    }
    remedies
}

fn wavelengths(spec: &Spec, height: f64, permittivity: f64) -> f64 {
    height * permittivity.sqrt() * spec.frequency / C0
}

/// A value that needs no quotes.
fn word(value: impl std::fmt::Display) -> String {
    value.to_string().replace(' ', "")
}

fn couplings(decibels: impl Iterator<Item = f64>) -> Vec<Settings> {
    Vec::from_iter(
        decibels.map(|it| vec![("coupler.coupling", format!("{}dB", significant(it, 3)))]),
    )
}

/// Around the same centre.
fn narrower_bands(spec: &Spec, ratios: &[f64]) -> Vec<Settings> {
    let narrower = |ratio: &f64| {
        spec.band
            .is_some_and(|(low, high)| high > 1.04 * ratio * low)
    };
    let band = |ratio: f64| {
        let [low, high] =
            [1.0, ratio].map(|it| Frequency(2.0 * spec.frequency * it / (1.0 + ratio)));
        vec![("coupler.band", word(format!("{low:.3}..{high:.3}")))]
    };
    Vec::from_iter(ratios.iter().copied().filter(narrower).map(band))
}

fn unpinned(spec: &Spec) -> Vec<Settings> {
    let is_given = |it: Parameter| match spec.pinned[it] {
        Some(0.0) => it == Parameter::StubLength,
        pin => pin.is_some(),
    };
    let pinned = parameters::independent().filter(|row| is_given(row.parameter));
    let settings = Vec::from_iter(pinned.map(|row| (row.key, "auto".to_owned())));
    Vec::from_iter((!settings.is_empty()).then_some(settings))
}

fn roomier(failure: Failure<'_>) -> Option<Settings> {
    let settings = failure.dimensions.roomier.as_ref()?.iter();
    settings
        .map(|(key, value)| Some((key_path(key)?, value.clone())))
        .collect()
}

/// What the best design gives in place of what was asked.
fn relaxed(Failure { design, .. }: Failure<'_>) -> Option<Vec<Settings>> {
    let judgement = design.judgement();
    let has_floor = judgement.misses().any(|it| it.basis == Basis::Floor);
    if design.misses_coupling() {
        (!has_floor).then_some(())?;
        let (found, asked) = (design.center().coupling_db(), design.nominal_coupling());
        let beyond = |by: f64| ((found + by.copysign(found - asked)) * 10.0).round() / 10.0;
        let possible = [0.1, 0.7].into_iter().map(beyond).filter(|it| *it > 0.0);
        return Some(couplings(possible)).filter(|it| !it.is_empty());
    }
    let step = |share: f64| {
        // Where they were kept at the cost of a floor, all stated limits must give way.
        let stated = judgement
            .readings
            .iter()
            .filter(|it| it.basis == Basis::Stated && (has_floor || it.verdict() == Verdict::Fail));
        Vec::from_iter(stated.map(|it| {
            let figure: Figure = it.limit.figure;
            let value = match figure.is_ceiling() {
                true => significant(it.worst * (1.0 + share) + 0.01, 2),
                false => (it.worst * (1.0 - share / 2.0)).floor().to_string(),
            };
            (figure.key(), format!("{value}{}", figure.unit()))
        }))
    };
    Some([0.06, 0.2, 0.5].map(step).to_vec()).filter(|it| !it[0].is_empty())
}

/// Copper of three skin depths, as far as the substrate's height allows.
fn better_metal(spec: &Spec) -> Vec<Settings> {
    let thickness = (3.0 * skin_depth(spec.frequency, COPPER)).min(spec.stack.height / 5.0);
    let mut settings = Vec::new();
    if spec.stack.conductivity.is_some_and(|it| it < COPPER / 2.0) {
        settings.push(("metal.conductivity", format!("{COPPER:e}S/m")));
    }
    if thickness > 1.2 * spec.stack.thickness {
        settings.push(("metal.thickness", word(format!("{:.2}", Length(thickness)))));
    }
    Vec::from_iter((!settings.is_empty()).then_some(settings))
}

fn finer_process(spec: &Spec) -> Vec<Settings> {
    let process = &spec.process;
    let finer = process.preset.and_then(|own| {
        PRESETS
            .iter()
            .find(|it| it.pcb == own.pcb && it.value(Rule::MinGap) < own.value(Rule::MinGap))
    });
    let preset = finer.filter(|_| process.given[Rule::MinGap as usize].is_none());
    Vec::from_iter(preset.map(|it| vec![("process.preset", it.name.to_owned())]))
}

fn own_material(spec: &Spec) -> Option<&'static Substrate> {
    Substrate::named(spec.substrate_material.as_deref()?).ok()
}

/// The stock height that is nearest to `height`, if one is near, or else that height to two digits.
fn stocked(material: Option<&Substrate>, height: f64) -> f64 {
    let off = |it: &f64| (it / height).ln().abs();
    let stock = material
        .into_iter()
        .flat_map(|it| it.heights.iter().copied());
    let nearest = stock
        .filter(|it| off(it) < 0.35)
        .min_by(|a, b| off(a).total_cmp(&off(b)));
    nearest.unwrap_or_else(|| significant(height, 2).parse().unwrap_or(height))
}

fn heights(spec: &Spec, wanted: impl IntoIterator<Item = f64>) -> Vec<Settings> {
    let mut heights = Vec::from_iter(wanted.into_iter().map(|it| stocked(own_material(spec), it)));
    heights.dedup();
    heights.retain(|it| (it / spec.stack.height).ln().abs() > 0.1);
    Vec::from_iter(
        heights
            .into_iter()
            .map(|it| vec![("substrate.height", word(Length(it)))]),
    )
}

/// The slot grows with the substrate.
fn thicker(spec: &Spec) -> Vec<Settings> {
    let stock = own_material(spec).and_then(|it| it.heights.last().copied());
    let most = (THICKEST / wavelengths(spec, 1.0, spec.stack.permittivity))
        .min(stock.unwrap_or(f64::INFINITY));
    let wanted = [2.0, 6.0].map(|factor| (factor * spec.stack.height).min(most));
    heights(
        spec,
        wanted.into_iter().filter(|it| *it > spec.stack.height),
    )
}

/// The couplings, in half decibels, at which the narrowest slot has the `wanted` margin, and then a wide one.
fn weaker(problem: &Problem, coupling: f64, wanted: f64) -> Vec<Settings> {
    // The slot's impedance goes as `sqrt((1 - k)/(1 + k))`.
    let slot = |db: f64| (db * std::f64::consts::LN_10 / 40.0).tanh().sqrt();
    let margin = slot_margin(problem, coupling) / slot(coupling);
    let (mut found, mut from) = (Vec::new(), coupling);
    for wanted in [wanted, 1.3 * wanted, 1.7 * wanted] {
        let weaker = (1..=40)
            .map(|it| f64::from(it) / 2.0)
            .filter(|it| *it > from + 0.4);
        let next = weaker.into_iter().find(|it| margin * slot(*it) >= wanted);
        from = next.unwrap_or(from);
        found.extend(next);
    }
    couplings(found.into_iter())
}

/// Those of a higher permittivity that suit the process: the lowest that has the `wanted` margin, and the one with the most.
fn other_materials(spec: &Spec, problem: &Problem, wanted: f64) -> Vec<Settings> {
    let suits = |it: &&Substrate| {
        it.permittivity > 1.15 * spec.stack.permittivity
            && it.in_plane.or(spec.stack.in_plane).is_none()
            && spec
                .minimums
                .laminates
                .is_none_or(|laminate| it.laminate == laminate)
    };
    let on = |material: &'static Substrate| {
        let most = 0.7 * THICKEST / wavelengths(spec, 1.0, material.permittivity);
        let height = stocked(Some(material), spec.stack.height.min(most));
        let stack = Stack {
            permittivity: material.permittivity,
            height,
            ..spec.stack
        };
        let margin = slot_margin(
            &Problem {
                stack,
                ..problem.clone()
            },
            spec.coupling.unwrap_or_default(),
        );
        (material, height, margin)
    };
    let all = Vec::from_iter(SUBSTRATES.iter().filter(suits).map(on));
    let enough = all.iter().find(|it| it.2 > 1.2 * wanted);
    let most = all.iter().max_by(|a, b| a.2.total_cmp(&b.2));
    let mut chosen = Vec::from_iter(enough.into_iter().chain(most));
    chosen.dedup_by_key(|it| it.0.name);
    let settings = |&(material, height, _): &(&'static Substrate, f64, f64)| {
        let mut settings = vec![("substrate.material", material.name.to_owned())];
        if height != spec.stack.height {
            settings.push(("substrate.height", word(Length(height))));
        }
        // The spec's own values would override the material's.
        let named = spec
            .with("substrate.material", material.name)
            .map_or(spec.stack, |it| it.stack);
        for (key, own, kept) in [
            (
                "substrate.permittivity",
                material.permittivity,
                named.permittivity,
            ),
            (
                "substrate.loss_tangent",
                material.loss_tangent,
                named.loss_tangent,
            ),
        ] {
            settings.extend((own != kept).then(|| (key, own.to_string())));
        }
        settings
    };
    Vec::from_iter(chosen.into_iter().map(settings))
}
