//! What a design says of its launches: their match, and what stands in the way of fitting connectors or probes.

use super::finished::Design;
use super::matching::{Match, return_loss_limit};
use crate::base::units::{Frequency, Length};
use crate::layout::{CONNECTOR_NAME, Launches};
use crate::spec::{Launch, LaunchOptions};

/// The thickest board that the usual connector is reported to take, in metres.
const THICKEST: f64 = 1.57e-3;

impl Design {
    /// The faults of its launches, as clauses.
    pub(crate) fn launch_faults(&self) -> Vec<String> {
        let Some(launches) = self.layout().launches() else {
            return Vec::new();
        };
        let thickness = self.spec().thickness_over_metal();
        let too_thick = (launches.fit_usual_connector && thickness > THICKEST + 1e-9).then(|| {
            format!(
                "the board is {:.4} thick over its metal, and the {CONNECTOR_NAME} that its pads are drawn for is reported to take at most {}: \
                 choose a connector with the same pads for a thicker board, or a thinner board",
                Length(thickness),
                Length(THICKEST)
            )
        });
        launches
            .faults
            .iter()
            .cloned()
            .chain(too_thick)
            .chain(self.mismatch(launches))
            .collect()
    }

    /// The match of one of its launches, if that is simulated.
    pub(crate) fn launch_match(&self) -> Option<Match> {
        self.launch.as_ref()?.as_ref().ok().copied()
    }

    /// If a launch reflects more, by itself, than the whole coupler may.
    fn mismatch(&self, launches: &Launches) -> Option<String> {
        let (spec, limit) = (self.spec(), return_loss_limit(self.spec()));
        let found = match self.launch.as_ref()? {
            Ok(found) => Some(found).filter(|it| it.return_loss < limit)?,
            Err(error) => {
                let cause = &error.diagnostics[0];
                return Some(format!(
                    "the launches cannot be simulated, so their match is not known: {}; {}",
                    cause.message(),
                    cause.help()
                ));
            }
        };
        let given = |(size, _): &(usize, _)| {
            spec.layout
                .board
                .is_some_and(|it| it.launch.sizes[*size].is_some())
        };
        let feed = self.geometry().feed_width();
        let pin = self
            .layout_options()
            .board
            .and_then(|it| it.launch.sizes[LaunchOptions::PIN]);
        let remedy = if spec.locked_mask.is_some() {
            "a lock file keeps its launches, so change the original spec and build that".to_owned()
        } else if let Some((size, _)) = launches.lone.free.filter(given) {
            format!(
                "leave out {}, which is then tuned",
                LaunchOptions::SIZES[size]
            )
        } else if pin.is_some_and(|pin| pin > feed.0) {
            format!(
                "for a connector with a finer pin, set layout.pin_pad_width to the feed's {feed:.3} or less"
            )
        } else {
            "try a thinner substrate, or another layout.pad_pitch, pad_length or via_diameter"
                .to_owned()
        };
        Some(format!(
            "each launch has a return loss of only {:.1} dB at {:.4}, where the coupler's limit is {limit} dB. \
             It lies beyond the reference planes, so the verdict leaves it out: {remedy}",
            found.return_loss,
            Frequency(found.frequency)
        ))
    }

    /// What a reader of the board's S-parameters must know of its launches.
    pub(crate) fn launch_note(&self) -> Option<String> {
        let launches = self.layout().launches()?;
        let (end, body) = match launches.kind {
            Launch::Probe => ("probe's tips", "The probe itself"),
            _ if launches.reach_the_edge => ("board's edge", "The connector's body"),
            _ => ("line's end", "The connector's body"),
        };
        let own = match (self.launch_match(), self.spec().band) {
            (Some(found), band) => format!(
                "One launch is simulated by itself, with its pads and vias, up to the {end}: its return loss is {:.1} dB at {:.4}{}. \
                 {body} is not simulated. The S-parameters leave the launches out.",
                found.return_loss,
                Frequency(found.frequency),
                band.map_or("", |_| ", the worst in the band")
            ),
            (None, _) => {
                "The launches are not simulated, and the S-parameters leave them out.".to_owned()
            }
        };
        Some(format!("{own} {}", launches.planes()))
    }
}
