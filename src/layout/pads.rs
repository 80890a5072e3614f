//! The sizes of a launch. Lengths are nanometres.
//!
//! ```text
//!           SMA                       probe
//!   ==[#]==[ | ]==[#]== edge     [o #] [ ] [# o]
//!     [o]  [ | ]  [o]                  / \
//!           \ /                       |   |  <- plane
//!           | |  <- plane
//! ```
//!
//! A feed that is as wide as a connector's pad needs none, and has its plane at its end.

use super::core::{Core, require};
use super::grid::NANO;
use crate::base::error::{Error, Result};
use crate::base::numerics::roots;
use crate::base::units::Length;
use crate::em::lines::{LineModel, Widths};
use crate::em::section::CrossSection;
use crate::spec::process::Rule;
use crate::spec::{Launch, LaunchOptions, Revision, Spec};

/// The edge-launch connector that the default pads fit.
pub(crate) const CONNECTOR_NAME: &str = "Amphenol 132289";
/// The pitch, width and length of its pads, as KiCad's library draws them. They reach the board's edge.
pub(super) const SMA: [f64; 3] = [4.25e6, 1.5e6, 5.08e6];
/// The width of the ground pads that are drawn for it, which leaves room beside a leg.
const SMA_GROUND_WIDTH: f64 = 2e6;
/// Their length in the first revision.
const FIRST_SMA_LENGTH: f64 = 4.5e6;
/// A wider line would come near the connector's body, around the 4.1 mm of its dielectric, and so keeps away from the edge.
const WIDEST_AT_THE_EDGE: f64 = 3.5e6;
/// The ground that stays between the edge and the opening under a pin's pad. It outlasts a router's error.
const BRIDGE: f64 = 0.5e6;
/// The room that two connectors need between their pads.
const SMA_ROOM: f64 = 2e6;
const PROBE_PITCH: f64 = 150e3;
/// A probe pad's width, over the pitch.
const PROBE_PAD: f64 = 0.6;
/// The usual via in a circuit board, and in any other substrate as a share of its height.
const VIA: (f64, f64) = (0.5e6, 0.8);
/// It clears an M3 screw.
const MOUNTING_HOLE: f64 = 3.2e6;
/// How many times the process's least ring a via gets.
const RING_MARGIN: f64 = 1.25;

/// Widths and diameters are even numbers of grid steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pads {
    pub kind: Launch,
    pub revision: Revision,
    pub pitch: f64,
    pub width: f64,
    pub length: f64,
    pub via: f64,
    /// The side of the square of metal that a via needs.
    pub via_land: f64,
    /// Of the mounting holes, or zero.
    pub hole: f64,
    /// The side of a mounting hole's pad.
    pub hole_land: f64,
    pub thru: bool,
    /// The width of the line at its end: that of the signal's pad, or of the feed if there is none.
    pub signal: f64,
    /// The size that may be tuned for a match, as its place in [`LaunchOptions::SIZES`], and its range.
    pub free: Option<(usize, [f64; 2])>,
    /// The length of the taper from the feed to that pad.
    pub taper: f64,
    /// For a connector whose metal reaches the edge.
    pub pin: Option<Pin>,
    /// From the line's middle to the vias'.
    pub via_across: f64,
    /// From the line's middle to the two sides of a ground pad.
    pub ground: [f64; 2],
    /// The least distance between the middles of two launches.
    pub room: f64,
}

/// The place of a connector's pin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    /// The least width of the line under it.
    pub width: f64,
    /// The width of the opening in the ground that gives its pad the ports' impedance, or zero.
    pub opening: f64,
    /// From the line's end to that opening.
    pub bridge: f64,
}

