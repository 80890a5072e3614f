//! Relaxes the constraints that hold a failed spec, and suggests each change whose design does not fail.

use super::analysis::{Bench, Scope};
use super::constraints::{self, Constraint, thickness};
use super::finished::Design;
use crate::base::constants::skin_depth;
use crate::base::error::{Diagnostic, Suggestion, set_words};
use crate::base::sorting::Sorting;
use crate::base::units::{Frequency, Length, significant};
use crate::coupler::pocket::SIZE_KEYS;
use crate::coupler::response::{SMatrix, worst};
use crate::dimension::{Problem, slot_margin};
use crate::em::indices::Axis;
use crate::spec::limits::{Basis, SIZE_LIMITS, Verdict};
use crate::spec::materials::{COPPER, Substrate};
use crate::spec::process::{PRESETS, Rule};
use crate::spec::{Model, Spec};

/// The most changes that the full-wave model designs, before it tries them together.
const MOST_TRIALS: usize = 4;
/// Substrates that suit the coupler are up to this many wavelengths thick, inside them.
const THICKEST: f64 = 0.05;

/// Keys, and their values as `--set` takes them.
type Settings = Vec<(&'static str, String)>;

/// Adds to `problem` the changes that work, or else says what was tried. `design` is the best that `spec` got.
pub(super) fn advise(
    spec: &Spec,
    design: Option<&Design>,
    bench: Bench<'_>,
    problem: &mut Diagnostic,
) {
    let mut active = constraints::active(spec, design);
    // What the best design gives is the surest change.
    active.order_by_key(|constraint| *constraint != Constraint::Limits);
    let mut ladders = Vec::from_iter(
        active
            .iter()
            .flat_map(|constraint| relaxed(*constraint, spec, design)),
    );
    ladders.retain(|steps| !steps.is_empty());
    // A user has a choice between the first two. The coupling and the substrate constrain every design.
    let choices = ladders.len().min(2);
    ladders.extend([couplings(spec, design), heights(spec, &[THICKEST / 2.0])]);
    let steps = (0..3).flat_map(|step| {
        let own = ladders
            .iter()
            .filter_map(move |steps| steps.get(step).cloned());
        own.enumerate()
            .map(move |(place, settings)| (step + 2 * (place / choices.max(1)), settings))
    });
    let mut steps = Vec::from_iter(steps);
    steps.order_by_key(|(order, _)| *order);
    steps.truncate(MOST_TRIALS * if spec.model == Model::FullWave { 1 } else { 3 });
    let mut together = Settings::new();
    for setting in ladders.iter().filter_map(|steps| steps.last()).flatten() {
        if together.iter().all(|(key, _)| *key != setting.0) {
            together.push(setting.clone());
        }
    }
    let (mut tried, mut suggestions) = (Vec::new(), Vec::new());
    for (order, settings) in steps.into_iter().chain([(1, together)]) {
        if (order == 0 || suggestions.is_empty())
            && !settings.is_empty()
            && !tried.contains(&set_words(&settings))
        {
            tried.push(set_words(&settings));
            suggestions.extend(trial(spec, settings, bench));
        }
    }
    if !suggestions.is_empty() {
        problem.add_help("each of these changes has been designed:");
    } else if !tried.is_empty() {
        problem.add_help(&format!(
            "each of these changes was designed, and fails too: {}",
            tried.join("; ")
        ));
    }
    suggestions.order_by_key(|suggestion| suggestion.verdict() == Verdict::Marginal.name());
    suggestions
        .into_iter()
        .for_each(|suggestion| problem.suggest(suggestion));
}

/// `settings` as a suggestion, if the spec that they make does not fail.
fn trial(spec: &Spec, settings: Settings, bench: Bench<'_>) -> Option<Suggestion> {
    let changed = settings
        .iter()
        .fold(spec.to_builder(), |keys, (key, value)| keys.set(key, value));
    let changed = changed.build().ok()?;
    let design = bench
        .attempt(&changed, &Problem::of(&changed), Scope::Verdict)
        .ok()?;
    let (verdict, geometry) = (design.verdict(), design.geometry());
    (verdict != Verdict::Fail).then(|| Suggestion {
        settings,
        verdict: verdict.name(),
        outcome: format!(
            "a slot of {:.3}{}, and {:.0} dB of match and isolation",
            geometry.slot_width(),
            geometry.stub_length().map_or("", |_| " with stubs"),
            worst(
                &design.drive().responses(design.judged()).concat(),
                SMatrix::match_db
            )
            .floor()
        ),
    })
}

/// One change of one key, whose value needs no quotes.
fn set(key: &'static str, value: impl std::fmt::Display) -> Settings {
    vec![(key, value.to_string().replace(' ', ""))]
}

/// The ways to relax `constraint`, each in steps that go ever further from the spec.
fn relaxed(constraint: Constraint, spec: &Spec, design: Option<&Design>) -> Vec<Vec<Settings>> {
    let unset = |key| (key, "auto".to_owned());
    let steps = match constraint {
        Constraint::Metal => vec![copper(spec)],
        Constraint::Octave | Constraint::Band => bands(spec),
        Constraint::Room => Vec::from_iter([1.3, 2.0].map(|factor| {
            let larger = |axis: Axis| {
                let given = spec.housing.pocket.and_then(|pocket| pocket.size[axis]);
                let most = Some(spec.most[axis]).filter(|most| most.is_finite());
                let taken = design.map_or(0.0, |design| design.size()[axis as usize].0);
                let sizes = [(SIZE_KEYS[axis], given), (SIZE_LIMITS[axis], most)].into_iter();
                sizes.filter_map(move |(key, size)| {
                    Some(set(
                        key,
                        format!("{:.2}", Length(factor * size?.max(taken))),
                    ))
                })
            };
            Axis::ALL.into_iter().flat_map(larger).flatten().collect()
        })),
        Constraint::Pins => vec![constraints::pinned(spec).map(unset).collect()],
        Constraint::Uncompensated => vec![set("coupler.compensation", "slot")],
        Constraint::Housing(key, _, reach) => vec![set(key, format!("{:.2}", Length(reach)))],
        Constraint::Weak => [10, 6]
            .map(|db| set("coupler.coupling", format!("{db}dB")))
            .into(),
        Constraint::Process(_) => {
            let thicker = [2.0, 6.0].map(|factor| (factor * thickness(spec)).min(2.0 * THICKEST));
            return vec![
                finer_process(spec),
                couplings(spec, design),
                heights(spec, &thicker),
            ];
        }
        Constraint::Limits => design.map(limits).unwrap_or_default(),
        Constraint::Range(_) if !(30.0..=80.0).contains(&spec.impedance) => {
            vec![set("coupler.impedance", "50ohm")]
        }
        Constraint::Range(_) => heights(spec, &[THICKEST.min(thickness(spec) / 2.0)]),
    };
    vec![steps]
}

/// Around the same centre.
fn bands(spec: &Spec) -> Vec<Settings> {
    let is_narrower = |ratio: &f64| {
        spec.band
            .is_some_and(|(low, high)| high > 1.04 * ratio * low)
    };
    let band = |ratio: f64| {
        let [low, high] =
            [1.0, ratio].map(|edge| Frequency(2.0 * spec.frequency * edge / (1.0 + ratio)));
        set("coupler.band", format!("{low:.3}..{high:.3}"))
    };
    Vec::from_iter([1.5, 1.2].into_iter().filter(is_narrower).map(band))
}

/// What the best design gives in place of the stated limits that it misses.
fn limits(design: &Design) -> Vec<Settings> {
    let judgement = design.judgement();
    let step = |share: f64| {
        let missed = judgement
            .misses()
            .filter(|miss| miss.basis == Basis::Stated);
        Vec::from_iter(missed.flat_map(|miss| {
            let figure = miss.limit.figure;
            let value = match figure.is_ceiling() {
                true => significant(miss.worst * (1.0 + share) + 0.01, 2),
                false => (miss.worst * (1.0 - share / 2.0)).floor().to_string(),
            };
            set(figure.key(), value + figure.unit())
        }))
    };
    [0.1, 0.5].map(step).into()
}

/// Copper of three skin depths, as far as the substrate's height allows.
fn copper(spec: &Spec) -> Settings {
    let thickness = (3.0 * skin_depth(spec.frequency, COPPER)).min(spec.stack.height / 5.0);
    let thickness = format!("{:.2}", Length(thickness.max(spec.stack.thickness)));
    [
        set("metal.conductivity", format!("{COPPER:e}S/m")),
        set("metal.thickness", thickness),
    ]
    .concat()
}

fn finer_process(spec: &Spec) -> Vec<Settings> {
    let own = spec
        .process
        .preset
        .filter(|_| spec.process.given[Rule::MinGap as usize].is_none());
    let finer = PRESETS.iter().filter(|other| {
        own.is_some_and(|own| {
            other.pcb == own.pcb && other.value(Rule::MinGap) < own.value(Rule::MinGap)
        })
    });
    Vec::from_iter(finer.map(|preset| set("process.preset", preset.name)))
}

/// The stock heights that are nearest to these many wavelengths, or else those heights to two digits.
fn heights(spec: &Spec, wavelengths: &[f64]) -> Vec<Settings> {
    let material = spec
        .substrate_material
        .as_deref()
        .and_then(|name| Substrate::named(name).ok());
    let height = |wavelengths: &f64| {
        let wanted = spec.stack.height * wavelengths / thickness(spec);
        let off = |height: &f64| (height / wanted).ln().abs();
        let stock = material
            .iter()
            .flat_map(|material| material.heights.iter().copied());
        let nearest = stock
            .filter(|height| off(height) < 0.35)
            .min_by(|a, b| off(a).total_cmp(&off(b)));
        let height = nearest.or(significant(wanted, 2).parse().ok())?;
        ((height / spec.stack.height).ln().abs() > 0.1)
            .then(|| set("substrate.height", Length(height)))
    };
    wavelengths.iter().filter_map(height).collect()
}

/// The coupling that the best design has, if that is all it misses. Then ever weaker ones, in half decibels,
/// for which the narrowest slot has the margin that stubs need, that a plain coupler needs, and that the paper's needs.
fn couplings(spec: &Spec, design: Option<&Design>) -> Vec<Settings> {
    let asked = spec.coupling.unwrap_or_default();
    let judgement = design.map(Design::judgement);
    let found = judgement
        .filter(|it| it.misses_coupling && it.misses().all(|miss| miss.basis == Basis::Default));
    let found = found
        .map(|it| (10.0 * (asked + it.offset() + 0.15f64.copysign(it.offset()))).round() / 10.0);
    // The slot's impedance goes as `sqrt((1 - k)/(1 + k))`.
    let slot = |db: f64| (db * std::f64::consts::LN_10 / 40.0).tanh().sqrt();
    let margin = slot_margin(&Problem::of(spec), asked) / slot(asked);
    let weaker = [0.55, 1.0, 1.5].map(|wanted| {
        let mut steps = (1..=40).map(|halves| f64::from(halves) / 2.0);
        steps.find(|db| *db > asked + 0.4 && margin * slot(*db) >= wanted)
    });
    let mut all = Vec::from_iter(
        [found]
            .into_iter()
            .chain(weaker)
            .flatten()
            .filter(|db| *db > 0.0),
    );
    all.dedup();
    Vec::from_iter(
        all.into_iter()
            .map(|db| set("coupler.coupling", format!("{db}dB"))),
    )
}
