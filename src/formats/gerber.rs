//! Gerber, with a job file and a drill file. It shows finished copper, so it has no etch bias.
//!
//! The X2 attributes stand in the standard's comment form, which a reader from before X2 skips.

use serde_json::{Value, json};

use super::excellon;
use super::writing::encoding_failed;
use crate::base::error::{Error, Result};
use crate::base::names::file_stem;
use crate::base::text::checksum;
use crate::em::plane::shown;
use crate::layout::mask::{Hole, Master};
use crate::layout::{Bounds, Point, Polygon};
use crate::spec::plies::Ply;
use crate::spec::process::Rule;
use crate::spec::thickness::SOLDER_MASK;
use crate::spec::{Fabrication, Layer};

const FOLDER: &str = "gerber";
/// The ending of the resistive film's file.
pub(crate) const FILM: &str = "gtr";
const PROGRAM: &str = "deronde";
const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The format demands a revision, and a spec has none.
const REVISION: &str = "1";
/// The width of the line whose middle is the board's edge, in millimetres.
const PROFILE_PEN: f64 = 0.1;

/// The picture in one file.
struct Image {
    extension: String,
    function: String,
    /// `Positive` where drawn shapes are material, and `Negative` where they are its absence.
    polarity: &'static str,
    commands: String,
}

/// Each file's name, relative to the output folder, and its contents.
pub(crate) fn files(master: &Master, fab: &Fabrication) -> Result<Vec<(String, Vec<u8>)>> {
    let (master, layers) = (master.biased(0.0, fab)?, fab.copper_layers());
    let (finish, drills) = (&master.finish, drills(&master, fab)?);
    let copper = |number: usize| {
        let metal = match number {
            1 => master.polygons(Layer::Strip).to_vec(),
            2 => master.ground(fab),
            _ => master.lower_plane(fab),
        };
        let side = match number {
            1 => "Top",
            _ if number == layers => "Bot",
            _ => "Inr",
        };
        Image::of_material(
            &copper_extension(number, layers),
            &format!("Copper,L{number},{side}"),
            regions("Conductor", &metal),
        )
    };
    let mut images = Vec::from_iter((1..=layers).map(copper));
    images.extend([
        solder_mask("gts", "Soldermask,Top", &finish.bare[0]),
        solder_mask("gbs", "Soldermask,Bot", &finish.bare[1]),
        profile(&master),
    ]);
    for (extension, function, shapes) in [
        ("gtp", "Paste,Top", &finish.paste[0][..]),
        ("gbp", "Paste,Bot", &finish.paste[1]),
        ("gto", "Legend,Top", &finish.legend),
        (
            FILM,
            "Other,ResistiveFilm",
            master.polygons(Layer::Resistor),
        ),
    ] {
        images.extend(
            (!shapes.is_empty())
                .then(|| Image::of_material(extension, function, regions("Material", shapes))),
        );
    }
    let (stem, id) = (file_stem(&fab.name), project_id(&fab.name, &images));
    let job = serde_json::to_string_pretty(&job(fab, master.frame, &id, &stem, &images))
        .map_err(|cause| encoding_failed("Gerber job", cause))?;
    let texts = images
        .iter()
        .map(|image| (&*image.extension, file(image, &fab.name, &id)))
        .chain((!drills.is_empty()).then(|| ("drl", excellon::file(drills.into_iter(), layers))))
        .chain([("gbrjob", job + "\n")]);
    Ok(texts
        .map(|(extension, text)| (format!("{FOLDER}/{stem}.{extension}"), text.into_bytes()))
        .collect())
}

/// Each diameter in nanometres, with its holes.
fn drills(master: &Master, fab: &Fabrication) -> Result<Vec<(i32, Vec<Point>)>> {
    let drill = |(diameter, centers): (Option<i32>, Vec<Point>)| match diameter {
        Some(diameter) => Ok((diameter, centers)),
        None => Err(Error::unmet(
            format!(
                "the via at {} is not round, so no drill makes it",
                shown(centers[0].in_meters())
            ),
            "draw each via of a circuit board as a circle of its finished size, apart from the others",
        )),
    };
    Hole::by_size(&master.holes(fab))
        .into_iter()
        .map(drill)
        .collect()
}