impl Pads {
    /// `None` for bare line ends. `finest` is the narrowest gap that may be drawn.
    pub fn new(
        core: &Core,
        asked: &LaunchOptions,
        spec: &Spec,
        finest: f64,
    ) -> Result<Option<Self>> {
        if asked.kind == Launch::None {
            return Ok(None);
        }
        let (grid, height, is_sma) = (
            core.grid,
            spec.stack.height * NANO,
            asked.kind == Launch::Sma,
        );
        let even = |size: f64| 2.0 * grid.at_least(size / 2.0);
        let rule = |rule| spec.process.value(rule).map(|it| it * NANO);
        let [pitch, width, length, via, hole, pin, opening, signal] =
            asked.sizes.map(|it| it.map(|it| it * NANO));
        let [
            pitch_key,
            width_key,
            length_key,
            via_key,
            hole_key,
            _,
            opening_key,
            signal_key,
        ] = LaunchOptions::SIZES;
        let is_first = asked.revision == Revision::First;
        let finest = even(finest).max(2.0 * grid.step);

        let least_via = rule(Rule::MinVia).unwrap_or(0.0);
        let usual_via = if spec.process.is_pcb() {
            VIA.0
        } else {
            VIA.1 * height
        };
        let via = even(via.unwrap_or(usual_via.max(least_via)));
        require(
            via_key,
            via,
            least_via,
            "the process makes no smaller via",
            "",
        )?;
        let ring = rule(Rule::MinRing).map_or(via / 4.0, |it| RING_MARGIN * it);
        let ring = grid.at_least(ring + (spec.output.etch_bias * NANO).abs()) + grid.step;
        let via_land = via + 2.0 * ring;
        let hole = even(hole.unwrap_or(if is_sma && spec.process.is_pcb() {
            MOUNTING_HOLE
        } else {
            0.0
        }));
        if hole > 0.0 {
            require(
                hole_key,
                hole,
                least_via,
                "the process makes no smaller hole",
                "; 0 leaves the holes out",
            )?;
        }

        let pitch = grid.nearest(pitch.unwrap_or(if is_sma { SMA[0] } else { PROBE_PITCH }));
        let (least_width, why) = match is_sma {
            true => (via_land, "a ground pad must hold its vias and their rings"),
            false => (finest, "the process cannot etch so narrow a pad"),
        };
        let usual_width = if is_sma {
            SMA_GROUND_WIDTH
        } else {
            (PROBE_PAD * pitch).min(pitch - finest - 2.0 * grid.step)
        };
        let width = even(width.unwrap_or(usual_width.max(least_width)));
        require(width_key, width, least_width, why, "")?;
        let pin = asked.reach_the_edge().then(|| even(pin.unwrap_or(SMA[1])));
        let (least_signal, usual_signal, why) = match is_sma {
            true => (
                pin.unwrap_or(0.0),
                core.feed_width.max(pin.unwrap_or(0.0)),
                "the pin needs the width of layout.pin_pad_width",
            ),
            false => (width, width, "the tip needs the width of layout.pad_width"),
        };
        let signal = signal.map_or(usual_signal, |given| 2.0 * grid.nearest(given / 2.0));
        require(signal_key, signal, least_signal, why, "")?;
        let (least_pitch, why) = match is_sma {
            true => (
                (signal + width) / 2.0 + finest.max(height / 2.0),
                "the ground pads must stay half a substrate height from the feed",
            ),
            false => (
                (signal + width) / 2.0 + finest,
                "the process cannot etch the gaps between the pads",
            ),
        };
        require(pitch_key, pitch, grid.at_least(least_pitch), why, "")?;
        let usual_length = match (is_sma, is_first) {
            (true, true) => FIRST_SMA_LENGTH,
            (true, false) => SMA[2],
            (false, _) => width,
        };
        let length = even(length.unwrap_or(via_land.max(usual_length)));
        require(
            length_key,
            length,
            via_land,
            "a ground pad must hold a via and its ring",
            "",
        )?;

        // A probe's via stands beside the place of its tip.
        let beside_tip = if is_sma || is_first { 0.0 } else { width };
        let holed = if beside_tip > 0.0 {
            via_land
        } else {
            width.max(via_land)
        };
        let ground = [0.0, beside_tip + holed].map(|it| pitch - width / 2.0 + it);
        let (bridge, widest) = (even(BRIDGE).max(finest), 2.0 * (ground[0] - finest));
        // A carrier would short an opening outside its pocket.
        let can_open = pin.is_some()
            && signal > core.feed_width
            && core.pocket.is_none()
            && length >= bridge + finest;
        let opening = match opening.map(even) {
            Some(given) if given > 0.0 && (!can_open || given < finest || given > widest) => {
                let why = match can_open {
                    true => format!(
                        "it must be from {} to {} wide",
                        Length(finest / NANO),
                        Length(widest / NANO)
                    ),
                    false => {
                        "only a pad that is wider than its feed has one, and none on a carrier"
                            .to_owned()
                    }
                };
                return Err(Error::unmet(
                    format!("{opening_key} cannot be drawn: {why}"),
                    "set it to 0, or leave it out",
                )
                .about(opening_key));
            }
            Some(given) => given,
            None if can_open => matching_opening(spec, signal, (finest, widest)).map_or(0.0, even),
            None => 0.0,
        };
        let free = match (can_open, is_sma) {
            (true, _) => (LaunchOptions::OPENING, [finest, widest]),
            (false, true) => (LaunchOptions::SIGNAL, [least_signal, usual_signal]),
            (false, false) => (LaunchOptions::SIGNAL, [least_signal, widest]),
        };
        Ok(Some(Self {
            free: Some(free).filter(|(_, [least, most])| !is_first && least < most),
            kind: asked.kind,
            revision: asked.revision,
            pitch,
            width,
            length,
            via,
            via_land,
            hole,
            hole_land: if hole > 0.0 {
                even(1.75 * hole).max(hole + 2.0 * ring)
            } else {
                0.0
            },
            thru: asked.thru,
            signal,
            taper: (core.feed_width - signal).abs(),
            pin: pin.map(|width| Pin {
                width,
                opening,
                bridge,
            }),
            via_across: ground[1] - holed / 2.0,
            ground,
            room: 2.0 * ground[1] + even(finest.max(if is_sma { SMA_ROOM } else { pitch })),
        }))
    }

