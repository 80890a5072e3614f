//! The report of a simulated mask.

use super::parts;
use super::text::{self, LISTED_PORTS, entry};
use super::view::View;
use crate::base::markup::{Markup, markup};
use crate::base::sorting::Sorting;
use crate::base::units::{Frequency, Impedance, Length, significant};
use crate::em::network::{Matrix, loss_db};
use crate::output::report::axis::Axis;
use crate::output::report::page::{self, Section, aside, columns, list};
use crate::output::report::plot::{Color, Plot, thinned};
use crate::output::report::{headline, response, warnings};
use crate::output::table::{block, counted};
use crate::output::tables;
use crate::spec::Model;
use crate::study::simulation::Simulated;

const COLORS: [Color; 4] = [Color::Blue, Color::Orange, Color::Green, Color::Purple];

pub(in crate::output) fn file(found: &Simulated, name: &str) -> String {
    let (view, mut sections) = (View::new(found), Vec::new());
    let mut shown = thinned(&Vec::from_iter(&found.response));
    shown.extend(&found.at_resonances);
    shown.order_by(|it| it.0);
    if let Some((spec, judged)) = found.setting.coupler.as_ref().zip(found.judged.as_ref()) {
        let caveats = markup!(
            "Simulated as drawn, not measured. Each figure is the worst with any port driven."
        );
        let mut body = headline(&judged.assessment, caveats, &found.warnings);
        body += tables::limits(spec, &judged.judgement, Model::FullWave).html();
        let sweep = Vec::from_iter(shown.iter().map(|(at, matrix)| judged.seen(*at, matrix)));
        sections.push(Section::new("Verdict", "verdict", body));
        sections.push(Section::new(
            "As a coupler",
            "coupler",
            response::of_coupler(spec, found.setting.sweep, &sweep, judged.judgement.coupling),
        ));
    } else if let Some(assessment) = &found.assessment {
        let body = headline(
            assessment,
            markup!("Simulated, not measured."),
            &found.warnings,
        );
        sections.push(Section::new("Verdict", "verdict", body));
    }
    sections.extend([
        Section::new("Response", "response", plots(found, &shown)),
        Section::new("Mesh and ports", "mesh", mesh(found, &view)),
        Section::new("Current", "current", current(found, &view)),
        warnings(&found.warnings, &found.notes),
        Section::new("Stack", "stack", stack(found)),
    ]);
    let sweep = found.setting.sweep;
    let subtitle = format!(
        "Simulation of cell {}: {}, {} to {}, {} Ω",
        found.cell,
        counted(found.ports.len(), "port"),
        Frequency(sweep.start),
        Frequency(sweep.stop),
        significant(found.setting.impedance, 5)
    );
    page::page(name, &subtitle, &sections)
}

