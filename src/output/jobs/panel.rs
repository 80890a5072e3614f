//! A first order that measures the process: its result and its files.

use std::path::Path;

use serde_json::Value;

use super::outcome::{Outcome, Record, Sealed};
use super::package;
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::names::file_stem;
use crate::base::parallel::Pace::Together;
use crate::base::text::printable;
use crate::base::units::Length;
use crate::em::plane::Point;
use crate::formats::gds;
use crate::layout;
use crate::output::folder::{self, Bundle, Kind, Owner};
use crate::output::order::Order;
use crate::output::{dies, json, lock, overview, s_parameters};
use crate::spec::{PanelSpec, SpecBuilder};
use crate::study::panel::{Content, FirstOrder, Variant};

/// A panel whose files are written.
#[derive(Clone, Debug)]
pub struct PanelBuild {
    order: FirstOrder,
    record: Record,
}

impl Session {
    /// Lays couplers out as dies on one blank, with standards for multiline TRL and monitors, and writes their order into `folder`.
    ///
    /// A spec gives its design, and a split for each corner of the etch and the permittivity. A library gives its cells as they are.
    ///
    /// ```
    /// use deronde::{Model, Outcome, Session, SpecBuilder};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let keys = SpecBuilder::from_file("examples/panel/first_order.toml")?.set("coupling", "6 dB");
    /// let panel = Session::new().panel(&keys.model(Model::CrossSection), out)?;
    /// assert!(panel.dies().any(|(name, _)| name == "THRU"));
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a design cannot be met, a library's cells differ in their substrate or process, the blank is too small, or
    /// a file cannot be written. Nothing is written then.
    pub fn panel(&self, keys: &SpecBuilder, folder: impl AsRef<Path>) -> Result<PanelBuild> {
        let (folder, panel) = (folder.as_ref(), PanelSpec::of(keys)?);
        let (stem, of_file) = (file_stem(&panel.name), panel.warnings.clone());
        let refused = |mut error: Error| {
            self.warn(&error.warnings);
            // Markers would be of one coupler, and not of the panel.
            error.markers = None;
            folder::refused(
                error,
                Owner {
                    kind: Kind::Panel,
                    stem: &stem,
                },
                folder,
            )
        };
        self.warn(&of_file);
        let order = self
            .run(|progress| FirstOrder::new(panel, &self.cache, progress))
            .map_err(refused)?;
        let mut built = PanelBuild {
            record: Record {
                judged: Some((order.mask.fab.name.clone(), order.assessment.clone())),
                files: Vec::new(),
                warnings: [&of_file[..], &order.mask.warnings].concat(),
            },
            order,
        };
        let written = self
            .run(|_| built.bundle())
            .map_err(refused)?
            .deliver(folder)?;
        built.record.warnings.extend(written.warnings);
        built.record.files = written.files;
        self.warn(&built.record.warnings[of_file.len()..]);
        Ok(built)
    }
}

impl PanelBuild {
    /// Each die's name, from the top left, with the lower left corner of its outline.
    pub fn dies(&self) -> impl Iterator<Item = (&str, layout::Point)> {
        self.order
            .dies
            .iter()
            .map(|it| (it.name.as_str(), it.outline.min))
    }

    /// The width and the height of the blank, whose centre is the origin.
    pub fn blank(&self) -> (Length, Length) {
        self.order.mask.master.frame.size().map(Length).into()
    }

    fn bundle(&self) -> Result<Bundle> {
        let first = &self.order;
        let order = Order {
            verdict: Some(dies::verdicts(first)),
            subject: "A panel of de Ronde couplers and their test structures",
            origin: "at the blank's centre",
            tables: vec![dies::cutting(first), dies::standards(first)],
            ..Order::of_mask(&first.mask)
        };
        let (mut bundle, _) = order.files(Kind::Panel)?;
        // Each name stands in the free corner of its die.
        let names = first.dies.iter().map(|die| {
            let [width, height] = die.outline.size();
            let place = if matches!(die.content, Content::Coupler(_)) {
                (0.2, 0.88)
            } else {
                (0.5, 0.2)
            };
            (
                die.name.clone(),
                die.outline.min.in_meters() + Point::new(place.0 * width, place.1 * height),
            )
        });
        bundle.add(
            "svg",
            overview::file(&order, &Vec::from_iter(names)).into_bytes(),
        );
        bundle.add("dies.csv", dies::file(first)?);
        bundle.add("json", json::versioned(self.document()).into_bytes());
        let own_files = |variant: &Variant| -> Result<[(String, Vec<u8>); 2]> {
            let (design, stem) = (&variant.design, dies::stem(first, variant));
            let lock = lock::file(design, &gds::file(design.mask(), None, design.spec())?);
            Ok([("lock.toml", lock), ("s4p", s_parameters::file(design)?)]
                .map(|(ending, text)| (format!("{stem}.{ending}"), text.into_bytes())))
        };
        for files in Together.try_map(&first.variants, own_files)? {
            bundle.extend(files);
        }
        Ok(bundle)
    }
}

impl Sealed for PanelBuild {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        let mut document = package::document(&self.order.mask);
        dies::add_to(&mut document, &self.order);
        document
    }
}

impl Outcome for PanelBuild {
    fn summary(&self) -> String {
        let (order, (width, height)) = (&self.order, self.blank());
        let couplers = order
            .dies
            .iter()
            .filter(|it| matches!(it.content, Content::Coupler(_)))
            .count();
        format!(
            "{}: {couplers} couplers and {} other dies on a blank of {width} by {height}\n{}{}{}{}",
            printable(&order.mask.fab.name),
            order.dies.len() - couplers,
            self.record.verdict(),
            dies::couplers(order).text(),
            dies::standards(order).text(),
            self.record.written(|_| true)
        )
    }

    fn strict_failure(&self) -> Option<Error> {
        let order = &self.order;
        order
            .assessment
            .unless_passed(&order.mask.fab.name)
            .or_else(|| {
                let miss = order.variants.iter().find_map(Variant::miss)?;
                Some(Error::unmet(
                    miss,
                    "choose a finer process or looser limits, or leave out --strict",
                ))
            })
    }
}
