//! Making a spec: from a file, from text, from another spec or key by key. All pass the same checks.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::checked::Checked;
use super::document::{Document, Entry};
use super::file::{SIZE_LIMIT, SpecFile, UNNAMED};
use super::model::Model;
use super::part::Part;
use super::resolve::resolve;
use super::stack::{Layers, layers_from};
use super::validated::{Origin, Spec};
use super::value::Raw;
use crate::base::error::{Error, Result};
use crate::base::text;
use crate::base::units::{Frequency, Impedance, Length};
use crate::coupler::synthesis::Compensation;

/// Builds a [`Spec`] key by key. Setting a key again replaces its value.
///
/// ```
/// use deronde::{Frequency, Length, Spec};
///
/// let spec = Spec::builder()
///     .name("hybrid")
///     .frequency(Frequency::from_ghz(6.0))
///     .coupling_db(3.0)
///     .substrate("alumina-99.6")
///     .height(Length::from_mm(0.635))
///     .set("sweep.points", "401")
///     .build()?;
/// assert_eq!(spec.name(), "hybrid");
/// # Ok::<(), deronde::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SpecBuilder {
    pub(super) document: Document,
}

/// `value` to 15 digits, which sheds the rounding of a change of unit:
/// `Length::from_mm(0.635)` then gives the same bytes as `"0.635 mm"`.
fn quantity(value: f64, unit: &str) -> Raw {
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    Raw::Text(format!("{rounded:?} {unit}"))
}

impl Spec {
    /// Reads the spec at `path`, in UTF-8, UTF-16 or Windows-1252.
    /// Its name defaults to the file's stem. The error holds every problem that it has.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        SpecBuilder::from_file(path)?.build()
    }

    /// Reads a spec from its text. Its name defaults to `coupler`.
    /// The error holds every problem that it has.
    pub fn parse(text: &str) -> Result<Self> {
        text::check_size("the spec", text.len(), SIZE_LIMIT)?;
        let document = Document::parse("<spec>", text)?;
        SpecBuilder { document }.build()
    }

    /// Starts a spec that is made in code.
    pub fn builder() -> SpecBuilder {
        SpecBuilder::default()
    }

    /// A builder that holds the keys of this spec, to change several at once.
    pub fn to_builder(&self) -> SpecBuilder {
        let mut document = Document::clone(&self.origin.document);
        for (path, raw) in &self.origin.changes {
            document.settle();
            document.set(path, raw.clone());
        }
        document.settle();
        SpecBuilder { document }
    }

    /// The spec with one key given or replaced, as by [`SpecBuilder::set`].
    ///
    /// # Errors
    /// If the key or its value is not allowed, by itself or beside the others.
    pub fn with(&self, key: &str, value: &str) -> Result<Self> {
        self.to_builder().set(key, value).build()
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

impl SpecBuilder {
    /// Starts from the keys of the file at `path`, which need not be a whole spec.
    ///
    /// # Errors
    /// If the file cannot be read, or is too far from TOML to make anything of.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let file = SpecFile::read(path.as_ref())?;
        let mut document = Document::parse(&file.path, &file.decoded.text)?;
        if let Some(Entry {
            raw: Some(Raw::Text(name)),
            ..
        }) = document.entries.get("name")
        {
            document.garbled_name = file.warning_about(name.trim());
        }
        document.stem = Some(file.stem);
        document.path = path.as_ref().canonicalize().ok();
        Ok(Self { document })
    }

    fn with(mut self, path: &str, raw: Raw) -> Self {
        self.document.set(path, raw);
        self
    }

    fn with_text(self, path: &str, text: &str) -> Self {
        self.with(path, Raw::Text(text.to_owned()))
    }

    /// Sets any key, named as `table.key` or by itself, to what would follow its `=` in a spec.
    /// A single value needs no quotes: `set("geometry.slot_width", "50 um")`. A part's key is `parts.NAME.KEY`.
    pub fn set(self, key: &str, value: &str) -> Self {
        self.with(key, Raw::typed(value))
    }

    /// The name of the output files and of the cell. The default is `coupler`.
    pub fn name(self, name: &str) -> Self {
        self.with_text("name", name)
    }

    /// How dimensions and performance are computed.
    pub fn model(self, model: Model) -> Self {
        self.with_text("model", model.name())
    }

    /// The centre frequency. Give this or a [`band`](Self::band).
    pub fn frequency(self, frequency: Frequency) -> Self {
        self.with("coupler.frequency", quantity(frequency.0, "Hz"))
    }

    /// The band to design across. Give this or a [`frequency`](Self::frequency).
    pub fn band(self, low: Frequency, high: Frequency) -> Self {
        let edges = vec![quantity(low.0, "Hz"), quantity(high.0, "Hz")];
        self.with("coupler.band", Raw::List(edges))
    }

    /// The coupled port's share of the power that reaches ports 2 and 3, in decibels.
    pub fn coupling_db(self, decibels: f64) -> Self {
        self.with_text("coupler.coupling", &format!("{decibels:?} dB"))
    }

    /// The impedance of the ports. The default is 50 ohm.
    pub fn impedance(self, impedance: Impedance) -> Self {
        self.with("coupler.impedance", quantity(impedance.0, "ohm"))
    }

    /// How the two modes are kept in step. The default is [`Compensation::Slot`].
    pub fn compensation(self, compensation: Compensation) -> Self {
        self.with_text("coupler.compensation", compensation.name())
    }

    /// A substrate by its name in `deronde materials`.
    pub fn substrate(self, material: &str) -> Self {
        self.with_text("substrate.material", material)
    }

    /// The substrate's relative permittivity. It overrides a named substrate's.
    pub fn permittivity(self, permittivity: f64) -> Self {
        self.with_text("substrate.permittivity", &format!("{permittivity:?}"))
    }

    /// The substrate's thickness, without the metal.
    pub fn height(self, height: Length) -> Self {
        self.with("substrate.height", quantity(height.0, "m"))
    }

    /// The metal on both faces, by its name in `deronde materials`.
    /// The default is a perfect, infinitely thin conductor.
    pub fn metal(self, material: &str, thickness: Length) -> Self {
        self.with_text("metal.material", material)
            .with("metal.thickness", quantity(thickness.0, "m"))
    }

    /// The stack alone, which needs no key outside `[substrate]`.
    pub(crate) fn layers(&self) -> Result<Layers> {
        layers_from(&self.document)
    }

    /// `[parts]` alone.
    pub(crate) fn parts(&self) -> Result<Vec<Part>> {
        let keys = Checked::new(&self.document);
        let parts = keys.parts.clone();
        keys.finish(Some(parts))
    }

    /// The spec, or an error with every problem that it has.
    pub fn build(&self) -> Result<Spec> {
        let values = resolve(
            &self.document,
            self.document.stem.as_deref().unwrap_or(UNNAMED),
        )?;
        let origin = Origin {
            document: Arc::new(self.document.clone()),
            changes: Vec::new(),
        };
        Ok(Spec::new(values, origin))
    }
}