/// The ending of the file of copper layer `number`, counted from 1 at the top of a board that has `layers`.
pub(crate) fn copper_extension(number: usize, layers: usize) -> String {
    match number {
        1 => "gtl".to_owned(),
        _ if number == layers => "gbl".to_owned(),
        _ => format!("g{number}"),
    }
}

impl Image {
    fn of_material(extension: &str, function: &str, commands: String) -> Self {
        Self {
            extension: extension.to_owned(),
            function: function.to_owned(),
            polarity: "Positive",
            commands,
        }
    }
}

fn solder_mask(extension: &str, function: &str, openings: &[Polygon]) -> Image {
    Image {
        polarity: "Negative",
        ..Image::of_material(extension, function, regions("Material", openings))
    }
}

/// Each outline, or without any the frame.
fn profile(master: &Master) -> Image {
    let frame = [master.frame.polygon()];
    let outlines = Some(master.polygons(Layer::Outline)).filter(|it| !it.is_empty());
    let edge = String::from_iter(
        outlines
            .unwrap_or(&frame)
            .iter()
            .map(|it| contour(it.points())),
    );
    let commands =
        format!("G04 #@! TA.AperFunction,Profile*\n%ADD10C,{PROFILE_PEN}*%\nD10*\n{edge}");
    Image::of_material("gko", "Profile,NP", commands)
}

/// One dark region a polygon. Readers take a file without an aperture for the obsolete RS-274-D,
/// so one is defined, though regions use none.
fn regions<'a>(function: &str, polygons: impl IntoIterator<Item = &'a Polygon>) -> String {
    let region = |polygon: &Polygon| format!("G36*\n{}G37*\n", contour(polygon.points()));
    let regions: String = polygons.into_iter().map(region).collect();
    format!("G04 #@! TA.AperFunction,{function}*\n%ADD10C,{PROFILE_PEN}*%\nD10*\n{regions}")
}

/// A closed path. With six decimals of a millimetre, a coordinate is a count of nanometres.
fn contour(points: &[Point]) -> String {
    let step = |(at, point): (usize, &Point)| {
        let operation = if at == 0 { "D02" } else { "D01" };
        format!("X{}Y{}{operation}*\n", point.x, point.y)
    };
    let closed = points.iter().chain(points.first());
    closed.enumerate().map(step).collect()
}

fn file(image: &Image, name: &str, id: &str) -> String {
    let Image {
        function,
        polarity,
        commands,
        ..
    } = image;
    format!(
        "G04 #@! TF.GenerationSoftware,{PROGRAM},{PROGRAM},{VERSION}*\n\
         G04 #@! TF.ProjectId,{name},{id},{REVISION}*\n\
         G04 #@! TF.Part,Single*\n\
         G04 #@! TF.SameCoordinates,{id}*\n\
         G04 #@! TF.FileFunction,{function}*\n\
         G04 #@! TF.FilePolarity,{polarity}*\n\
         %FSLAX46Y46*%\n%MOMM*%\n%LPD*%\nG01*\n\
         {commands}G04 #@! TD*\nM02*\n",
        name = field(name),
    )
}

/// `text` as one field of an attribute, in ASCII.
fn field(text: &str) -> String {
    let escaped = |c: char| match c {
        ' '..='~' if !"%*,\\".contains(c) => c.to_string(),
        ..='\u{ffff}' => format!("\\u{:04X}", u32::from(c)),
        _ => format!("\\U{:08X}", u32::from(c)),
    };
    text.chars().map(escaped).collect()
}

