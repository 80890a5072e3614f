//! What must be settled before the order: the verdict, and all that was simulated but is not in the mask files.

use crate::base::names::file_stem;
use crate::base::units::Length;
use crate::design::Design;
use crate::output::carrier::Carrier;
use crate::output::mounting;
use crate::output::order::Order;
use crate::output::table::{Table, sentence};
use crate::spec::{Layer, Model};

pub(super) fn before_ordering(order: &Order<'_>) -> Table {
    let mut table = Table::labelled("Before ordering");
    match order.design {
        Some(design) => verdict(&mut table, design),
        None => table.extend(order.verdict.clone().or_else(|| {
            Some(format!(
                "none: the rules were checked, and nothing was simulated. `deronde simulate {}.gds` gives the response",
                file_stem(&order.fab.name)
            ))
        }).map(|text| ("Verdict", text))),
    }
    if let faults @ 1.. = order.violations.len() {
        table.add("Broken rules", format!("This mask breaks the process rules and was written all the same. Faults listed: {faults}."));
    }
    let overlaps = order.carriers.iter().filter_map(Carrier::overlap);
    table.extend(overlaps.map(|text| ("Tight pocket", text)));
    table.extend(
        order
            .warnings
            .iter()
            .map(|text| ("Warning", sentence(text))),
    );
    stack(&mut table, order);
    table.extend(surroundings(order).map(|text| ("Mounting", text)));
    let faults = order.design.into_iter().flat_map(Design::launch_faults);
    table.extend(faults.map(|fault| ("Launches", fault)));
    let launches = order.design.and_then(|design| design.layout().launches());
    if launches.is_some_and(|it| it.reach_the_edge) {
        table.add("Metal at the edge", "the connectors' pads and their ground run to the board's edge on purpose. Do not pull them back, and put no tab there");
    } else if order.has(Layer::Launch) {
        table.add("Metal at the edge", "it runs to the edge on purpose wherever the launch layer has a shape. Do not pull it back, and put no tab there");
    }
    table
}

/// It, and why the mask should not be made as it is.
fn verdict(table: &mut Table, design: &Design) {
    let (assessment, model, center) = (design.assessment(), design.spec().model, design.center());
    let (coupling, frequency) = (center.coupling_db(), center.frequency());
    table.add(
        "Verdict",
        format!("{} ({})", assessment.verdict, assessment.meaning()),
    );
    table.add(
        "Coupling",
        format!("{coupling:.2} dB at {frequency}, simulated and not measured"),
    );
    table.extend(assessment.misses.iter().map(|miss| ("Missed", miss)));
    table.extend(assessment.cause.map(|cause| ("Cause", cause)));
    table.extend(
        assessment
            .left_out
            .iter()
            .map(|what| ("Not simulated", what)),
    );
    if model != Model::FullWave {
        let text = format!(
            "Made with the {} model, which misjudges the coupling. Order only a mask that the full-wave model confirms.",
            model.name()
        );
        table.add("Draft", text);
    }
}

/// What a fab's stock materials would get wrong.
fn stack(table: &mut Table, order: &Order<'_>) {
    let spec = &order.fab;
    let (stack, layers) = (&spec.stack, spec.copper_layers());
    if spec.process.is_pcb() {
        let text = format!(
            "the {} is designed for {} of dielectric between L1 and L2. That is not the board's thickness, which is {}. \
             Have the maker confirm the dielectric's thickness and permittivity",
            order.design.map_or("circuit", |_| "coupler"),
            Length(stack.height),
            mounting::thickness(spec)
        );
        table.add("Dielectric", text);
    }
    if stack.thickness == 0.0 && order.design.is_none() {
        table.add(
            "Metal",
            "none was given: give [metal], or tell the fab its material and thickness",
        );
    } else if stack.thickness == 0.0 {
        table.add("Metal", "none was given, so the mask is designed for perfect metal of no thickness. Give [metal] and build again");
    }
    if layers > 2 {
        let text = format!(
            "order {layers} layers, stacked as below and not as the maker's stock. The ground with its slot is L2, and must be as thick as L1. \
             The layers under it are cleared under the keep-out: add no copper there. Their remaining copper is not simulated{}",
            if order.has(Layer::Vias) {
                ""
            } else {
                ", and no via joins it to the ground"
            }
        );
        table.add("Multilayer", text);
    }
    if let Some(backing) = stack.backing.filter(|_| layers == 2) {
        let text = format!(
            "the mask is designed for {} of dielectric against the ground, which also fills the slot. No mask file makes that: order it, and have it bonded on",
            Length(backing.height)
        );
        table.add("Backing", text);
    }
    if spec.process.is_pcb() && order.has(Layer::Resistor) {
        table.add("Resistive film", "order a laminate whose top copper has a resistive foil under it, of the sheet resistance below");
    }
    let mounted = order.parts.iter().filter(|part| part.is_on_top).count();
    if mounted > 0 {
        table.add(
            "Parts",
            "no mask file makes those on the top face, which must be mounted: see Parts",
        );
    }
    if order.parts.len() > mounted {
        let count = match order.design {
            Some(_) => "two are simulated".to_owned(),
            None => format!("{} go", order.parts.len() - mounted),
        };
        let text = match stack.backing {
            Some(_) => format!(
                "{count} across the slot, which the backing buries. No file has a recess for them: agree one with the maker"
            ),
            None => format!(
                "{count} across the slot, and must be mounted: see {}",
                order.design.map_or("Parts", |_| "Assembly")
            ),
        };
        table.add("Capacitors", text);
    }
}

/// The metal and the air around the part.
fn surroundings(order: &Order<'_>) -> Option<String> {
    let (stack, pockets) = (
        &order.fab.stack,
        order.fab.housing.pocket.map_or(0, |_| order.carriers.len()),
    );
    let is_open_below = pockets == 0 && stack.floor.is_none();
    let parts = [
        (stack.lid.is_some(), "a lid"),
        (pockets == 1, "a pocket in the carrier"),
        (pockets > 1, "pockets in the carrier"),
        (stack.floor.is_some(), "a floor"),
        (
            is_open_below && order.has(Layer::Slot),
            "free room under the slot",
        ),
    ];
    let parts = Vec::from_iter(parts.into_iter().filter(|it| it.0).map(|it| it.1));
    (!parts.is_empty()).then(|| {
        format!(
            "the mask is designed for {}, which the substrate's files do not make: see below",
            parts.join(" and ")
        )
    })
}
