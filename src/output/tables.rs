//! What is said of a design or a simulated mask, as tables that the terminal and the report share.

use super::mounting;
use super::table::{Table, bullets, counted, sentence, signed};
use crate::base::units::{Frequency, Impedance, Length, significant};
use crate::coupler::response::SMatrix;
use crate::design::facts::{self, Fact};
use crate::design::{Assessment, Design};
use crate::em::stack::Stack;
use crate::layout::rules::{Measured, show};
use crate::spec::judgement::Judgement;
use crate::spec::limits::{Basis, Limit, SIZE_LIMITS, Verdict, split_db};
use crate::spec::process::{Process, Rule};
use crate::spec::{Model, Spec};

/// What the spec asks for, in a few words.
pub(super) fn task(spec: &Spec) -> String {
    let coupling = spec.coupling.map_or("analysis of a".to_owned(), |db| {
        format!("{} dB", significant(db, 3))
    });
    let place = match spec.band {
        Some((low, high)) => format!("for {} to {}", Frequency(low), Frequency(high)),
        None => format!("at {}", Frequency(spec.frequency)),
    };
    format!(
        "{coupling} de Ronde coupler {place}, {}",
        Impedance(spec.impedance)
    )
}

/// Each miss, their cause, and what was not simulated, as clauses.
pub(super) fn reasons(assessment: &Assessment) -> Vec<String> {
    let cause = assessment
        .cause
        .iter()
        .map(|cause| format!("cause: {cause}"));
    let misses = assessment.misses.iter().map(ToString::to_string);
    misses
        .chain(cause)
        .chain(assessment.left_out.clone())
        .collect()
}

/// The verdict and its reasons, for a terminal.
pub(super) fn verdict(assessment: &Assessment) -> String {
    let (verdict, reasons) = (assessment.verdict, bullets(&reasons(assessment)));
    format!("Verdict: {verdict} ({})\n{reasons}", assessment.meaning())
}

/// The word for a check's result.
pub(super) fn result(passed: bool) -> &'static str {
    if passed { "pass" } else { "FAIL" }
}

/// The coupling and each limit, as `model` finds them.
pub(super) fn limits(spec: &Spec, judgement: &Judgement, model: Model) -> Table {
    let (place, (tightest, weakest)) =
        (format!("At {}", Frequency(spec.frequency)), judgement.span);
    let (place, found) = match spec.band {
        Some(_) => ("Worst in band", format!("{tightest:.2} to {weakest:.2} dB")),
        None => (&*place, format!("{tightest:.2} dB")),
    };
    let mut table = Table::new("", ["Figure", "Limit", place, "Result"]);
    let asked = spec
        .coupling
        .map_or("none".to_owned(), |db| significant(db, 4) + " dB")
        + " asked";
    let missed = if judgement.misses_coupling {
        result(false)
    } else {
        ""
    };
    table.push(&[&facts::PERFORMANCE[0].label, &asked, &found, &missed]);
    for reading in &judgement.readings {
        let (figure, limit) = (reading.limit.figure, reading.limit.amount());
        let side = if figure.is_ceiling() {
            "at most"
        } else {
            "at least"
        };
        let basis = match reading.basis {
            Basis::Stated => "",
            Basis::Default => " (default)",
            Basis::Floor => " (floor)",
        };
        let word = match reading.verdict() {
            // What a fast model finds to hold is not shown to hold for the mask.
            Verdict::Pass if model != Model::FullWave => Verdict::Unverified.name(),
            Verdict::Fail => result(false),
            verdict => verdict.name(),
        };
        table.push(&[
            &sentence(&figure.words()),
            &format!("{side} {limit}{basis}"),
            &reading.amount(),
            &word,
        ]);
    }
    table
}