    /// How far the line runs on beyond its reference plane.
    pub fn beyond(&self) -> f64 {
        if self.kind == Launch::Sma && self.taper == 0.0 {
            0.0
        } else {
            self.taper + self.length
        }
    }

    /// From the board's edge to the ends of the ground pads, and to the end of the line, where other metal keeps `setback` away.
    pub fn setbacks(&self, setback: f64) -> [f64; 2] {
        let reaches = self.pin.is_some();
        [reaches, reaches && self.signal <= WIDEST_AT_THE_EDGE]
            .map(|reaches| if reaches { 0.0 } else { setback })
    }

    /// How much straight line it takes, on both sides of that plane.
    pub fn depth(&self) -> f64 {
        self.taper + self.length
    }

    /// The options that give it without any default.
    pub fn options(&self) -> LaunchOptions {
        let [pitch, width, length, via, hole] =
            [self.pitch, self.width, self.length, self.via, self.hole].map(Some);
        let [pin, opening] = [
            self.pin.map(|pin| pin.width),
            self.pin.map(|pin| pin.opening),
        ];
        let signal = (self.revision != Revision::First).then_some(self.signal);
        LaunchOptions {
            kind: self.kind,
            is_asked: true,
            sizes: [pitch, width, length, via, hole, pin, opening, signal]
                .map(|size| Some(size? / NANO)),
            revision: self.revision,
            thru: self.thru,
        }
    }
}

/// The opening in the ground, from `finest` to `widest` and to the nearest 10 um, over which a line that is `signal` wide has the ports' impedance.
/// `None` if there is no such opening. The full-wave model tunes the launch from there.
fn matching_opening(spec: &Spec, signal: f64, (finest, widest): (f64, f64)) -> Option<f64> {
    let lines = CrossSection::new(spec.stack);
    let excess = |opening: f64| {
        let widths = Widths {
            strip: signal / NANO,
            slot: opening / NANO,
        };
        Ok((lines.even(widths, spec.frequency)?.impedance / spec.impedance).ln())
    };
    let root = (finest < widest)
        .then(|| roots::rising(1e-3, excess, signal / 2.0, (finest, widest)))?
        .ok()?;
    Some((root.value / 1e4).round() * 1e4)
        .filter(|opening| !root.at_limit && (finest..=widest).contains(opening))
}
