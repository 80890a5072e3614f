//! Second opinions on a finished design.

use std::path::Path;
use std::process::Command;

use deronde::{Design, SpecBuilder};
use serde_json::Value;

/// At the centre frequency.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    pub coupling_db: f64,
    /// The worse of return loss and isolation.
    pub matched_db: f64,
}

impl Figures {
    pub fn of(design: &Design) -> Self {
        let center = design.center();
        Self {
            coupling_db: center.coupling_db(),
            matched_db: center.return_loss_db().min(center.isolation_db()),
        }
    }
}

/// Each length in one object of a design's JSON, by its name and in micrometres.
fn lengths(object: &Value) -> impl Iterator<Item = (&str, f64)> {
    let entries = object.as_object().into_iter().flatten();
    entries.filter_map(|(key, value)| Some((key.strip_suffix("_um")?, value.as_f64()?)))
}

fn json(design: &Design) -> Value {
    serde_json::to_value(design).expect("a design has JSON")
}

pub fn on_denser_mesh(design: &Design, spec: &SpecBuilder) -> deronde::Result<Figures> {
    let json = json(design);
    let pins = lengths(&json["geometry"]).filter(|it| it.0 != "slot_length");
    let pinned = pins.fold(spec.clone(), |spec, (key, um)| {
        spec.set(&format!("geometry.{key}"), &format!("{um} um"))
    });
    let dense = deronde::design(&pinned.set("solver.mesh", "1.4").build()?)?;
    Ok(Figures::of(&dense))
}

pub fn of_other_solver(design: &Design) -> Figures {
    let json = json(design);
    let (spec, backing) = (&json["spec"], &json["spec"]["backing"]);
    let sizes = [spec, &json["geometry"], &json["housing"]]
        .into_iter()
        .flat_map(lengths)
        .chain(lengths(backing).map(|it| ("backing_height", it.1)))
        .chain([("feed_length", design.layout().ports()[0].y().um())])
        .map(|(key, um)| (format!("{key}_mm"), um / 1e3));
    let numbers = ["frequency_ghz", "permittivity", "permittivity_in_plane"]
        .map(|key| (key, &spec[key]))
        .into_iter()
        .chain([("backing_permittivity", &backing["permittivity"])])
        .filter_map(|(key, value)| Some((key.to_owned(), value.as_f64()?)));
    let (keys, values): (Vec<_>, Vec<_>) = sizes
        .chain(numbers)
        .map(|(key, value)| (key, value.to_string()))
        .unzip();
    let table = tempfile::NamedTempFile::new().expect("a temporary file should be available");
    let text = format!("name,{}\nmask,{}\n", keys.join(","), values.join(","));
    std::fs::write(&table, text).expect("the file should be writable");
    let run = Command::new("python3")
        .arg("-B")
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/design_sample/planar.py"))
        .arg(table.path())
        .env("OPENBLAS_NUM_THREADS", "1")
        .output()
        .expect("python3 should be installed");
    let printed = String::from_utf8_lossy(&run.stdout);
    let found = printed.trim().split(',').filter_map(|it| it.parse().ok());
    let [coupling_db, s11, s41] = Vec::<f64>::from_iter(found)[..] else {
        panic!("{}", String::from_utf8_lossy(&run.stderr));
    };
    Figures {
        coupling_db,
        matched_db: -20.0 * s11.max(s41).log10(),
    }
}
