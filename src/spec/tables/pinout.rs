//! The keys of `[layout]` that choose and size a pinout.

use super::resistor;
use crate::base::units::Length;
use crate::coupler::chip::Package;
use crate::spec::checked::Checked;
use crate::spec::key::Entries;
use crate::spec::pinout::{Pinout, PinoutOptions, Size, Sizes};

pub(in crate::spec) const KEY: &str = "layout.pinout";
const MIRROR: &str = "layout.mirror";
const PACKAGE: &str = "layout.load_package";
/// That of the usual tantalum nitride film, in ohms a square.
const SHEET_RESISTANCE: f64 = 50.0;

/// The keys that only some pinouts have.
fn keys_of(kind: Pinout) -> impl Iterator<Item = &'static str> {
    let sizes = kind.sizes().iter().map(|size| size.key());
    sizes
        .chain([kind.choice().0, MIRROR])
        .chain((kind == Pinout::ChipLoad).then_some(PACKAGE))
}

/// `None` for the corners, or after a problem.
pub(super) fn read(keys: &mut Checked<'_>, is_pcb: bool) -> Option<PinoutOptions> {
    let name = keys.choice(KEY)?;
    let usual = [
        if is_pcb {
            Pinout::ChipLoad
        } else {
            Pinout::FilmLoad
        },
        Pinout::Underpass,
    ];
    let is_chosen = |kind: &Pinout| keys.choice(kind.choice().0) == Some(kind.choice().1);
    let mut kinds = Pinout::ALL.into_iter().filter(is_chosen).chain(usual);
    let kind = kinds.find(|kind| kind.name() == name);
    let mut idle = Vec::from_iter(Pinout::ALL.into_iter().flat_map(keys_of));
    idle.retain(|key| {
        keys.gives(key) && kind.is_none_or(|kind| keys_of(kind).all(|own| own != *key))
    });
    idle.retain(|key| *key != MIRROR || keys.flag(MIRROR) == Some(true));
    idle.sort_unstable();
    idle.dedup();
    for key in idle {
        let takers = Vec::from_iter(
            Pinout::ALL
                .into_iter()
                .filter(|kind| keys_of(*kind).any(|own| own == key)),
        );
        let (choice, value) = takers[0].choice();
        let more = match takers.len() {
            1 => format!(
                " and {} = \"{value}\"",
                choice.trim_start_matches("layout.")
            ),
            _ => String::new(),
        };
        let own = kind.map_or(String::new(), |kind| {
            format!(" with {} = \"{}\"", kind.choice().0, kind.choice().1)
        });
        keys.refuse(
            key,
            format!("{key} has no effect on the pinout \"{name}\"{own}"),
            format!(
                "set pinout = \"{}\"{more}, or leave the key out",
                takers[0].name()
            ),
        );
    }
    let kind = kind?;
    if kind == Pinout::FilmLoad && !keys.mentions(resistor::KEY) {
        keys.imply(resistor::KEY, Some(SHEET_RESISTANCE));
    }
    if keys.gives("layout.port_edges") && keys.choice("layout.port_edges") == Some("top-bottom") {
        keys.refuse(
            "layout.port_edges",
            format!("layout.port_edges: the ports of the pinout \"{name}\" face left and right"),
            "leave the key out",
        );
    }
    let package = keys.choice(PACKAGE).and_then(Package::named);
    Some(PinoutOptions {
        kind,
        is_mirrored: keys.flag(MIRROR)?,
        package: package
            .or(Package::usual(is_pcb, |_| kind == Pinout::ChipLoad))
            .unwrap_or_default(),
        port_pitch: keys.number("layout.port_pitch"),
        bend_radius: keys.number("layout.bend_radius"),
        sizes: Sizes(Size::ALL.map(|size| keys.number(size.key()))),
    })
}

/// A board gives the pitch and the radius itself.
pub(super) fn entries(options: &PinoutOptions, is_board: bool) -> Entries {
    let (choice, value) = options.kind.choice();
    let mut entries = vec![
        (KEY, options.kind.name().into()),
        (choice, value.into()),
        (MIRROR, options.is_mirrored.into()),
    ];
    entries.extend(
        options
            .package
            .chip()
            .map(|_| (PACKAGE, options.package.name().into())),
    );
    let of_a_cell = [
        ("layout.port_pitch", options.port_pitch),
        ("layout.bend_radius", options.bend_radius),
    ];
    let sizes = Size::ALL.map(|size| (size.key(), options.sizes[size]));
    let lengths = of_a_cell.into_iter().filter(|_| !is_board).chain(sizes);
    entries.extend(lengths.filter_map(|(key, value)| Some((key, Length(value?).exact().into()))));
    entries
}
