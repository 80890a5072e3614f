//! The closed box above the substrate. Where its walls are not simulated, it is judged by its size and its resonances.

use std::f64::consts::{PI, TAU};

use super::assessment::{BOX_RESONANCE, DEFAULT, STATED};
use crate::base::constants::C0;
use crate::base::miss::Miss;
use crate::base::numerics::roots;
use crate::base::units::{Frequency, Length};
use crate::coupler::pocket::RESONANCE_MARGIN;
use crate::em::circuit::Pocket;
use crate::em::section::CrossSection;
use crate::spec::Spec;

/// A resonance earns a warning this near to a band, as a share of frequency.
/// A spec with one frequency has this band around it, which is about the coupler's usable one.
const NEAR: f64 = RESONANCE_MARGIN - 1.0;
/// The most resonances that are listed.
const MOST_LISTED: usize = 6;
/// A size that is this many metres short is only rounded.
pub(super) const ROUNDING: f64 = 1e-8;

/// Sizes are metres, along x and y.
#[derive(Clone, Debug)]
pub(crate) struct Enclosure {
    pub size: [f64; 2],
    /// Whether the spec gives the size. Otherwise it is that of the board, which no box can be under.
    pub is_stated: bool,
    /// Whether the response is that inside its walls.
    pub is_simulated: bool,
    /// In hertz, rising: all up to the band's end, and the next few.
    /// Each is a standing TM0 wave of the substrate under the lid, with the circuit left out.
    pub resonances: Vec<f64>,
    /// What it must cover, and the size of that.
    contents: (&'static str, [f64; 2]),
    band: (f64, f64),
    /// Where a resonance earns a warning.
    near: (f64, f64),
}

impl Enclosure {
    /// `None` without a lid, and for a bare `circuit` whose box has no size. A `board` is its outline's size.
    pub fn new(spec: &Spec, circuit: [f64; 2], board: Option<[f64; 2]>) -> Option<Self> {
        let size = spec.stack.lid.and(spec.housing.inner.or(board))?;
        let (low, high) = spec.band.unwrap_or((spec.frequency, spec.frequency));
        let near = ((1.0 - NEAR) * low, (1.0 + NEAR) * high);
        let is_stated = spec.housing.inner.is_some();
        Some(Self {
            size,
            is_stated,
            is_simulated: false,
            resonances: resonances(spec, size, near.1),
            contents: board.map_or(
                (
                    spec.housing
                        .pocket
                        .map_or("coupler", |_| "coupler with its pocket"),
                    circuit,
                ),
                |size| ("board", size),
            ),
            band: spec.band.unwrap_or(near),
            // A real box may well be larger than its board, and so resonate lower.
            near: if is_stated {
                near
            } else {
                (0.0, spec.survey().stop.max(near.1))
            },
        })
    }

    pub fn with_walls(self, is_simulated: bool) -> Self {
        Self {
            is_simulated,
            ..self
        }
    }

    fn within(&self, (low, high): (f64, f64)) -> impl Iterator<Item = f64> {
        self.resonances
            .iter()
            .copied()
            .filter(move |hertz| (low..=high).contains(hertz))
    }

    fn name(&self) -> &'static str {
        match self.is_stated {
            true => "the box",
            false => "the smallest box that holds the board under its lid",
        }
    }

    pub fn misses(&self) -> impl Iterator<Item = Miss> + use<> {
        self.too_small().into_iter().chain(self.resonance_in_band())
    }

    /// If it does not cover what it must. That fails a design.
    pub fn too_small(&self) -> Option<Miss> {
        let (what, needed) = self.contents;
        let axis = (0..2).find(|&axis| self.size[axis] < needed[axis] - ROUNDING)?;
        let ([length, width], [along, across]) = (self.size.map(Length), self.needed());
        Some(Miss {
            name: "box_size",
            basis: STATED,
            unit: "um",
            limit: 1e6 * self.size[axis],
            worst: 1e6 * needed[axis],
            frequency: None,
            message: format!(
                "the box is {length} by {width}, and does not cover the {what}, which takes {along} by {across}"
            ),
        })
    }

