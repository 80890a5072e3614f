//! A mask that is composed of many parts, made ready for a fab: checked, biased and in its tone, with its pockets and parts.

mod crossings;
mod file;
mod pockets;

pub(crate) use self::file::{Stated, read};
use super::mounted::{Mounted, places};
use crate::base::error::{Diagnostic, Error, ErrorKind, MOST_TOLD, Result};
use crate::base::units::Length;
use crate::em::circuit::Pocket;
use crate::em::plane::shown;
use crate::layout::mask::{Drawn, Finish, Mask, Master, Panel};
use crate::layout::rules::region::{self, Region};
use crate::layout::rules::{self, Artwork, Broken, Measured, Violation};
use crate::layout::{Grid, Point, Polygon};
use crate::spec::process::{Process, Rule};
use crate::spec::{Blank, Fabrication, Layer, port_name};

#[derive(Clone, Debug)]
pub(crate) struct Composed {
    pub fab: Fabrication,
    pub master: Master,
    pub mask: Mask,
    /// The mask, stepped across the spec's blank.
    pub repeat: Option<Panel>,
    /// Each with the least distance from its walls to an opening over it.
    pub pockets: Vec<(Pocket, f64)>,
    pub parts: Vec<Mounted>,
    /// How the mask stands against each rule, as it is written and as it is finished.
    pub rules: Vec<Measured>,
    pub finished_rules: Vec<Measured>,
    /// The rules that it is forced past.
    pub violations: Vec<Violation>,
    pub warnings: Vec<String>,
}

impl Composed {
    /// `warnings` are those of its reading. A circuit board without a `finish` is bare, but for its capacitors' dams.
    ///
    /// # Errors
    /// If it breaks a rule that is enforced, the bias spoils it, a pocket has no size, or a part has no ports.
    pub fn new(
        drawn: Drawn,
        finish: Option<Finish>,
        fab: Fabrication,
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let mut violations = of_drawing(&drawn, &fab.process);
        refuse(&violations, &fab.process)?;
        let (mut master, trimmed) = Master::drawn(drawn, &fab)?;
        warnings.extend(trimmed);
        let mask = Mask::of(&master, &fab)?;
        let (broken, mut rules) = rules::check_and_measure(&mask.artwork(&fab), &fab.process);
        // The bias puts each vertex on the grid, so those that were drawn off it are told from the drawing.
        let is_off_grid = !violations.is_empty();
        violations.extend(
            broken
                .into_iter()
                .filter(|it| is_fault(it) && !(is_off_grid && it.rule == Rule::Grid)),
        );
        rules
            .iter_mut()
            .for_each(|it| it.passed &= !(is_off_grid && it.rule == Rule::Grid));
        let mut finished_rules = rules.clone();
        if fab.output.etch_bias != 0.0 {
            let mut unbiased = fab.clone();
            unbiased.output.etch_bias = 0.0;
            let (broken, measured) = rules::check_and_measure(
                &Mask::of(&master, &unbiased)?.artwork(&fab),
                &fab.process,
            );
            let is_new = |it: &Violation| {
                is_fault(it) && rules.iter().any(|own| it.rule == own.rule && own.passed)
            };
            violations.extend(broken.into_iter().filter(is_new));
            finished_rules = measured;
        }
        refuse(&violations, &fab.process)?;
        let forced = violations.iter().take(MOST_TOLD).map(Violation::diagnostic);
        warnings.extend(
            forced.map(|it| format!("the mask is forced past a process rule: {}", it.message())),
        );

        let finished = master.biased(0.0, &fab)?;
        let [metal, openings] =
            [Layer::Strip, Layer::Slot].map(|it| region::merged(finished.polygons(it)));
        let keep_outs = pockets::keep_outs(master.polygons(Layer::KeepOut));
        let pockets = match fab.housing.pocket {
            Some(asked) => pockets::milled(
                asked,
                &keep_outs,
                [&metal, &openings],
                &master,
                &mut warnings,
            )?,
            None => Vec::new(),
        };
        warnings.extend(crossings::warnings(&metal, &openings));
        check_ports(&master, &fab)?;
        let parts = Mounted::all(&master, &fab);
        if fab.has_capacitors && parts.iter().all(|it| it.is_on_top) {
            warnings.push("the spec's coupler has capacitors, but no text on the notes' layer names any, so none are listed and none have lands: keep that layer of each cell".to_owned());
        }
        if let Some(finish) = finish {
            master.finish = finish;
        } else if fab.process.is_pcb() {
            warnings.extend(usual_finish(
                &mut master,
                &fab,
                &parts,
                &keep_outs,
                &openings,
            ));
        }
        warnings.extend(of_omissions(&master, &fab));
        Ok(Self {
            repeat: fab
                .output
                .blank
                .map(|blank| repeated(&master, &mask, blank, &fab))
                .transpose()?,
            fab,
            master,
            mask,
            pockets,
            parts,
            rules,
            finished_rules,
            violations,
            warnings,
        })
    }
}

