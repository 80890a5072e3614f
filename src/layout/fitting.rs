//! The sizes of a pinout's load or crossover, and its widths along each line. Lengths are nanometres.
//!
//! ```text
//!   film    ===[ pad ]::film::[ o ]           underpass   ===[ o >- - -|- - -< o ]===
//!   chip    ===---[ pad ]=] R [=[ o ]         wires       ===[ pad ]=] ~|~ [=[ pad ]===
//! ```
//!
//! In a crossover the bridge passes under or over the crossing line. A via, a chip or a wire is a series inductance, and so is the
//! ground current's way around an underpass. Wider pads make a matched low-pass section of each.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::core::require;
use super::grid::{Grid, NANO};
use super::route::Route;
use crate::base::constants::{C0, MU0};
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::em::join::Series;
use crate::spec::process::Rule;
use crate::spec::{Pinout, PinoutOptions, Size, Sizes, Spec};

/// How many times a process's minimum is drawn. The rest allows for the rounding of slanted edges.
const MARGIN: f64 = 1.05;
/// The usual via, as a share of the substrate's height, and the steps of drills on a circuit board and elsewhere.
const VIA: f64 = 0.6;
const DRILLS: [f64; 2] = [50e3, 10e3];
/// On a circuit board, a via's ring is wider than the 0.25 mm that KiCad keeps between a hole and drawn copper.
const BOARD_RING: f64 = 270e3;
/// A pad is this share of a wavelength long, and so acts as a capacitor.
const PAD: f64 = 1.0 / 24.0;
/// The widths of the first two bends of a line that has none of its own.
pub(super) const PLAIN_BENDS: [Size; 2] = [Size::BendWidth; 2];
/// The usual radius of a bend, in feed widths.
const RADIUS: f64 = 2.0;
/// The chords of half a round land.
const CHORDS: u32 = 18;
/// A taper is this many times as long as its step, and at most this many substrate heights.
const TAPER: (f64, f64) = (2.5, 0.75);
/// A bond wire's diameter, the width of pad that one takes, and the least height of its loop.
pub(crate) const WIRE: f64 = 25e3;
const BOND: f64 = 75e3;
const LOOP: f64 = 100e3;

/// Rising distances along a line, each with its width there. Two at one distance make a step.
pub(super) type Profile = Vec<(f64, f64)>;

/// Bond wires side by side, from the end of one pad to that of the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wires {
    pub count: u32,
    pub pitch: f64,
    pub span: f64,
    /// Of the loop.
    pub height: f64,
}

