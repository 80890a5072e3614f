//! What is said of a panel's dies: where each lies, and what it should measure.

use serde_json::{Value, json};

use super::csv;
use super::json::{number, performance};
use super::table::{Table, counted, signed};
use crate::base::error::Result;
use crate::base::names::file_stem;
use crate::base::units::{Frequency, Length, significant};
use crate::layout::from_grid;
use crate::spec::limits::Verdict;
use crate::study::panel::{Content, FirstOrder, Placed, Role, Standard, Variant};

fn kind(order: &FirstOrder, die: &Placed) -> &'static str {
    match die.content {
        Content::Coupler(_) => "coupler",
        Content::Monitors => "monitor",
        Content::Standard(n) => match order.standards[n].role {
            Role::Thru => "thru",
            Role::Reflect => "reflect",
            Role::Line => "line",
            Role::Permittivity => "permittivity",
        },
    }
}

/// The name, less its ending, of each of a variant's own files.
pub(super) fn stem(order: &FirstOrder, variant: &Variant) -> String {
    format!(
        "{}_dies/{}",
        file_stem(&order.mask.fab.name),
        variant.design.spec().name()
    )
}

/// Its verdict in the process that it is made for.
fn verdict(variant: &Variant) -> Verdict {
    variant
        .at_corner
        .as_ref()
        .map_or(Verdict::Unverified, |it| it.verdict())
}

/// The middle of its couplings there.
fn coupling(variant: &Variant) -> Option<f64> {
    variant
        .at_corner
        .as_ref()
        .map(|it| it.coupling + it.offset())
}

fn permittivity(variant: &Variant) -> f64 {
    variant
        .corner
        .stack(variant.design.spec().stack)
        .permittivity
}

/// The angle of a line's S21 at its design's centre, or of a reflect's S11 without its fringing, unwrapped.
fn degrees(order: &FirstOrder, standard: &Standard) -> f64 {
    let frequency = order.variants[standard.design].design.spec().frequency;
    let ways = if standard.role == Role::Reflect {
        2.0
    } else {
        1.0
    };
    -(standard.mode.phase_constant(frequency) * standard.length * ways).to_degrees()
}

fn entry(order: &FirstOrder, die: &Placed) -> Value {
    let um = |nanometers: i32| number(from_grid(nanometers).um());
    let [width, height] = die.outline.size().map(|side| number(side * 1e6));
    let ports = die
        .ports
        .iter()
        .zip(1..)
        .map(|(at, n)| json!({ "name": format!("P{n}"), "x_um": um(at.x), "y_um": um(at.y) }));
    let mut entry = json!({
        "name": die.name,
        "kind": kind(order, die),
        "x_um": um(die.outline.min.x),
        "y_um": um(die.outline.min.y),
        "width_um": width,
        "height_um": height,
        "ports": ports.collect::<Value>(),
    });
    match die.content {
        Content::Coupler(n) => entry["design"] = order.variants[n].design.spec().name().into(),
        Content::Standard(n) => {
            let standard = &order.standards[n];
            entry["design"] = order.variants[standard.design].design.spec().name().into();
            entry["length_um"] = number(standard.length * 1e6);
            entry["effective_permittivity"] = number(standard.mode.permittivity);
            entry["phase_deg"] = number(degrees(order, standard));
        }
        Content::Monitors => {
            entry["etch_step_um"] = number(order.verniers.etch * 1e6);
            entry["registration_step_um"] = number(order.verniers.registration * 1e6);
        }
    }
    entry
}

/// The keys of a panel's JSON that are about its dies.
pub(super) fn add_to(document: &mut Value, order: &FirstOrder) {
    let design = |variant: &Variant| {
        let (design, spec) = (&variant.design, variant.design.spec());
        json!({
            "name": spec.name(),
            "cell": variant.cell,
            "lock": format!("{}.lock.toml", stem(order, variant)),
            "impedance_ohm": spec.impedance,
            "etch_um": number(variant.corner.etch * 1e6),
            "permittivity": number(permittivity(variant)),
            "verdict": verdict(variant).name(),
            "coupling_db": coupling(variant).map(number),
            "calibrated_as": order.variants[variant.kit].design.spec().name(),
            "center": performance(design.center(), design.nominal_coupling()),
        })
    };
    document["street_um"] = number(order.street * 1e6);
    document["dies"] = order.dies.iter().map(|die| entry(order, die)).collect();
    document["designs"] = order.variants.iter().map(design).collect();
}