fn repeated(master: &Master, mask: &Mask, blank: Blank, fab: &Fabrication) -> Result<Panel> {
    if master.polygons(Layer::Outline).is_empty() {
        return Err(Error::input(
            "only a board can be stepped across a blank, and the mask has no outline to saw along",
            "draw one on the outline's layer, or leave out output.blank_width and blank_height",
        ));
    }
    Panel::new(mask, blank, fab)
}

/// Only a coupler needs an opening in its ground.
fn is_fault(violation: &Violation) -> bool {
    (violation.rule, violation.layer) != (Broken::EmptyLayer, Layer::Slot)
}

/// The faults that the making of a mask would hide: shapes that are not valid, and vertices off the grid.
fn of_drawing(drawn: &Drawn, process: &Process) -> Vec<Violation> {
    let on = |layer: Layer| drawn.layers[layer as usize].clone();
    let artwork = Artwork {
        strip: on(Layer::Strip),
        ground: on(Layer::Slot),
        outline: on(Layer::Outline),
        vias: on(Layer::Vias),
        film: on(Layer::Resistor),
        ..Artwork::default()
    };
    let grid = Process {
        preset: None,
        given: Rule::ALL.map(|rule| process.value(rule).filter(|_| rule == Rule::Grid)),
        ..*process
    };
    rules::check(&artwork, &grid)
        .into_iter()
        .filter(is_fault)
        .collect()
}

/// Refuses a mask that is not valid, or breaks a rule that is enforced.
fn refuse(violations: &[Violation], process: &Process) -> Result<()> {
    let is_valid = violations
        .iter()
        .all(|it| matches!(it.rule, Broken::Process(_)));
    if violations.is_empty() || is_valid && !process.enforced {
        return Ok(());
    }
    let mut problems = Vec::from_iter(violations.iter().take(MOST_TOLD).map(Violation::diagnostic));
    if violations.len() > MOST_TOLD {
        problems.push(Diagnostic::new(
            format!("and {} more", violations.len() - MOST_TOLD),
            "`deronde check` with -o faults.lyrdb marks the faults of the drawing for KLayout",
        ));
    }
    if is_valid {
        problems[0].add_help("`--force` writes the mask all the same");
    }
    Err(Error::new(ErrorKind::Unmet, problems).of_design(violations))
}

/// Refuses a part whose place the mask does not give.
fn check_ports(master: &Master, fab: &Fabrication) -> Result<()> {
    let problems = fab.parts.iter().filter_map(|part| {
        let count = |port: &usize| (port_name(*port), places(master, *port).len());
        let (name, count) = part.ports.iter().map(count).find(|(_, count)| *count != 1)?;
        Some(part.of_ports(
            &match count {
                0 => format!("the mask has no port {name}"),
                _ => format!("{name} stands at {count} places of the mask"),
            },
            "put one text for each of its ports on the ports' layer of the top cell, or remove the part",
        ))
    });
    Error::of_any(ErrorKind::Input, problems.collect()).map_or(Ok(()), Err)
}

/// Gives a circuit board its capacitors' lands, and clears its lower layers. It warns of an opening that those come near.
fn usual_finish(
    master: &mut Master,
    fab: &Fabrication,
    parts: &[Mounted],
    keep_outs: &[Pocket],
    openings: &Region,
) -> Option<String> {
    let grid = Grid::of(&fab.process);
    // Lands on a buried ground cannot be reached from the bottom. The fab notes say so.
    if fab.stack.backing.is_none() {
        let dams = Vec::from_iter(parts.iter().filter_map(|it| it.dam(grid)));
        master.dam(
            &dams,
            parts.iter().flat_map(|it| it.lands.clone()).collect(),
            fab,
        );
    }
    let rectangle =
        |it: &Pocket| Polygon::through(it.corners().into_iter().map(Point::nearest).collect());
    let cleared = Vec::from_iter(keep_outs.iter().map(rectangle));
    let bare = region::outside(openings, &region::merged(&cleared));
    master.finish.cleared = [&cleared, master.polygons(Layer::Slot)].concat();
    let first = bare.first().filter(|_| fab.copper_layers() > 2)?;
    Some(format!(
        "the opening at {} has no keep-out around it, so the lower layers, within {} of the ground, are cleared only right under it: draw a keep-out if its field must be free",
        shown(first[0][0].in_meters()),
        Length(fab.stack.backing?.height)
    ))
}

/// What the order lacks, though a fab may expect it.
fn of_omissions(master: &Master, fab: &Fabrication) -> impl Iterator<Item = String> {
    let lacks = |layer| master.polygons(layer).is_empty();
    [
        (!fab.process.has_rules(), "the spec has no [process], so the mask is checked for validity only"),
        (lacks(Layer::Outline), "the mask has no outline, so the distance from metal to the edge is not checked, and any ground or profile that is written is a rectangle around its shapes"),
        (fab.sheet_resistance.is_some() && lacks(Layer::Resistor), "the spec has a [resistor], but the mask has no film on its layer"),
    ]
    .into_iter()
    .filter(|(applies, _)| *applies)
    .map(|(_, text)| text.to_owned())
}