impl Wires {
    /// That of one wire which acts as all do. It is their geometric mean distance.
    pub fn radius(&self) -> f64 {
        let pairs = (0..self.count).flat_map(|i| (0..self.count).map(move |j| i.abs_diff(j)));
        let logarithms =
            pairs.map(|apart| libm::log((f64::from(apart) * self.pitch).max(WIRE / 2.0)));
        libm::exp(logarithms.sum::<f64>() / f64::from(self.count.pow(2)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fitting {
    pub options: PinoutOptions,
    pub(super) sizes: Sizes<f64>,
    /// The sizes that may be tuned for a match, each with its range in metres.
    pub free: Vec<(Size, [f64; 2])>,
    pub(super) feed: f64,
    pub(super) height: f64,
    /// Of the bends.
    pub(super) radius: f64,
    /// The narrowest line or gap that is drawn.
    pub finest: f64,
    pad_length: f64,
    /// The width of the metal that a via needs.
    pub land: f64,
    /// Of the metal on the film, at each contact.
    pub(super) overlap: f64,
    pub film_width: f64,
    impedance: f64,
}

impl Fitting {
    /// On a line that is `feed` wide.
    pub(super) fn new(asked: &PinoutOptions, feed: f64, spec: &Spec) -> Result<Self> {
        let (grid, stack, kind) = (Grid::of(&spec.process), &spec.stack, asked.kind);
        let even = |size: f64| 2.0 * grid.at_least(size / 2.0);
        let (height, bias) = (stack.height * NANO, spec.output.etch_bias.abs() * NANO);
        let rule = |rule| spec.process.value(rule).map(|value| value * NANO);
        let drawn = |least: f64| even(MARGIN * least + 2.0 * bias + 2.0 * grid.step);
        let etched = rule(Rule::MinWidth).into_iter().chain(rule(Rule::MinGap));
        let finest =
            drawn(etched.fold((height / 30.0).max(1.5 * stack.thickness * NANO), f64::max));
        let wavelength =
            NANO * C0 / (spec.frequency * ((2.0 * stack.permittivity + 1.0) / 3.0).sqrt());

        let least_via = rule(Rule::MinVia).unwrap_or(2.0 * grid.step);
        let drill = Grid {
            step: DRILLS[usize::from(!spec.process.is_pcb())],
        };
        let usual_via = drill.at_least(VIA * height).max(least_via);
        let via = even(asked.sizes[Size::Via].map_or(usual_via, |given| given * NANO));
        require(
            Size::Via.key(),
            via,
            least_via,
            "the process makes no smaller via",
            "",
        )?;
        let ring = drawn(rule(Rule::MinRing).unwrap_or(via / 4.0));
        let land = via
            + 2.0
                * if spec.process.is_pcb() {
                    ring.max(even(BOARD_RING))
                } else {
                    ring
                };
        let overlap = drawn(rule(Rule::MinResistorOverlap).unwrap_or(finest));
        let least_film = drawn(rule(Rule::MinResistorWidth).unwrap_or(finest));
        let squares = spec.impedance / spec.sheet_resistance.unwrap_or(spec.impedance);
        // The film may be tuned to half its length, and should be short against the wavelength.
        let film_width = (feed.min(land) - overlap).min(PAD * wavelength / squares);
        let film_width = even(film_width.max(least_film).max(2.0 * least_film / squares));

        let radius = grid.nearest(
            asked
                .bend_radius
                .map_or(RADIUS * feed, |radius| radius * NANO),
        );
        require(
            "layout.bend_radius",
            radius,
            feed,
            "a bend tighter than the feed's width is a corner, and reflects",
            "",
        )?;

        let mut fitting = Self {
            radius,
            options: *asked,
            sizes: Sizes::default(),
            free: Vec::new(),
            feed,
            height,
            finest,
            pad_length: even((PAD * wavelength).max(land / 2.0).max(2.0 * overlap)),
            land,
            overlap,
            film_width,
            impedance: spec.impedance,
        };
        let bonds = (f64::from(fitting.wire_count()) * BOND).max(finest);
        let chip = asked
            .package
            .chip()
            .map_or(0.0, |chip| chip.land_width * NANO);
        for &size in kind.sizes() {
            // Its usual value, its least and its most.
            let [usual, least, most] = match (size, kind) {
                (
                    Size::BendWidth
                    | Size::UpperBendWidth
                    | Size::ReturnBendWidth
                    | Size::LowerBendWidth
                    | Size::ExitBendWidth,
                    _,
                ) => [0.8 * feed, finest.max(feed / 4.0).min(feed), 1.5 * feed],
                (Size::Via, _) => [via; 3],
                (Size::ThroughTrim | Size::InputTrim, _) => {
                    fitting.sizes[size] = grid.nearest(asked.sizes[size].unwrap_or(0.0) * NANO);
                    continue;
                }
                (Size::LoadPadWidth, Pinout::FilmLoad) => {
                    [1.2 * feed, film_width + overlap, 5.0 * feed]
                }
                (Size::LoadPadWidth, _) => [2.0 * feed, chip, 5.0 * feed],
                (Size::LoadNeckLength, _) => [PAD * wavelength, finest, wavelength / 8.0],
                (Size::FilmLength, _) => [1.0, 0.5, 1.5].map(|share| share * squares * film_width),
                (Size::CrossingWidth, Pinout::Wires) => [0.6 * feed, finest, feed],
                (Size::CrossingWidth, _) => [1.5 * feed, feed / 2.0, 4.0 * feed],
                (Size::CrossingLength, Pinout::Wires) => [
                    2.0 * (feed + height),
                    2.0 * (bonds + finest),
                    wavelength / 5.0,
                ],
                (Size::CrossingLength, _) => [wavelength / 10.0, feed, wavelength / 6.0],
                (Size::CrossingPadWidth, _) => [1.5 * feed, feed, 4.0 * feed],
                (Size::BridgeGap, Pinout::Wires) => [0.5 * height, finest.max(BOND), 2.0 * height],
                (Size::BridgeGap, _) => [height, finest.max(height / 3.0), 3.0 * height],
                (Size::BridgeWidth, Pinout::Wires) => [0.5 * feed, bonds, feed],
                (Size::BridgeWidth, _) => [1.5 * finest, finest, land / 2.0],
                (Size::BridgePadWidth, Pinout::Wires) => [2.0 * feed, feed.max(bonds), 5.0 * feed],
                (Size::BridgePadWidth, _) => [1.1 * feed, land, 4.0 * feed],
                (Size::BridgeClearance, _) => [1.5 * finest, finest, height / 2.0],
            };
            let (least, most) = (even(least), even(most.max(least)));
            let value = asked.sizes[size].map_or(even(usual).clamp(least, most), |given| {
                2.0 * grid.nearest(given * NANO / 2.0)
            });
            require(
                size.key(),
                value,
                least,
                "the load or the crossover cannot be drawn with less",
                "",
            )?;
            if value > most {
                let (key, most) = (size.key(), Length(most / NANO));
                let message = format!(
                    "{key}: {} is too large for the load or the crossover",
                    Length(value / NANO)
                );
                return Err(Error::unmet(
                    message,
                    format!("set it to at most {}, or leave it out", most.exact()),
                )
                .about(key));
            }
            fitting.sizes[size] = value;
            if least < most && asked.sizes[size].is_none() {
                fitting.free.push((size, [least / NANO, most / NANO]));
            }
        }
        for &size in kind.sizes() {
            fitting.options.sizes[size] = Some(fitting.sizes[size] / NANO);
        }
        Ok(fitting)
    }

    /// A line that runs along `x` from the slot's axis to `y`.
    pub(super) fn line(&self, grid: Grid, x: f64, y: f64) -> Route {
        let mut route = Route::straight(grid, self.feed, x, y);
        self.narrow(&mut route, PLAIN_BENDS);
        route
    }

    /// Gives the next two bends of a `route` these widths, where the pinout has them.
    pub(super) fn narrow(&self, route: &mut Route, [first, second]: [Size; 2]) {
        let own = [first, second]
            .into_iter()
            .filter(|size| self.kind().sizes().contains(size));
        route.narrowing = own
            .chain([Size::BendWidth])
            .map(|size| (size, self.feed - self.sizes[size]))
            .collect();
    }

    pub fn kind(&self) -> Pinout {
        self.options.kind
    }

    /// The two halves of a load, from its line on: up to the resistor, and from there to the end of the via's land.
    pub(super) fn load(&self) -> [Profile; 2] {
        let (feed, pad) = (self.feed, self.sizes[Size::LoadPadWidth]);
        let Some(chip) = self.options.package.chip() else {
            let near = steps(0.0, &[(feed, feed), (self.pad_length, pad)]);
            let land = (
                self.overlap + self.land,
                self.land.max(self.film_width + self.overlap),
            );
            let far = steps(end(&near) + self.sizes[Size::FilmLength], &[land]);
            return [near, far];
        };
        let [gap, length, width, dam] = [
            chip.gap_across(0.0),
            chip.land_length,
            chip.land_width,
            chip.dam,
        ]
        .map(|size| size * NANO);
        let neck = (
            self.sizes[Size::LoadNeckLength],
            (feed / 3.0).max(self.finest),
        );
        let near = steps(
            0.0,
            &[
                (feed / 2.0, feed),
                neck,
                (self.pad_length, pad),
                (length, width),
            ],
        );
        let far = steps(
            end(&near) + gap,
            &[(length + dam, width), (self.land, self.land.max(width))],
        );
        [near, far]
    }

    /// From the crossover's centre to the near end of a via's land, or of a bond pad.
    pub(super) fn half_span(&self) -> f64 {
        self.sizes[Size::CrossingWidth] / 2.0 + self.sizes[Size::BridgeGap]
    }

    /// To the middle of a via: from a load's line, or from a crossover's centre.
    pub(super) fn via_distance(&self) -> f64 {
        match self.kind().is_splitter() {
            true => end(&self.load()[1]) - self.land / 2.0,
            false => self.half_span() + self.land / 2.0,
        }
    }

    /// Half of the crossing line and half of the bridge's line, from the centre outwards. Both end at one distance, as wide as the feed.
    pub(super) fn crossover(&self) -> [Profile; 2] {
        let size = |size: Size| self.sizes[size];
        let mut middle = vec![(size(Size::CrossingLength) / 2.0, size(Size::CrossingWidth))];
        let (start, pad) = (
            self.half_span(),
            (self.pad_length, size(Size::BridgePadWidth)),
        );
        let bridge = if self.kind() == Pinout::Wires {
            middle.push((self.pad_length, size(Size::CrossingPadWidth)));
            let width = size(Size::BridgeWidth);
            steps(start, &[(width, width), pad])
        } else {
            let land = circle(self.via_distance(), self.land, [0.0, FRAC_PI_2]);
            let taper = (TAPER.0 * (pad.1 - self.land) / 2.0).min(pad.0 / 4.0);
            [
                land,
                steps(self.via_distance() + taper, &[(pad.0 - taper, pad.1)]),
            ]
            .concat()
        };
        let mut both = [steps(0.0, &middle), bridge];
        let reach = end(&both[0]).max(end(&both[1])) + TAPER.1 * self.height / 2.0;
        for half in &mut both {
            half.extend([(end(half), self.feed), (reach, self.feed)]);
            self.ease(half);
        }
        both
    }

    /// Makes a taper of each step between two straight pieces. The solver would spend many cells on a small step's corners.
    fn ease(&self, profile: &mut Profile) {
        let own = profile.clone();
        for (place, near) in own.windows(4).enumerate() {
            if near[1].0 == near[2].0 && near[0].1 == near[1].1 && near[2].1 == near[3].1 {
                let half = (TAPER.0 * (near[2].1 - near[1].1).abs() / 2.0)
                    .min(TAPER.1 * self.height)
                    / 2.0;
                profile[place + 1].0 -= half.min(0.4 * (near[1].0 - near[0].0));
                profile[place + 2].0 += half.min(0.4 * (near[3].0 - near[2].0));
            }
        }
    }

    /// Half of an underpass's opening, and half of the island in that.
    pub(super) fn underpass(&self) -> [Profile; 2] {
        let (width, middle) = (self.sizes[Size::BridgeWidth], self.via_distance());
        let opening = [
            width + 2.0 * self.finest,
            self.land + 2.0 * self.sizes[Size::BridgeClearance],
        ];
        [opening, [width, self.land]].map(|[strip, land]| {
            [
                vec![(0.0, strip)],
                circle(middle, land, [libm::asin(strip / land), PI]),
            ]
            .concat()
        })
    }

    fn wire_count(&self) -> u32 {
        if self.feed < 4.0 * BOND { 2 } else { 3 }
    }

    pub fn wires(&self) -> Option<Wires> {
        let (count, span) = (self.wire_count(), 2.0 * self.half_span());
        (self.kind() == Pinout::Wires).then(|| Wires {
            count,
            pitch: (self.sizes[Size::BridgeWidth] - BOND) / f64::from(count - 1),
            span,
            height: LOOP.max(span / 5.0),
        })
    }

    /// What is mounted: the chip, or the wires.
    pub fn part(&self) -> Option<Series> {
        if let Some(wires) = self.wires() {
            return Some(self.arch(wires.span, wires.height, wires.radius()));
        }
        // A chip's film is on its top, and a strip acts as a wire whose radius is 0.2235 of its width.
        let chip = self.options.package.chip()?;
        let [span, width] = [chip.gap_across(0.0), chip.width].map(|size| size * NANO);
        Some(Series {
            resistance: Some(self.impedance),
            ..self.arch(span, 0.7 * width, 0.2235 * width)
        })
    }

    /// A wire of this `radius` that rises by `height` across a `span`, as a line over the ground: `L = (μ0 l/2π) acosh(H/r)`, to a picohenry.
    fn arch(&self, span: f64, height: f64, radius: f64) -> Series {
        let length = libm::hypot(span, 2.0 * height) / NANO;
        let per_length = MU0 / TAU * libm::acosh(1.0 + (self.height + height / 2.0) / radius);
        Series {
            inductance: Some((per_length * length * 1e12).round() / 1e12),
            ..Series::default()
        }
    }
}

/// Where a profile ends.
pub(super) fn end(profile: &[(f64, f64)]) -> f64 {
    profile[profile.len() - 1].0
}

/// From `start`, pieces of these lengths and widths.
fn steps(mut start: f64, pieces: &[(f64, f64)]) -> Profile {
    let piece = |&(length, width): &(f64, f64)| {
        let from = start;
        start += length;
        [(from, width), (start, width)]
    };
    pieces.iter().flat_map(piece).collect()
}

/// Between two `angles` from its near end.
fn circle(middle: f64, width: f64, [from, to]: [f64; 2]) -> Profile {
    let count = (f64::from(CHORDS) * (to - from) / PI).round();
    let point = |chord: u32| {
        let (sin, cos) = libm::sincos(from + (to - from) * f64::from(chord) / count);
        (middle - cos * width / 2.0, sin * width)
    };
    (0..=count as u32).map(point).collect()
}
