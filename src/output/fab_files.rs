//! The one way from an order to the files for a fab. It is the last step of every job that writes a mask.

use super::carrier;
use super::fab::Notes;
use super::folder::{Bundle, GERBER, GERBER_ZIP, Kind};
use super::order::Order;
use super::parts_list;
use crate::base::error::Result;
use crate::base::names::{cell_name, file_stem};
use crate::formats::{dxf, gds, gerber, lyp, lyrdb, zip};

impl Order<'_> {
    /// All that the fab gets, and the notes among that. The plain GDS file is the first.
    pub fn files(&self, kind: Kind) -> Result<(Bundle, Notes)> {
        let stem = file_stem(&self.fab.name);
        let mut files = self.drawings(&stem)?;
        if self.fab.process.is_pcb() {
            let gerbers = gerber::files(&self.master, &self.fab)?;
            // Makers look for the layers at the top of the archive.
            let subfolder = format!("{GERBER}/");
            let zip = zip::file(gerbers.iter().map(|(name, bytes)| {
                (
                    name.strip_prefix(&subfolder).unwrap_or(name),
                    bytes.as_slice(),
                )
            }))?;
            files.extend(gerbers);
            files.push((format!("{stem}.{GERBER_ZIP}"), zip));
        }
        let named = files
            .iter()
            .map(|(name, bytes)| (name.as_str(), bytes.as_slice()));
        let notes = Notes::new(self, &Vec::from_iter(named));
        let mut bundle = Bundle::new(kind, stem, files);
        bundle.add("fab.txt", notes.text().into_bytes());
        bundle.add("lyp", lyp::file(&self.fab.output).into_bytes());
        if !self.parts.is_empty() {
            bundle.add("parts.csv", parts_list::file(&self.parts)?);
        }
        if !self.violations.is_empty() {
            let markers = lyrdb::file(self.violations, &cell_name(&self.fab.name));
            bundle.add("lyrdb", markers.into_bytes());
        }
        Ok((bundle, notes))
    }

    /// The GDS and DXF files, whose names begin with `stem`. The plain GDS file is the first.
    pub fn drawings(&self, stem: &str) -> Result<Vec<(String, Vec<u8>)>> {
        let (fab, mask) = (&self.fab, self.mask);
        let named = |ending: &str, bytes: Vec<u8>| (format!("{stem}.{ending}"), bytes);

        let back = fab.output.mirror_back.then(|| mask.back(fab));
        let back_panel = back.as_ref().and(self.repeat).map(|panel| panel.back(fab));
        let mut drawings = vec![("", mask, None)];
        drawings.extend(back.as_ref().map(|back| ("back.", back, None)));
        drawings.extend(self.repeat.map(|panel| ("panel.", mask, Some(panel))));
        drawings.extend(
            back.as_ref()
                .zip(back_panel.as_ref())
                .map(|(back, panel)| ("panel.back.", back, Some(panel))),
        );
        let mut files = Vec::new();
        for (kind, mask, panel) in drawings {
            files.push(named(&format!("{kind}gds"), gds::file(mask, panel, fab)?));
            files.push(named(
                &format!("{kind}dxf"),
                dxf::file(mask, panel, &fab.output),
            ));
        }
        if !self.carriers.is_empty() {
            files.push(named(carrier::ENDING, self.carrier()?));
        }
        Ok(files)
    }

    /// The drawing for the machine shop.
    fn carrier(&self) -> Result<Vec<u8>> {
        let mut notes = vec![format!(
            "Carrier for {}, seen from the top. Mill {}, with a flat floor.",
            cell_name(&self.fab.name),
            if self.carriers.len() > 1 {
                "each pocket"
            } else {
                "the pocket"
            }
        )];
        let rows = self.pocket_rows().into_iter();
        notes.extend(rows.map(|(label, text)| format!("{label}: {text}")));
        let pockets = Vec::from_iter(self.carriers.iter().map(|it| it.pocket));
        let finished = self.master.biased(0.0, &self.fab)?;
        Ok(dxf::carrier(&pockets, &finished, &notes, &self.fab.output))
    }
}