/// One row a die. The figures are those of the process as it is stated.
pub(super) fn file(order: &FirstOrder) -> Result<Vec<u8>> {
    const COLUMNS: &str = "die kind design cell x_um y_um width_um height_um for_etch_um for_permittivity verdict_there \
        frequency_ghz coupling_db return_loss_db isolation_db phase_deg length_um effective_permittivity";
    let row = |die: &Placed| {
        let (variant, standard) = match die.content {
            Content::Coupler(n) => (Some(&order.variants[n]), None),
            Content::Standard(n) => (None, Some(&order.standards[n])),
            Content::Monitors => (None, None),
        };
        let design = variant
            .or(standard.map(|it| &order.variants[it.design]))
            .map(|it| &it.design);
        let (center, size) = (variant.map(|it| it.design.center()), die.outline.size());
        let texts = [
            die.name.as_str(),
            kind(order, die),
            design.map_or("", |it| it.spec().name()),
            variant.and_then(|it| it.cell.as_deref()).unwrap_or(""),
        ];
        let place = [
            from_grid(die.outline.min.x).0,
            from_grid(die.outline.min.y).0,
            size[0],
            size[1],
        ]
        .map(|it| Some(it * 1e6));
        let corner = [
            variant.map(|it| it.corner.etch * 1e6),
            variant.map(permittivity),
        ];
        let figures = [
            design.map(|it| it.spec().frequency / 1e9),
            center.map(|s| s.coupling_db()),
            center.map(|s| s.return_loss_db()),
            center.map(|s| s.isolation_db()),
            center
                .map(|s| s.phase_deg())
                .or(standard.map(|it| degrees(order, it))),
            standard.map(|it| it.length * 1e6),
            standard.map(|it| it.mode.permittivity),
        ];
        let numbers = place.into_iter().chain(corner).map(csv::number);
        let there = variant.map_or(String::new(), |it| verdict(it).to_string());
        Vec::from_iter(
            texts
                .map(csv::text)
                .into_iter()
                .chain(numbers)
                .chain([there])
                .chain(figures.map(csv::number)),
        )
    };
    let headings = COLUMNS.split(' ').map(String::from).collect();
    csv::encoded([headings].into_iter().chain(order.dies.iter().map(row)))
}

pub(super) fn couplers(order: &FirstOrder) -> Table {
    let mut table = Table::new(
        "Couplers, simulated",
        [
            "Design",
            "Dies",
            "Made for",
            "There",
            "As stated: at",
            "Coupling",
            "Return loss",
            "Isolation",
        ],
    );
    for (n, variant) in order.variants.iter().enumerate() {
        let (center, count) = (
            variant.design.center(),
            order
                .dies
                .iter()
                .filter(|it| it.content == Content::Coupler(n))
                .count(),
        );
        let made_for = variant.cell.clone().unwrap_or_else(|| {
            format!(
                "etch {} um, er {}",
                signed(Some(variant.corner.etch * 1e6), 1),
                significant(permittivity(variant), 4)
            )
        });
        table.push(&[
            &variant.design.spec().name(),
            &count,
            &made_for,
            &coupling(variant).map_or(verdict(variant).to_string(), |db| {
                format!("{}, {db:.2} dB", verdict(variant))
            }),
            &center.frequency(),
            &format!("{:.2} dB", center.coupling_db()),
            &format!("{:.1} dB", center.return_loss_db()),
            &format!("{:.1} dB", center.isolation_db()),
        ]);
    }
    table
}

pub(super) fn standards(order: &FirstOrder) -> Table {
    let mut table = Table::labelled("Standards and monitors");
    for standard in &order.standards {
        let (length, at) = (
            Length(standard.length),
            order.variants[standard.design].design.spec().frequency(),
        );
        let line = format!(
            "{length:.7} between its planes, {:.1} degrees at {at}",
            -degrees(order, standard)
        );
        let text = match (standard.role, standard.serves) {
            (Role::Reflect, _) => format!("an open end {length:.7} from each plane"),
            (_, Some((low, high))) => format!(
                "{line}; for {:.3} to {:.3}",
                Frequency(low),
                Frequency(high)
            ),
            (Role::Permittivity, _) => format!(
                "{line}; effective permittivity {}",
                significant(standard.mode.permittivity, 4)
            ),
            _ => line,
        };
        table.add(&standard.name, text);
    }
    let buried = order
        .mask
        .fab
        .stack
        .backing
        .map_or("", |_| ". The backing hides all but T");
    let text = format!(
        "verniers, read from the long mark towards +. T (top) and B (back): where an upper bar's right edge is in line with the lower bar's left edge, \
         each mark is {} of over-etch. X and Y: where a bar is centred in its window, each mark is {} by which the ground lies to the right, or upwards, \
         seen from the top{buried}",
        Length(order.verniers.etch),
        Length(order.verniers.registration)
    );
    table.extend(
        order
            .dies
            .iter()
            .filter(|it| it.content == Content::Monitors)
            .map(|it| (&it.name, &text)),
    );
    table
}

/// For the fab.
pub(super) fn cutting(order: &FirstOrder) -> Table {
    let (mut table, [width, height]) = (
        Table::labelled("Dies"),
        order.mask.master.frame.size().map(Length),
    );
    let way = match order.is_one_grid {
        true => "each runs right through the blank",
        false => "those along x run right through the blank, and those along y through their rows",
    };
    let stem = file_stem(&order.mask.fab.name);
    table.add(
        "Blank",
        format!(
            "{width} by {height}, drawn on the notes' layer, with {} whose outlines are cut",
            counted(order.dies.len(), "die")
        ),
    );
    table.add(
        "Streets",
        format!(
            "{} wide and free of metal on both faces; {way}",
            Length(order.street)
        ),
    );
    table.add("Map", format!("{stem}.svg and {stem}.dies.csv. Each die has its name on its top metal: deliver them all"));
    table
}

/// In place of one design's verdict.
pub(super) fn verdicts(order: &FirstOrder) -> String {
    let each = order
        .variants
        .iter()
        .map(|it| format!("{} {}", it.design.spec().name(), verdict(it)));
    format!(
        "{} for what the dies are made from. Each die, with the etch and the permittivity that it is made for: {}. All is simulated, and not measured",
        order.assessment.verdict,
        Vec::from_iter(each).join(", ")
    )
}
