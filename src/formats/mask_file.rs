//! Reads a mask from a GDS or DXF file.
//!
//! The mask readers are our own because they must bound their memory, survive damaged files and name
//! what they skip, which the crates that write these formats do not.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::cells::Hierarchy;
use super::reading::{SAVE_AGAIN, Wanted, damaged};
use super::{dxf, gds};
use crate::base::error::{Error, Result};
use crate::base::sorting::Sorting;
use crate::base::text::printable;
use crate::spec::{Layer, OutputOptions};

/// The largest file, in bytes.
const MOST_BYTES: u64 = 200_000_000;

/// KLayout opens no Gerber file by itself, only a project that lists some.
const FROM_GERBER: &str = "convert the top copper and the ground together with KLayout. \
    Save this text beside them as board.pcb, with their names for TOP.gtl and GROUND.gbl: \
    <pcb-project><free-layer-mapping>true</free-layer-mapping>\
    <layout-layers><layout-layer>1/0</layout-layer><layout-layer>2/0</layout-layer></layout-layers><free-files>\
    <free-file><filename>TOP.gtl</filename><layout-layers><index>0</index></layout-layers></free-file>\
    <free-file><filename>GROUND.gbl</filename><layout-layers><index>1</index></layout-layers></free-file>\
    </free-files></pcb-project> \
    Open board.pcb in KLayout, and save it as GDS. Use that file with --set output.ground=metal, \
    and give `simulate` each port with --port X,Y";

/// The layers that a process's rules apply to.
pub(crate) const FABRICATED: &[Layer] = &[
    Layer::Strip,
    Layer::Slot,
    Layer::Outline,
    Layer::Vias,
    Layer::Launch,
    Layer::Resistor,
];

/// Reads `layers`, as `options` name them. A file's content tells its format.
pub(crate) fn read(path: &Path, options: &OutputOptions, layers: &[Layer]) -> Result<Hierarchy> {
    let name = printable(&path.to_string_lossy());
    let failed = |cause| Error::io("read", Path::new(&name), &cause);
    let too_large = || {
        let message = format!("{name} is over the limit of {} MB", MOST_BYTES / 1_000_000);
        Error::input(message, "save the coupler's cell by itself, and use that")
    };
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > MOST_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(MOST_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(too_large());
    }
    parse(&bytes, options, layers).map_err(|error| {
        let problem = &error.diagnostics()[0];
        Error::input(
            format!("cannot read {name}: {}", problem.message()),
            problem.help(),
        )
    })
}

/// A mask file's name without its ending, or without both endings of a `.gds.gz`.
pub(crate) fn stem(mask: &Path) -> String {
    let is_zipped = mask
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("gz"));
    let plain = if is_zipped {
        &mask.with_extension("")
    } else {
        mask
    };
    plain
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Such a file starts with a command, and states its format.
fn is_gerber(bytes: &[u8]) -> bool {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    matches!(text.trim_ascii_start(), [b'G' | b'%' | b'*', ..])
        && text.windows(3).any(|it| it == b"%FS")
}

fn unzipped(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    MultiGzDecoder::new(bytes)
        .take(MOST_BYTES + 1)
        .read_to_end(&mut plain)
        .map_err(damaged)?;
    if plain.len() as u64 > MOST_BYTES {
        let message = format!("it unpacks to over {} MB", MOST_BYTES / 1_000_000);
        return Err(Error::input(
            message,
            "save the coupler's cell by itself, and use that",
        ));
    }
    Ok(plain)
}

pub(crate) fn parse(bytes: &[u8], options: &OutputOptions, layers: &[Layer]) -> Result<Hierarchy> {
    let mut named = Vec::from_iter(options.layers().filter(|it| layers.contains(&it.0)));
    // Where a DXF layer answers two alike, the first takes it.
    named.order_by_key(|it| it.0 == Layer::Ports);
    let wanted = &Vec::from_iter(named.into_iter().map(|(layer, id)| Wanted {
        layer,
        number: (id.number.into(), id.datatype.into()),
        name: id.name.clone(),
        typed: id.typed.clone(),
    }));
    let foreign = |what: &str| Err(Error::input(format!("it is {what}"), SAVE_AGAIN));
    let unzipped = bytes
        .starts_with(&[0x1f, 0x8b])
        .then(|| unzipped(bytes))
        .transpose()?;
    let bytes = unzipped.as_deref().unwrap_or(bytes);
    match bytes {
        [] => Err(Error::input("it is empty", "save or copy it again")),
        [0, 6, 0, 2, ..] => gds::parse(bytes, wanted),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            Err(Error::input("it is an archive", "unpack it first"))
        }
        _ if bytes.starts_with(b"%SEMI-OASIS") => foreign("an OASIS file"),
        _ if is_gerber(bytes) => Err(Error::input("it is a Gerber file", FROM_GERBER)),
        _ => dxf::parse(bytes, wanted, options.dxf_unit),
    }
}
