//! A user's mask file as shapes and texts, with its tone and bias, and an account of all that is left out.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::base::units::Length;
use crate::em::plane::{area, shown};
use crate::formats::cells::Flat;
use crate::formats::dxf::UNIT_NOTE;
use crate::formats::mask_file;
use crate::layout::mask::{Drawn, Remark};
use crate::layout::rules::region::{self, Region};
use crate::layout::{Point, Polygon};
use crate::spec::{Fabrication, Layer, Tone};
use crate::study::simulation::may_be_film;

/// What the user says of a mask file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stated {
    pub cell: Option<String>,
    pub ground: Option<Tone>,
    /// The etch bias that it holds, in metres.
    pub bias: Option<f64>,
}

pub(crate) struct Read {
    pub cell: String,
    pub drawn: Drawn,
    /// How a DXF file was read.
    pub reading: Option<String>,
    pub other_layers: Vec<String>,
    pub warnings: Vec<String>,
}

pub(crate) fn read(mask: &Path, stated: &Stated, fab: &Fabrication) -> Result<Read> {
    let mut file = mask_file::read(mask, &fab.output, &Layer::ALL)?;
    let cell = file.only(stated.cell.as_deref())?;
    let Flat {
        artwork,
        keep_out,
        labels,
        annotations,
    } = file.whole(&cell)?;
    let (annotations, other_layers) = (
        annotations.unwrap_or_default(),
        Vec::from_iter(file.other_layers.iter().cloned()),
    );
    if let Some(film) = other_layers
        .iter()
        .find(|it| may_be_film(it) && fab.sheet_resistance.is_none())
    {
        return Err(Error::input(
            format!(
                "the mask has shapes on layer {film}, which is that of resistive film, and the spec has no [resistor]"
            ),
            "give resistor.sheet_resistance, or move those shapes to another layer",
        ));
    }
    let mut warnings = Vec::from_iter(file.warnings.iter().cloned());
    if !other_layers.is_empty() {
        warnings.push(format!(
            "the shapes on these layers are in none of the order's files: {}. If one is to be made, name it under [output]",
            other_layers.join(", ")
        ));
    }
    let (mut notes, others): (Vec<_>, Vec<_>) = annotations
        .texts
        .into_iter()
        .partition(|it| it.0 == Layer::Notes);
    if file.has_text || !others.is_empty() {
        warnings.push("text on other layers than the ports' and the notes' is left out, as a fab does not print it; draw lettering as polygons".to_owned());
    }
    warnings.extend(
        annotations
            .unread
            .map(|what| format!("an annotation is left out, since it is no closed shape: {what}")),
    );

    // They describe this file, and each file of the order gets its own.
    let remarks = Vec::from_iter(
        notes
            .iter()
            .filter_map(|it| Some((Remark::read(&it.1)?, it.2))),
    );
    notes.retain(|it| Remark::read(&it.1).is_none() && !it.1.starts_with(UNIT_NOTE));
    if remarks.iter().any(|it| it.0.is_of_back) {
        return Err(Error::input(
            "the mask's notes say that it shows a ground from the back, mirrored",
            "give the mask that shows both faces from the top; output.mirror_back writes the other",
        ));
    }
    let ground = match stated.ground {
        Some(tone) => tone,
        None => agreed(
            &remarks,
            |it| it.ground,
            |it| format!("a ground drawn as {}", it.name()),
            "--drawn-ground",
        )?
        .unwrap_or_else(|| {
            tone(
                &artwork.strip,
                &artwork.ground,
                fab.output.ground,
                &mut warnings,
            )
        }),
    };
    let bias = match stated.bias {
        Some(bias) => bias,
        None => {
            let noted = agreed(
                &remarks,
                |it| it.etch_bias,
                |it| format!("{} of etch bias", Length(it)),
                "--drawn-bias",
            )?;
            warnings.extend(of_bias(noted, fab.output.etch_bias));
            noted.unwrap_or(0.0)
        }
    };

    // Each placed cell brings ports of its own, which are not the circuit's.
    let top = labels.iter().map(|it| it.0).min();
    let ports = labels.into_iter().filter(|it| Some(it.0) == top);
    let mut texts = Vec::from_iter(
        ports
            .map(|(_, text, at)| (Layer::Ports, text, at))
            .chain(notes),
    );
    texts.retain(|it| !it.1.trim().is_empty());
    if let Some((_, text, _)) = texts.iter().find(|it| !it.1.is_ascii()) {
        warnings.push(format!("mask files hold only ASCII, so each other character of a text, as in {}, is written as ?", quoted(text)));
    }
    for (_, text, _) in &mut texts {
        *text = text.replace(|it: char| !it.is_ascii(), "?");
    }
    let mut layers = <[Vec<Polygon>; Layer::ALL.len()]>::default();
    let [on_ports, on_notes] = annotations.shapes;
    for (layer, polygons) in [
        (Layer::Strip, artwork.strip),
        (Layer::Slot, artwork.ground),
        (Layer::Outline, artwork.outline),
        (Layer::Vias, artwork.vias),
        (Layer::Launch, artwork.launches),
        (Layer::Resistor, artwork.film),
        (Layer::KeepOut, keep_out),
        (Layer::Ports, on_ports),
        (Layer::Notes, on_notes),
    ] {
        layers[layer as usize] = polygons;
    }
    Ok(Read {
        cell: cell.trim_end().to_owned(),
        drawn: Drawn {
            layers,
            texts,
            ground,
            bias,
            blank: None,
        },
        reading: file.reading(),
        other_layers,
        warnings,
    })
}