fn plots(found: &Simulated, sweep: &[&(f64, Matrix)]) -> Markup {
    let (ports, driven) = (found.ports.len(), found.ports[0].name());
    let reached = text::reached(found);
    let frequency = Axis::new("Frequency", "GHz", 4);
    let trace = |figure: &dyn Fn(&Matrix) -> f64| {
        Vec::from_iter(sweep.iter().map(|(at, matrix)| (at / 1e9, figure(matrix))))
    };
    // Four entries to a plot, which is as many as there are colours.
    let of = |title: &str,
              axis: Axis,
              entries: Vec<(usize, usize)>,
              figure: fn(num_complex::Complex64) -> f64| {
        let plot = |entries: &[(usize, usize)]| {
            let add = |plot: Plot, (&(to, from), color)| {
                plot.line(
                    &entry(to, from, ports),
                    color,
                    trace(&|it| figure(it[(to, from)])),
                )
            };
            entries
                .iter()
                .zip(COLORS)
                .fold(Plot::new(title, frequency, axis), add)
                .markup()
        };
        Vec::from_iter(entries.chunks(COLORS.len()).map(plot))
    };
    let (loss, first) = (
        Axis::new("Loss", "dB", 2).spanning(1.0).down_to(60.0),
        || reached.iter().map(|to| (*to, 0)),
    );
    let mut plots = of(
        &format!("With {driven} driven, as losses"),
        loss,
        first().collect(),
        |it| loss_db(it.norm()),
    );
    let phases = first().skip(usize::from(ports > 1)).collect();
    plots.extend(of(
        &format!("Phase, with {driven} driven"),
        Axis::new("Phase", "deg", 1),
        phases,
        |it| it.arg().to_degrees(),
    ));
    if ports > 1 {
        plots.extend(of(
            if ports > LISTED_PORTS {
                "Return loss of the worst ports"
            } else {
                "Return loss of each port"
            },
            loss,
            text::strongest(found, |matrix, port| matrix[(port, port)].norm())
                .into_iter()
                .map(|it| (it, it))
                .collect(),
            |it| loss_db(it.norm()),
        ));
    }
    let lost = trace(&|it| 100.0 * (1.0 - it.col(0).squared_norm_l2()));
    let axis = Axis::new("Share", "%", 2).spanning(1.0);
    plots.push(
        Plot::new("Power that reaches no port", frequency, axis)
            .line(
                if found.setting.parts.is_empty() {
                    "Heat and radiation"
                } else {
                    "Heat and radiation, less any gain"
                },
                Color::Blue,
                lost,
            )
            .markup(),
    );
    let mut caption = "Simulated, not measured. The Touchstone file has every entry.".to_owned();
    if ports > LISTED_PORTS {
        caption += &format!(
            " Of its {ports} ports, each kind of plot shows the {LISTED_PORTS} with the strongest waves."
        );
    }
    if found.ports[..] != found.mask_ports[..ports] {
        let names = Vec::from_iter(found.ports.iter().map(|port| port.name()));
        caption += &format!(
            " The entries count the ports that no part takes: {}.",
            names.join(", ")
        );
    }
    Markup::from_iter([columns(plots), aside(&caption)])
}

fn mesh(found: &Simulated, view: &View<'_>) -> Markup {
    Markup::from_iter([
        view.mesh(),
        aside(
            "As seen from the top. The solver continues each line beyond its port's plane, unless the port is internal or at a wall.",
        ),
        text::ports(found).html(),
        parts::table(found)
            .map(|table| table.html())
            .unwrap_or_default(),
        list(text::effort(found)),
    ])
}

fn current(found: &Simulated, view: &View<'_>) -> Markup {
    let parts = [
        (false, "Current density on the top metal"),
        (true, "Electric field in the ground's openings"),
    ];
    let blocks = parts
        .into_iter()
        .filter_map(|(is_opening, title)| Some(block(title, view.strength(is_opening)?)));
    let caption = format!(
        "At {:.4}, with P1 driven{}. Each cell shows its mean magnitude, against the strongest of its picture.",
        Frequency(found.shown),
        if found.setting.parts.is_empty() {
            ""
        } else {
            " and a matched load in place of each part"
        }
    );
    blocks.chain([aside(&caption)]).collect()
}

fn stack(found: &Simulated) -> Markup {
    let stack = &found.setting.stack;
    let mut table = tables::stack(stack, [None; 2]);
    let film = found.setting.sheet_resistance;
    table.extend(film.map(|ohms| ("Film", format!("{} a square", Impedance(ohms)))));
    table.extend(found.circuit.walls.map(|walls| {
        (
            "Box",
            format!("{} by {} inside", Length(walls.length), Length(walls.width)),
        )
    }));
    table.extend(
        stack
            .lid
            .map(|lid| ("Lid", format!("{} above the substrate", Length(lid)))),
    );
    if let Some(backing) = stack.backing {
        let (height, permittivity, tangent) = (
            Length(backing.height),
            backing.permittivity,
            backing.loss_tangent,
        );
        table.add(
            "Backing",
            format!("{height}, permittivity {permittivity}, loss tangent {tangent}"),
        );
    }
    table.extend(
        stack
            .floor
            .map(|floor| ("Floor", format!("{} under the board", Length(floor)))),
    );
    table.html()
}
