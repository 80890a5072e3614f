//! What a panel needs of a spec or a library, and the spec of each of its dies.

use super::builder::SpecBuilder;
use super::checked::Checked;
use super::key::split;
use super::launch::Launch;
use super::library::Library;
use super::tables::layout::{LaunchOptions, REVISION_KEY};
use super::validated::Spec;
use crate::base::error::{Error, MOST_TOLD, Result};
use crate::base::units::{Capacitance, Length};
use crate::coupler::chip::PACKAGE_KEY;
use crate::coupler::geometry::Geometry;
use crate::coupler::parameters::{self, Quantity};
use crate::coupler::pocket::SIZE_KEYS;
use crate::em::circuit::Pocket;

const SIDES: [&str; 2] = ["output.blank_width", "output.blank_height"];
const SPACES: [&str; 2] = ["output.street", "output.blank_margin"];
/// The usual street and margin of a circuit board's panel, in metres: a router's bit, and a rim to hold.
const ROUTED: [f64; 2] = [2.4e-3, 5e-3];
/// The most cells of a library. More would take hours to design.
const MOST_CELLS: usize = 200;

/// The keys of a board or a box that are not a die's.
const NOT_OF_A_DIE: [&str; 13] = [
    "format",
    "mask_sha256",
    "layout.port_edges",
    "layout.feed_length",
    "layout.board_width",
    "layout.board_height",
    "layout.labels",
    "layout.thru",
    REVISION_KEY,
    "housing.inner_length",
    "housing.inner_width",
    SIDES[0],
    SIDES[1],
];

/// The sheet that dies are cut from, in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stock {
    /// `None` leaves the choice to the panel.
    pub size: Option<[f64; 2]>,
    pub street: f64,
    pub margin: f64,
}

pub(crate) struct PanelSpec {
    /// The user's own text.
    pub name: String,
    /// A library's cells with their names, or else one spec with none.
    pub members: Vec<(Option<String>, Spec)>,
    pub stock: Stock,
    pub warnings: Vec<String>,
}

impl PanelSpec {
    pub fn of(keys: &SpecBuilder) -> Result<Self> {
        let mut checked = Checked::new(&keys.document);
        if SIDES.iter().any(|key| checked.mentions(key)) {
            SIDES.into_iter().for_each(|key| checked.require(key, ""));
        }
        let size = checked.number(SIDES[0]).zip(checked.number(SIDES[1]));
        let spaces =
            SPACES.map(|key| (checked.gives(key), checked.number(key).unwrap_or_default()));
        checked.finish(Some(()))?;

        // The blank is the panel's, and no member is stepped across it.
        let mut keys = keys.clone();
        keys.document
            .entries
            .retain(|key, _| !SIDES.contains(key) && !SPACES.contains(key));
        let (name, members, warnings): (_, Vec<_>, _) = if keys.document.library.is_some() {
            let library = Library::of(keys.document)?;
            check_library(&library)?;
            let members = library
                .members
                .into_iter()
                .map(|it| (Some(it.cell), it.spec));
            (library.name, members.collect(), library.warnings)
        } else {
            let spec = keys.build()?;
            (spec.name.clone(), vec![(None, spec)], Vec::new())
        };
        if let Some((_, spec)) = members
            .iter()
            .find(|(_, spec)| spec.layout.pinout.is_some())
        {
            let error = Error::input(
                "a panel's dies hold the bare coupler, with its ports at the corners, and the spec has a pinout",
                "leave out layout.pinout and its keys for the panel: the etch and the permittivity that it measures hold for any pinout",
            );
            return Err(spec.locate(error.about("layout.pinout")));
        }
        let is_pcb = members[0].1.process.is_pcb();
        let [street, margin] = [0, 1].map(|n| match spaces[n] {
            (false, _) if is_pcb => ROUTED[n],
            (_, value) => value,
        });
        Ok(Self {
            name,
            members,
            stock: Stock {
                size: size.map(Into::into),
                street,
                margin,
            },
            warnings,
        })
    }
}

