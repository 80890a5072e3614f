//! The order for a mask that the user drew: its options, its result and its files.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::outcome::{Outcome, Record, Sealed};
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::names::file_stem;
use crate::base::text::printable;
use crate::base::units::Length;
use crate::em::plane::{Point, most};
use crate::formats::mask_file;
use crate::output::carrier::Carrier;
use crate::output::folder::{self, Bundle, Kind, Owner};
use crate::output::json::{self, number};
use crate::output::order::Order;
use crate::output::table::counted;
use crate::output::tables::rules;
use crate::output::{overview, parts_list};
use crate::spec::{Fabrication, Layer, SpecBuilder, Tone};
use crate::study::composed::{self, Composed, Stated};

/// The options of [`Session::package`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PackageOptions {
    stated: Stated,
}

impl PackageOptions {
    /// Takes the only top cell, in the tone and with the bias that its notes state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes this cell.
    pub fn cell(mut self, name: impl Into<String>) -> Self {
        self.stated.cell = Some(name.into());
        self
    }

    /// Whether the shapes on the ground's layer are its metal, and not its openings, whatever the mask's notes say.
    pub fn drawn_as_metal(mut self, is_metal: bool) -> Self {
        self.stated.ground = Some(if is_metal {
            Tone::Metal
        } else {
            Tone::Openings
        });
        self
    }

    /// The etch bias that the mask already holds, whatever its notes say.
    pub fn drawn_bias(mut self, bias: Length) -> Self {
        self.stated.bias = Some(bias.0);
        self
    }
}

/// The order for a mask file, whose files are written.
#[derive(Clone, Debug)]
pub struct MaskPackage {
    mask: Composed,
    cell: String,
    /// The tone and the bias that the file was taken to have.
    drawn: (Tone, f64),
    reading: Option<String>,
    other_layers: Vec<String>,
    record: Record,
}

impl Session {
    /// Checks a GDS or DXF file, and writes into `folder` what [`build`](Self::build) writes for the fab, under the file's stem.
    ///
    /// `spec` needs only `[substrate]`. Its `[output]` gives the tone and the etch bias to write. The mask is read
    /// in the tone and with the bias that its cells' notes state, and without any as being at finished size.
    ///
    /// ```
    /// use deronde::{Model, Outcome, PackageOptions, Session, Spec};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let session = Session::new();
    /// let spec = Spec::from_file("examples/laminate_6db.toml")?.with_model(Model::ClosedForm);
    /// let mask = session.build(&spec, out)?.files()[0].clone();
    /// let keys = spec.to_builder().set("output.mirror_back", "true");
    /// let order = session.package(mask, &keys, out.join("order"), &PackageOptions::new())?;
    /// assert!(order.files().iter().any(|it| it.ends_with("laminate_6db.back.gds")));
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the spec or the mask cannot be read, the mask breaks a rule, or a file cannot be written or would replace the mask.
    /// Nothing is written then.
    pub fn package(
        &self,
        mask: impl AsRef<Path>,
        spec: &SpecBuilder,
        folder: impl AsRef<Path>,
        options: &PackageOptions,
    ) -> Result<MaskPackage> {
        let (path, folder) = (mask.as_ref(), folder.as_ref());
        let fab = Fabrication::of(spec, &printable(&mask_file::stem(path)))?;
        if options
            .stated
            .bias
            .is_some_and(|it| !(-5e-4..=5e-4).contains(&it))
        {
            return Err(Error::input(
                "the bias that the mask holds is out of range",
                "give from -500 um to 500 um",
            ));
        }
        self.warn(&fab.warnings);
        let owner = Owner {
            kind: Kind::Package,
            stem: &file_stem(&fab.name),
        };
        let refused = |error| folder::refused(error, owner, folder);
        let read = self.run(|_| composed::read(path, &options.stated, &fab))?;
        self.warn(&read.warnings);
        let (drawn, told) = ((read.drawn.ground, read.drawn.bias), read.warnings.len());
        let mask = self
            .run(|_| Composed::new(read.drawn, None, fab, read.warnings))
            .map_err(refused)?;
        let order = Order::of_mask(&mask);
        let (mut bundle, _) = order.files(Kind::Package).map_err(refused)?;
        bundle.add("svg", picture(&order).into_bytes());
        protect(
            &bundle,
            folder,
            [path.canonicalize().ok(), mask.fab.path.clone()],
        )?;
        let written = bundle.deliver(folder)?;
        let tight = order.carriers.iter().filter_map(Carrier::overlap);
        let warnings = Vec::from_iter(
            mask.warnings
                .iter()
                .cloned()
                .chain(tight)
                .chain(written.warnings),
        );
        self.warn(&warnings[told..]);
        Ok(MaskPackage {
            record: Record {
                judged: None,
                files: written.files,
                warnings: [&mask.fab.warnings[..], &warnings].concat(),
            },
            mask,
            cell: read.cell,
            drawn,
            reading: read.reading,
            other_layers: read.other_layers,
        })
    }
}

