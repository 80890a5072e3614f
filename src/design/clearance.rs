//! The room that the slot's field needs on the ground's side.

use crate::base::constants::wavenumber;
use crate::base::error::Result;
use crate::base::numerics::roots;
use crate::coupler::geometry::Geometry;
use crate::coupler::pocket::LEAST_KEEPOUT;
use crate::coupler::response::SMatrix;
use crate::dimension::setup::Setup;
use crate::em::circuit::Pocket;
use crate::em::lines::{LineModel, Widths};
use crate::em::section::CrossSection;
use crate::em::stack::Stack;
use crate::layout::{Layout, from_grid};
use crate::spec::{Layer, Model, Spec};

/// The most that a floor may change the slot mode's impedance or effective permittivity.
const DISTURBANCE: f64 = 0.01;

/// The keep-out, and the depth under it from which a metal floor hardly matters, in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clearance {
    /// Along the slot.
    pub length: f64,
    pub width: f64,
    pub depth: Option<f64>,
    /// For a full-wave design without a pocket or a floor: its response at the centre, were it put over a pocket of this size.
    pub in_pocket: Option<SMatrix>,
}

impl Clearance {
    pub(super) fn new(
        spec: &Spec,
        setup: Setup,
        geometry: &Geometry,
        layout: &Layout,
        solved: impl Fn(Setup) -> Result<SMatrix>,
    ) -> Self {
        let corner = layout.reach(Layer::KeepOut);
        let [length, width] = [corner.x, corner.y].map(|half| 2.0 * from_grid(half).0);
        let depth = setup
            .pocket
            .map(|it| it.depth)
            .or_else(|| depth(spec, geometry));
        let is_open =
            setup.pocket.is_none() && setup.stack.floor.is_none() && setup.stack.backing.is_none();
        let in_pocket = depth
            .filter(|_| is_open && setup.model == Model::FullWave)
            .and_then(|depth| {
                let pocket = Some(Pocket::new([length, width], depth).into());
                solved(Setup { pocket, ..setup }).ok()
            });
        Self {
            length,
            width,
            depth,
            in_pocket,
        }
    }
}

/// The distance in which a slot mode's field falls by `1/e` in air, at the spec's lowest frequency.
pub(super) fn decay_length(spec: &Spec, permittivity: f64) -> f64 {
    1.0 / (wavenumber(lowest_frequency(spec)) * (permittivity - 1.0).max(0.1).sqrt())
}

fn lowest_frequency(spec: &Spec) -> f64 {
    spec.band.map_or(spec.frequency, |(low, _)| low)
}

/// Rounds up to two digits.
fn rounded_up(length: f64) -> f64 {
    let scale = 10f64.powf(1.0 - length.log10().floor());
    (length * scale).ceil() / scale
}

/// The keep-out's margin around the disks, and the one that the slot's field needs: a decay length from the slot, and half
/// a radius from the disks' rims. A stated size takes from that margin, but leaves the half radius.
pub(super) fn margins(spec: &Spec, geometry: &Geometry, slot_permittivity: f64) -> (f64, f64) {
    let disk = geometry.disk_diameter;
    let least = LEAST_KEEPOUT * disk;
    let needed = rounded_up((decay_length(spec, slot_permittivity) - disk / 2.0).max(least));
    let spare = (spec.most[0] - 2.0 * geometry.disk_center()).min(spec.most[1]) - disk;
    let fitting = spare / 2.0 - 2.0 * spec.process.grid();
    (needed.min((fitting.max(least) * 1e9).round() / 1e9), needed)
}

/// The least depth of a metal floor under the slot, and at least the disks' radius.
/// `None` where the slot guides no wave.
fn depth(spec: &Spec, geometry: &Geometry) -> Option<f64> {
    // Where the strip does not cover it, the slot's field reaches furthest.
    let (slot, frequency) = (
        Widths::slotline(geometry.slot_width),
        lowest_frequency(spec),
    );
    let over = |floor| {
        CrossSection::new(Stack {
            floor,
            ..spec.stack
        })
    };
    let open = over(None).odd(slot, frequency).ok()?;
    let margin = |depth: f64| {
        let disturbance = over(Some(depth)).odd(slot, frequency).map_or(1.0, |mode| {
            (mode.impedance / open.impedance - 1.0)
                .abs()
                .max((mode.permittivity / open.permittivity - 1.0).abs())
        });
        Ok((DISTURBANCE / disturbance.max(1e-12)).ln())
    };
    let guess = decay_length(spec, open.permittivity);
    let (near, far) = (guess, 2.5 * guess);
    let depth = roots::between(
        margin,
        (near, margin(near).ok()?),
        (far, margin(far).ok()?),
        0.02 * guess,
    )
    .ok()?;
    Some(rounded_up(
        depth
            .clamp(0.5 * guess, 5.0 * guess)
            .max(geometry.disk_diameter / 2.0),
    ))
}