/// Refuses cells that cannot share a blank, and says which can.
fn check_library(library: &Library) -> Result<()> {
    let is_shared = |key: &&str| match split(key).0 {
        "substrate" | "metal" | "backing" | "process" | "output" | "resistor" => true,
        "housing" => !SIZE_KEYS.contains(key),
        _ => *key == "layout.launch",
    };
    let keys = Vec::from_iter(library.keys.iter().copied().filter(is_shared));
    let mut groups = Vec::<(Vec<Option<String>>, Vec<&str>)>::new();
    for member in &library.members {
        let values = keys
            .iter()
            .map(|key| member.spec.value(key))
            .collect::<Result<Vec<_>>>()?;
        match groups.iter_mut().find(|group| group.0 == values) {
            Some(group) => group.1.push(&member.cell),
            None => groups.push((values, vec![&member.cell])),
        }
    }
    if groups.len() > 1 {
        let differs = |n: &usize| groups.iter().any(|group| group.0[*n] != groups[0].0[*n]);
        let differing = Vec::from_iter((0..keys.len()).filter(differs));
        let line = |(values, cells): &(Vec<Option<String>>, Vec<&str>)| {
            let value =
                |n: &usize| format!("{} = {}", keys[*n], values[*n].as_deref().unwrap_or("none"));
            let more = if cells.len() > MOST_TOLD {
                format!(" and {} more", cells.len() - MOST_TOLD)
            } else {
                String::new()
            };
            let values = Vec::from_iter(differing.iter().map(value)).join(", ");
            format!(
                "\nwith {values}: {}{more}",
                cells[..cells.len().min(MOST_TOLD)].join(", ")
            )
        };
        return Err(Error::unmet(
            format!(
                "the library's cells differ in {}, and the dies of one panel share its substrate, process and carrier",
                Vec::from_iter(differing.iter().map(|n| keys[*n])).join(" and ")
            ),
            format!(
                "make {} panels, each from a library of its own:{}",
                groups.len(),
                String::from_iter(groups.iter().take(MOST_TOLD).map(line))
            ),
        ));
    } else if library.members.len() > MOST_CELLS {
        return Err(Error::unmet(
            format!(
                "the library has {} cells, and a panel takes at most {MOST_CELLS}",
                library.members.len()
            ),
            "shorten its lists, or make several panels",
        ));
    }
    Ok(())
}

impl Spec {
    /// The keys of a labelled board with launches, on which the coupler has this `geometry`, and this `pocket` or `keepout`.
    /// It has no limits, since a split is meant to miss them where the process is as stated.
    pub(crate) fn die(
        &self,
        name: &str,
        geometry: &Geometry,
        pocket: Option<Pocket>,
        keepout: Option<f64>,
    ) -> SpecBuilder {
        let mut keys = self.to_builder();
        let is_kept = |key: &str| {
            !NOT_OF_A_DIE.contains(&key) && !matches!(split(key).0, "geometry" | "limits")
        };
        keys.document.entries.retain(|key, _| is_kept(key));
        keys.document.parts = Default::default();
        let usual = if self.process.is_pcb() {
            Launch::Sma
        } else {
            Launch::Probe
        };
        let launch = self
            .layout
            .board
            .map(|it| it.launch.kind)
            .filter(|it| *it != Launch::None);
        let mut values = vec![
            ("layout.form", "board".to_owned()),
            ("layout.marks", "false".to_owned()),
            ("layout.launch", launch.unwrap_or(usual).name().to_owned()),
        ];
        values.extend(
            (!self.gives("layout.mounting_hole")).then(|| ("layout.mounting_hole", "0".to_owned())),
        );
        values.extend(parameters::independent().filter_map(|row| {
            let value = row.of(geometry)?;
            Some(match row.quantity {
                Quantity::Capacitance => (row.key, Capacitance(value).exact()),
                _ => (row.key, exact(value)),
            })
        }));
        values.extend(
            geometry
                .capacitor_package()
                .map(|name| (PACKAGE_KEY, format!("\"{name}\""))),
        );
        values.extend(
            pocket
                .iter()
                .flat_map(|it| SIZE_KEYS.into_iter().zip(it.size().map(exact))),
        );
        values.extend(keepout.map(|margin| ("layout.keepout", exact(margin))));
        values
            .iter()
            .fold(keys.name(name), |keys, (key, value)| keys.set(key, value))
    }
}

/// A length that is a whole number of nanometres, give or take a rounding error.
fn exact(meters: f64) -> String {
    Length((meters * 1e9).round() / 1e9).exact()
}

impl SpecBuilder {
    /// With a board's pitch, width and height.
    pub(crate) fn board(self, sizes: [f64; 3]) -> Self {
        let keys = [
            "layout.port_pitch",
            "layout.board_width",
            "layout.board_height",
        ];
        keys.into_iter()
            .zip(sizes)
            .fold(self, |all, (key, size)| all.set(key, &exact(size)))
    }

    /// With every size of `launch`.
    pub(crate) fn launch(self, launch: &LaunchOptions) -> Self {
        let sizes = LaunchOptions::SIZES.into_iter().zip(launch.sizes);
        sizes
            .filter_map(|(key, size)| Some((key, size?)))
            .fold(self, |all, (key, size)| all.set(key, &exact(size)))
    }
}