/// With its ports, its parts and the numbers of its pockets.
fn picture(order: &Order<'_>) -> String {
    let ports = order
        .master
        .labels
        .iter()
        .filter(|it| it.layer == Layer::Ports);
    let is_free = |name: &String| order.parts.iter().all(|it| !it.ports.contains(name));
    let ports = ports
        .filter(|it| is_free(&it.text))
        .map(|it| (it.text.clone(), it.at.in_meters()));
    let parts = order.parts.iter().filter(|it| it.is_on_top);
    let parts = parts.filter_map(|it| Some((it.name.clone(), it.center?)));
    let pockets = order.carriers.iter().zip(1..).map(|(carrier, number)| {
        let top = most(carrier.pocket.corners().iter().map(|corner| corner.im));
        (
            format!("pocket {number}"),
            Point::new(carrier.pocket.center.re, top),
        )
    });
    overview::file(order, &Vec::from_iter(ports.chain(parts).chain(pockets)))
}

/// Refuses to write over one of the `inputs`, whose links are resolved.
fn protect(bundle: &Bundle, folder: &Path, inputs: [Option<PathBuf>; 2]) -> Result<()> {
    let paths = bundle.files().map(|(name, _)| folder.join(name));
    let is_input = |path: &PathBuf| {
        path.canonicalize()
            .is_ok_and(|real| inputs.contains(&Some(real)))
    };
    paths.into_iter().find(is_input).map_or(Ok(()), |path| {
        Err(Error::input(
            format!(
                "the order would replace its own input, {}",
                printable(&path.to_string_lossy())
            ),
            "give -o another folder",
        ))
    })
}

impl MaskPackage {
    /// The width and the height of the outline, or of the rectangle around a mask that has none.
    pub fn size(&self) -> (Length, Length) {
        self.mask.master.frame.size().map(Length).into()
    }

    /// x and y of the centre of each pocket in the carrier, in the order of their numbers.
    pub fn pockets(&self) -> impl Iterator<Item = (Length, Length)> {
        let pockets = self.mask.pockets.iter();
        pockets.map(|(pocket, _)| (Length(pocket.center.re), Length(pocket.center.im)))
    }
}

/// The keys of the JSON that every order of a composed mask has.
pub(super) fn document(mask: &Composed) -> Value {
    let um = |meters: f64| number(meters * 1e6);
    let pockets = mask.pockets.iter().map(|(pocket, gap)| {
        json!({
            "x_um": um(pocket.center.re),
            "y_um": um(pocket.center.im),
            "length_um": um(pocket.length),
            "width_um": um(pocket.width),
            "depth_um": um(pocket.depth),
            "angle_deg": number(((pocket.direction.arg().to_degrees() * 1e3).round() / 1e3).rem_euclid(180.0)),
            "clearance_um": um(*gap),
        })
    });
    json!({
        "name": mask.fab.name,
        "size_um": mask.master.frame.size().map(um),
        "rules": mask.rules.iter().map(json::rule).collect::<Value>(),
        "violations": mask.violations.iter().map(json::violation).collect::<Value>(),
        "holes": mask.master.holes(&mask.fab).len(),
        "pockets": pockets.collect::<Value>(),
        "parts": parts_list::document(&mask.parts),
    })
}

impl Sealed for MaskPackage {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        let mut document = document(&self.mask);
        document["cell"] = self.cell.as_str().into();
        document["drawn_ground"] = self.drawn.0.name().into();
        document["drawn_bias_um"] = number(self.drawn.1 * 1e6);
        document["other_layers"] = self.other_layers.as_slice().into();
        document
    }
}

impl Outcome for MaskPackage {
    fn summary(&self) -> String {
        let (mask, (width, height)) = (&self.mask, self.size());
        let state = |ground: Tone, bias: f64| match bias {
            0.0 => format!("ground as {}, at finished size", ground.name()),
            _ => format!(
                "ground as {}, with {} of etch bias",
                ground.name(),
                Length(bias)
            ),
        };
        format!(
            "Cell {}, {width} by {height}, with {}, {} and {}\nRead:    {}\nWritten: {}\n{}\n{}{}",
            printable(&self.cell),
            counted(mask.master.holes(&mask.fab).len(), "via"),
            counted(mask.pockets.len(), "pocket"),
            counted(mask.parts.len(), "part"),
            state(self.drawn.0, self.drawn.1),
            state(mask.fab.output.ground, mask.fab.output.etch_bias),
            self.reading
                .as_ref()
                .map_or(String::new(), |it| format!("{it}\n")),
            rules(true, &mask.rules, &mask.fab.process).text(),
            self.record.written(|_| true)
        )
    }
}