/// A GUID in the form of version 4, from the checksum of the name and the pictures. Files of
/// two different boards then never claim to belong together.
fn project_id(name: &str, images: &[Image]) -> String {
    let pictures = images.iter().flat_map(|image| image.commands.bytes());
    let hex = checksum(&Vec::from_iter(name.bytes().chain(pictures)));
    let [a, b, c, d, e] = [0..8, 8..12, 13..16, 17..20, 20..32].map(|digits| &hex[digits]);
    format!("{a}-{b}-4{c}-8{d}-{e}")
}

fn job(
    fab: &Fabrication,
    Bounds { min, max }: Bounds,
    id: &str,
    stem: &str,
    images: &[Image],
) -> Value {
    let span = |from: i32, to: i32| (f64::from(to) - f64::from(from)) / 1e6;
    let rule = |rule| fab.process.value(rule).map(millimeters);
    let sides = &["Outer", "Inner"][..1 + usize::from(fab.copper_layers() > 2)];
    let rules = |layers: &&str| {
        known(json!({
            "Layers": layers,
            "MinLineWidth": rule(Rule::MinWidth),
            "TrackToTrack": rule(Rule::MinGap),
            "RegionToRegion": rule(Rule::MinGap),
        }))
    };
    let attributes = |image: &Image| {
        json!({
            "Path": format!("{stem}.{}", image.extension),
            "FileFunction": image.function,
            "FilePolarity": image.polarity,
        })
    };
    json!({
        "Header": {
            "GenerationSoftware": { "Vendor": PROGRAM, "Application": PROGRAM, "Version": VERSION },
        },
        "GeneralSpecs": {
            "ProjectId": { "Name": fab.name, "GUID": id, "Revision": REVISION },
            "Size": { "X": span(min.x, max.x), "Y": span(min.y, max.y) },
            "LayerNumber": fab.copper_layers(),
            "BoardThickness": millimeters(fab.finished_thickness.unwrap_or(fab.thickness_over_metal())),
            "ImpedanceControlled": true,
        },
        "DesignRules": sides.iter().map(rules).collect::<Value>(),
        "FilesAttributes": images.iter().map(attributes).collect::<Value>(),
        "MaterialStackup": stackup(fab),
    })
}

/// The layers from the top down.
fn stackup(fab: &Fabrication) -> Value {
    let copper = (fab.stack.thickness > 0.0).then(|| millimeters(fab.stack.thickness));
    let mask = |name| {
        known(
            json!({ "Type": "SolderMask", "Name": name, "Thickness": fab.finished_thickness.map(|_| millimeters(SOLDER_MASK)) }),
        )
    };
    let ply = |ply: Ply| match ply {
        Ply::Metal(number) => {
            let name = match number {
                1 => "Top copper".to_owned(),
                _ if number == fab.copper_layers() => "Bottom copper".to_owned(),
                _ => format!("Inner copper L{number}"),
            };
            json!({ "Type": "Copper", "Name": name, "Thickness": copper })
        }
        Ply::Dielectric(it) => json!({
            "Type": "Dielectric",
            "Name": it.name,
            "Material": it.material,
            "Thickness": millimeters(it.height),
            "DielectricConstant": it.permittivity,
            "LossTangent": it.loss_tangent,
            "Notes": it.remarks(),
        }),
    };
    let plies = fab.plies().into_iter().map(ply).map(known);
    [mask("Top solder mask")]
        .into_iter()
        .chain(plies)
        .chain([mask("Bottom solder mask")])
        .collect()
}

/// `object` without what the spec leaves open.
fn known(mut object: Value) -> Value {
    if let Some(entries) = object.as_object_mut() {
        entries.retain(|_, value| !value.is_null());
    }
    object
}

/// To the nearest nanometre.
fn millimeters(meters: f64) -> f64 {
    (meters * 1e9).round() / 1e6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_cannot_end_its_command_or_start_another() {
        assert_eq!(field("rev 2.1 <b>"), "rev 2.1 <b>");
        assert_eq!(field("*%,\\\n"), r"\u002A\u0025\u002C\u005C\u000A");
        assert_eq!(field("µ耦📡"), r"\u00B5\u8026\U0001F4E1");
    }
}
