//! The mesh with its ports, and the current on it.

use super::overlay::{self, Kind};
use super::view::{View, WIDTH};
use crate::base::markup::{Markup, markup};
use crate::base::units::Length;
use crate::em::conformal::Patch;
use crate::formats::layers::style;
use crate::spec::Layer;

/// From the weakest to the strongest, [`STEP_DB`] apart.
const COLORS: [&str; 10] = [
    "#440154", "#482878", "#3e4989", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6ece58",
    "#b5de2b", "#fde725",
];
const STEP_DB: f64 = 4.0;

impl<'a> View<'a> {
    fn cells<'p>(&self, patches: impl Iterator<Item = &'p Patch>) -> String {
        patches.map(|it| self.path(&it.corners)).collect()
    }

    fn layer(&self, is_opening: bool) -> impl Iterator<Item = &'a Patch> + Clone {
        self.found
            .patches
            .iter()
            .filter(move |it| it.is_opening == is_opening)
    }

    /// `body`, under the `own` kinds and those of every picture, and over their legend and `scale`.
    fn figure(&self, title: &str, mut body: Markup, own: Vec<Kind>, scale: Markup) -> Markup {
        let ((common, names), mut legend, mut x) = (overlay::of(self), scale, 10.0);
        for kind in own.iter().chain(&common) {
            body += markup!("<path d=\"{}\" {}/>\n", kind.path, kind.style);
            let sample = if kind.is_area {
                "46h16v14h-16Z"
            } else {
                "53h16"
            };
            legend += markup!(
                "<path d=\"M{:.0},{}\" {}/><text x=\"{:.0}\" y=\"58\">{}</text>\n",
                x,
                sample,
                kind.style,
                x + 21.0,
                kind.name
            );
            x += 38.0 + 7.2 * kind.name.len() as f64;
        }
        // A round length of about a fifth of the width.
        let bar = 10f64.powf((WIDTH / 4.0 / self.scale).log10().floor());
        markup!(
            "<figure class=\"drawing\"><svg viewBox=\"0 0 {} {:.0}\" role=\"img\" aria-label=\"{}\" font-size=\"14\" fill=\"var(--ink)\" stroke-linejoin=\"round\">\n{}{}\
             <g transform=\"translate(0 {:.0})\"><path d=\"M10,12h{:.1}\" stroke=\"var(--ink)\" stroke-width=\"2\"/><text x=\"10\" y=\"30\">{}</text>\n{}</g></svg></figure>\n",
            WIDTH,
            self.height + 68.0,
            title,
            body,
            names,
            self.height,
            bar * self.scale,
            Length(bar).to_string(),
            legend
        )
    }

    pub fn mesh(&self) -> Markup {
        let kinds =
            [(Layer::Slot, "Ground opening"), (Layer::Strip, "Top metal")].map(|(layer, name)| {
                Kind {
                    name,
                    style: markup!(
                        "fill=\"{0}\" fill-opacity=\"0.3\" stroke=\"{0}\" stroke-width=\"0.6\"",
                        style(layer).color
                    ),
                    path: self.cells(self.layer(layer == Layer::Slot)),
                    is_area: true,
                }
            });
        let kinds = kinds.into_iter().filter(|kind| !kind.path.is_empty());
        self.figure(
            "The mesh and the ports",
            Markup::default(),
            kinds.collect(),
            Markup::default(),
        )
    }

    /// The current on the top metal, or the field in the openings. `None` if there is none.
    pub fn strength(&self, is_opening: bool) -> Option<Markup> {
        // The very strongest cells are specks at corners, so the scale ends a little under them.
        let mut all = Vec::from_iter(self.layer(is_opening).map(|it| it.strength));
        all.sort_by(f64::total_cmp);
        let top = *all.get(all.len() * 97 / 100).filter(|it| **it > 0.0)?;
        let level = |patch: &Patch| {
            (COLORS.len() as f64 + 20.0 * (patch.strength / top).log10() / STEP_DB)
                .clamp(0.0, COLORS.len() as f64 - 1.0) as usize
        };
        let mut body = markup!(
            "<path d=\"{}\" fill=\"var(--rule)\"/>\n",
            self.cells(self.layer(!is_opening))
        );
        let mut legend = Markup::default();
        for (place, color) in COLORS.into_iter().enumerate() {
            let (cells, x) = (
                self.cells(self.layer(is_opening).filter(|it| level(it) == place)),
                520.0 + 32.0 * place as f64,
            );
            body += markup!(
                "<path d=\"{0}\" fill=\"{1}\" stroke=\"{1}\" stroke-width=\"0.5\"/>\n",
                cells,
                color
            );
            legend += markup!(
                "<rect x=\"{}\" y=\"4\" width=\"32\" height=\"12\" fill=\"{}\"/>",
                x,
                color
            );
        }
        for (x, text) in [
            (520.0, format!("−{} dB", STEP_DB * COLORS.len() as f64)),
            (840.0, "0 dB".to_owned()),
        ] {
            legend += markup!(
                "<text x=\"{}\" y=\"33\" text-anchor=\"middle\">{}</text>\n",
                x,
                text
            );
        }
        Some(self.figure(
            if is_opening {
                "The field in the openings"
            } else {
                "The current"
            },
            body,
            Vec::new(),
            legend,
        ))
    }
}