/// [`limits`], with those of a design's size and its process.
pub(super) fn demands(design: &Design) -> Table {
    let (spec, faults, misses) = (design.spec(), design.violations().len(), design.misses());
    let mut table = limits(spec, &design.judgement(), spec.model);
    for axis in [0, 1]
        .into_iter()
        .filter(|axis| spec.most[*axis].is_finite())
    {
        let name = SIZE_LIMITS[axis].trim_start_matches("limits.");
        let (most, holds) = (
            Length(spec.most[axis]),
            misses.iter().all(|miss| miss.name() != name),
        );
        table.push(&[
            &sentence(name),
            &format!("at most {most}"),
            &format!("{:.4}", design.size()[axis]),
            &result(holds),
        ]);
    }
    if spec.process.has_rules() || faults > 0 {
        let rules = spec.process.preset.map_or("as given", |preset| preset.name);
        table.push(&[
            &"Process rules",
            &rules,
            &counted(faults, "fault"),
            &result(faults == 0),
        ]);
    }
    table
}

/// Facts with their values. `paper` has those of the paper's design, where that was corrected.
pub(super) fn of(title: impl Into<String>, facts: &[Fact], paper: Option<Vec<Fact>>) -> Table {
    let has_symbols = facts.iter().any(|fact| !fact.symbol.is_empty());
    let shown = [true, has_symbols, paper.is_some(), true];
    let own = if paper.is_some() {
        "Corrected"
    } else {
        "Value"
    };
    let kept = |row: [String; 4]| {
        row.into_iter()
            .zip(shown)
            .filter_map(|(cell, is_shown)| is_shown.then_some(cell))
    };
    let mut table = Table::new(title, kept(["", "Symbol", "Paper", own].map(String::from)));
    for fact in facts {
        let before = paper.iter().flatten().find(|other| other.key == fact.key);
        let before = before.map_or("-".to_owned(), Fact::to_string);
        table.rows.push(
            kept([
                sentence(&fact.label),
                fact.symbol.to_owned(),
                before,
                fact.to_string(),
            ])
            .collect(),
        );
    }
    table
}

/// The performance at the centre, the dimensions, and the performance across any band.
pub(super) fn results(design: &Design) -> Vec<Table> {
    let (paper, coupling) = (design.baseline(), design.nominal_coupling());
    let performance = |s| facts::performance(s, coupling);
    let title = format!("Performance at {}", design.center().frequency());
    let before = paper.map(|paper| paper.center.as_ref().map(performance).unwrap_or_default());
    let before_sizes = paper.map(|paper| facts::dimensions(&paper.geometry));
    let mut band = Table::new("Across the band", ["", "Range"]);
    band.extend(
        facts::spans(design.band(), coupling)
            .map(|[low, high]| (low.label.clone(), format!("{:.2} to {high}", low.value))),
    );
    let tables = [
        of(title, &performance(design.center()), before),
        of(
            "Dimensions",
            &facts::dimensions(design.geometry()),
            before_sizes,
        ),
        band,
    ];
    tables
        .into_iter()
        .filter(|table| !table.rows.is_empty())
        .collect()
}

pub(super) fn background(design: &Design) -> [Table; 2] {
    [
        of(
            "Insertion loss by cause",
            &facts::losses(design.losses()),
            None,
        ),
        of(
            "Synthesis (Hoffmann and Siegl)",
            &facts::synthesis(design.synthesis()),
            None,
        ),
    ]
}

/// What the coupling and the two balances are.
pub(super) fn definitions(design: &Design) -> String {
    let split = signed(Some(split_db(design.nominal_coupling())), 2).replace('+', "");
    let whose = design
        .spec()
        .coupling
        .map_or("at the centre", |_| "that is asked for");
    format!(
        "Coupling is port 3's share of the power that reaches ports 2 and 3, so |S31| is weaker by the insertion loss. \
         Amplitude balance is how far |S21/S31| is from the split {whose} ({split} dB), and phase balance how far the two are from quadrature."
    )
}