/// What all `remarks` say of one thing, if there are any. `option` overrules them.
fn agreed<T: Copy + PartialEq>(
    remarks: &[(Remark, Point)],
    of: impl Fn(&Remark) -> T,
    words: impl Fn(T) -> String,
    option: &str,
) -> Result<Option<T>> {
    let Some((first, here)) = remarks.first().map(|it| (of(&it.0), it.1)) else {
        return Ok(None);
    };
    match remarks.iter().find(|it| of(&it.0) != first) {
        None => Ok(Some(first)),
        Some((other, there)) => Err(Error::input(
            format!(
                "the mask's cells differ: the note at {} says {}, and the one at {} says {}",
                shown(here.in_meters()),
                words(first),
                shown(there.in_meters()),
                words(of(other))
            ),
            format!(
                "build all cells with the same [output]; or, if the notes are out of date, give {option}"
            ),
        )),
    }
}

/// The tone of a mask that does not state it. Most of a microstrip circuit's `strip` has ground under it.
fn tone(strip: &[Polygon], ground: &[Polygon], asked: Tone, warnings: &mut Vec<String>) -> Tone {
    let size = |shapes: &Region| -> f64 {
        let contours = shapes.iter().flatten();
        contours
            .map(|it| area(&Vec::from_iter(it.iter().map(Point::in_meters))))
            .sum()
    };
    let strip = region::merged(strip);
    let looks_like_metal =
        size(&region::inside(&strip, &region::merged(ground))) > size(&strip) / 2.0;
    match (asked, looks_like_metal) {
        (Tone::Metal, false) => {
            warnings.push("the ground's shapes are taken as openings, since most of the top metal has none under it, and are written as metal. If they are metal, give --drawn-ground metal".to_owned());
            return Tone::Openings;
        }
        (Tone::Openings, true) => warnings.push(
            "the ground's shapes are taken as openings, though they lie under most of the top metal. If they are metal, give --drawn-ground metal".to_owned(),
        ),
        _ => {}
    }
    asked
}

/// What a user must know of the bias that a mask's notes state, if they do, and the one that is `asked`.
fn of_bias(noted: Option<f64>, asked: f64) -> Option<String> {
    match noted {
        Some(held) if held != 0.0 => Some(format!(
            "the mask's notes say that it holds {} of etch bias, so all its metal, your own lines too, is taken to hold that. To draw at finished size, build the cells without a bias",
            Length(held)
        )),
        None if asked != 0.0 => Some(format!(
            "the mask is taken to be at finished size, and gets {} of etch bias. If it holds that already, give --drawn-bias {}",
            Length(asked),
            Length(asked).exact().replace(' ', "")
        )),
        _ => None,
    }
}