    /// The smallest size that covers its contents, to a hundredth of a millimetre.
    pub fn needed(&self) -> [Length; 2] {
        self.contents
            .1
            .map(|size| Length(((size - ROUNDING) * 1e5).ceil() / 1e5))
    }

    /// Its first resonance in the band, if the response leaves that out. That makes a design marginal.
    fn resonance_in_band(&self) -> Option<Miss> {
        let first = self.within(self.band).find(|_| !self.is_simulated)?;
        Some(Miss {
            name: BOX_RESONANCE,
            basis: DEFAULT,
            unit: "GHz",
            limit: self.band.1 / 1e9,
            worst: first / 1e9,
            frequency: Some(first),
            message: format!(
                "{} resonates at {}, within the band of {:.3} to {:.3}, and its walls are not simulated",
                self.name(),
                listed(self.within(self.band)),
                Frequency(self.band.0),
                Frequency(self.band.1)
            ),
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        let advice = match self.is_stated {
            true => "make it smaller, or line the lid with absorber",
            false => {
                "a larger box resonates lower. Give the real one as housing.inner_length and inner_width, or line the lid with absorber"
            }
        };
        let left_out = self.within(self.near).find(|_| !self.is_simulated);
        let resonates = left_out.map(|_| {
            format!(
                "{} resonates at {}, which the simulation leaves out: {advice}",
                self.name(),
                listed(self.within(self.near))
            )
        });
        let too_small = self.too_small().map(|miss| miss.message);
        too_small.into_iter().chain(resonates).collect()
    }

    /// Its size and its first resonances.
    pub fn description(&self) -> String {
        let [length, width] = self.size.map(Length);
        let first = self.resonances.iter().take(MOST_LISTED);
        let first =
            Vec::from_iter(first.map(|hertz| format!("{:.3}", Frequency(*hertz)))).join(", ");
        match self.is_stated {
            true => format!("{length} by {width}; first resonances {first}"),
            false => format!(
                "not given; at the board's own {length} by {width}, first resonances {first}"
            ),
        }
    }
}

/// The first few of `resonances`, as the object of a clause.
fn listed(resonances: impl Iterator<Item = f64>) -> String {
    let mut all = Vec::from_iter(resonances.map(|hertz| format!("{:.3}", Frequency(hertz))));
    match all.len() {
        ..=3 => all.join(" and "),
        count => format!("{} and {} more frequencies", all.swap_remove(0), count - 1),
    }
}

/// All up to `highest`, and the next few.
fn resonances(spec: &Spec, size: [f64; 2], highest: f64) -> Vec<f64> {
    let wavenumber = |frequency: f64| CrossSection::new(spec.stack).surface_wave(frequency);
    let highest = wavenumber(highest);
    // The first few stand along the longer side. No list needs more than a few hundred orders.
    let (long, short) = (size[0].max(size[1]), size[0].min(size[1]));
    let listed = PI * (MOST_LISTED as f64 / long).hypot(1.001 / short);
    let reach = highest.min(200.0 * PI / long).max(listed);
    let mut all = Vec::from_iter(Pocket::new(size, 0.0).standing_waves(reach));
    all.sort_by(f64::total_cmp);
    all.dedup();
    all.truncate(all.partition_point(|k| *k <= highest).max(MOST_LISTED));
    let frequency = |k: f64| {
        let in_air = k * C0 / TAU;
        roots::rising(
            1e-7,
            |f| Ok((wavenumber(f) / k).ln()),
            in_air,
            (in_air / 40.0, in_air),
        )
        .ok()
    };
    all.into_iter()
        .filter_map(frequency)
        .map(|root| root.value)
        .collect()
}