/// The usable band and the size. `in_full` adds the limits that hold in the band, and what the size counts.
pub(super) fn extent(design: &Design, in_full: bool) -> Table {
    let band = design.usable_band().zip(design.usable_percent());
    let mut band = band.map_or("none".to_owned(), |((low, high), percent)| {
        format!("{low:.4} to {high:.4} ({percent:.0} %)")
    });
    if in_full {
        let limits = Limit::of_usable_band(&design.spec().limits);
        band += &format!(
            ", for {}",
            Vec::from_iter(limits.iter().map(Limit::to_string)).join(", ")
        );
    }
    let ([length, width], around) = (
        design.size(),
        design.pocket().map_or("keep-out", |_| "pocket"),
    );
    let mut table = Table::labelled("");
    table.add("Usable band", band);
    table.add(
        "Size",
        format!("{length:.4} by {width:.4}, with its {around}"),
    );
    if let Some(options) = design.layout_options().pinout {
        let ([length, width], pitch) = (
            design
                .layout()
                .detail()
                .unwrap_or(design.layout())
                .bounds()
                .size()
                .map(Length),
            Length(options.port_pitch.unwrap_or_default()),
        );
        let mirrored = if options.is_mirrored {
            ", mirrored"
        } else {
            ""
        };
        table.add(
            "Pinout",
            format!(
                "{}{mirrored}: outputs {pitch} apart, in a cell of {length:.4} by {width:.4}",
                options.kind.name()
            ),
        );
        table.extend(design.fitting());
        let [matched, isolated] = [SMatrix::return_loss_db, SMatrix::isolation_db]
            .map(|figure| design.at_worst_port(figure));
        table.add(
            "At the worst port",
            format!("return loss {matched:.2} dB, isolation {isolated:.2} dB"),
        );
    }
    table
}

/// The substrate and the metal, with the `names` of their materials.
pub(super) fn stack(stack: &Stack, names: [Option<&str>; 2]) -> Table {
    let [substrate, metal] =
        names.map(|name| name.map_or(String::new(), |name| format!("{name}, ")));
    let in_plane = stack
        .in_plane
        .map_or(String::new(), |other| format!(" and {other} in its plane"));
    let (height, permittivity, tangent) =
        (Length(stack.height), stack.permittivity, stack.loss_tangent);
    let conductivity = stack.conductivity.map_or(String::new(), |it| {
        format!(", {} MS/m", significant(it / 1e6, 4))
    });
    let mut table = Table::labelled("");
    table.add(
        "Substrate",
        format!(
            "{substrate}{height}, permittivity {permittivity}{in_plane}, loss tangent {tangent}"
        ),
    );
    table.add(
        "Metal",
        match stack.thickness {
            0.0 => "perfect and infinitely thin".to_owned(),
            thickness => format!("{metal}{}{conductivity}", Length(thickness)),
        },
    );
    table
}

pub(super) fn materials(spec: &Spec) -> Table {
    stack(
        &spec.stack,
        [&spec.substrate_material, &spec.metal_material].map(Option::as_deref),
    )
}

/// What surrounds the design, and the board that it is on.
pub(super) fn mounting(design: &Design) -> Table {
    let mut table = Table::labelled("Mounting");
    table.extend(mounting::surroundings(design).chain(mounting::suggested_pocket(design)));
    if let Some([width, height]) = design
        .layout()
        .outline()
        .map(|outline| outline.size().map(Length))
    {
        table.add("Board", format!("{width} by {height}"));
        table.add("Thickness", mounting::thickness(design.spec()));
    }
    table.extend(design.panel().map(|panel| {
        (
            "Boards on the blank",
            format!("{} by {}", panel.columns, panel.rows),
        )
    }));
    table
}

/// The rule's value, marked if it is assumed.
pub(super) fn stated(process: &Process, rule: Rule) -> Option<String> {
    let mark = if process.is_assumed(rule) {
        " (assumed)"
    } else {
        ""
    };
    process.value(rule).map(|value| show(rule, value) + mark)
}

/// Each rule with its limit, the mask's worst value and the result. `valid` is whether the polygons are sound.
pub(super) fn rules(valid: bool, measured: &[Measured], process: &Process) -> Table {
    let mut table = Table::new("", ["Rule", "Limit", "Worst, as drawn", "Result"]);
    table.push(&[&"validity", &"", &"", &result(valid)]);
    for &Measured {
        rule,
        limit,
        worst,
        passed,
    } in measured
    {
        let (worst, result) = match worst.map(|worst| show(rule, worst)) {
            Some(worst) if rule == Rule::Grid => (format!("{worst} off"), result(passed)),
            Some(worst) => (worst, result(passed)),
            None => (String::new(), "nothing to measure"),
        };
        table.push(&[
            &rule.name(),
            &stated(process, rule).unwrap_or(show(rule, limit)),
            &worst,
            &result,
        ]);
    }
    table
}
