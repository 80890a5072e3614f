//! The modes of a strip over a slot, by the spectral-domain method.

mod galerkin;
mod root;
#[cfg(test)]
mod tests;

use std::f64::consts::{FRAC_PI_2, PI};

use self::galerkin::Galerkin;
use self::root::{RootSearch, continued};
use super::indices::Layer;
use super::lines::{LineModel, MetalEffect, Widths};
use super::mode::Mode;
use super::spectral::Medium;
use super::stack::Stack;
use crate::base::constants::{C0, ETA0};
use crate::base::error::{Error, Result};
use crate::base::units::{Frequency, Length};

/// The widest conductor, in substrate heights and in wavelengths inside the substrate.
const WIDEST: (f64, f64) = (200.0, 10.0);
/// The share of a cut-off frequency from which it earns a warning.
const NEAR_CUTOFF: f64 = 0.8;
/// In air the mode lies on the branch point `k0`, where no search finds it. So a lighter substrate is solved as this one.
const LIGHTEST: f64 = 1.0001;

/// A strip's wave that is less than this share slower than the wave between the planes around it has hardly any
/// dispersion. It trades power with that wave only over many wavelengths, so it is taken as the static field.
const NEARLY_TEM: f64 = 0.025;

/// The cross-section solver on one stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CrossSection {
    stack: Stack,
}

/// A mode with the shape of its current or field.
#[derive(Clone)]
pub(super) struct Solution {
    pub mode: Mode,
    /// The order and weight of each `T_n(u)/sqrt(1-u²)` on the mode's own conductor. The first weight is 1.
    pub profile: Vec<(i32, f64)>,
}

impl CrossSection {
    pub fn new(stack: Stack) -> Self {
        Self { stack }
    }

    /// The wavenumber of the substrate's TM0 wave, which under a lid is the wave between that and the ground.
    pub fn surface_wave(&self, frequency: f64) -> f64 {
        self.medium(Widths::microstrip(0.0), frequency)
            .surface_wave()
    }

    /// The stack as a line of these `widths` sees it. The substrate is no lighter than [`LIGHTEST`].
    fn medium(&self, widths: Widths, frequency: f64) -> Medium {
        let mut stack = Stack {
            permittivity: self.stack.permittivity.max(LIGHTEST),
            ..self.stack
        };
        if widths.slot == 0.0 {
            (stack.backing, stack.floor) = (None, None);
        }
        Medium::new(&stack, frequency)
    }

    /// The slowest mode with the symmetry of the conductor `main`.
    ///
    /// With perfect metal its permittivity lies between 1 and the substrate's. The inductance inside real
    /// metal slows it further, and can take it above the substrate's.
    pub(super) fn solve(&self, widths: Widths, main: Layer, frequency: f64) -> Result<Solution> {
        if self.stack.is_dispersive() {
            return Self::new(self.stack.at(frequency)).solve(widths, main, frequency);
        }
        let perfect = Self::new(Stack {
            conductivity: None,
            ..self.stack
        });
        let mut solution = match perfect.solve_tem(widths, main, frequency)? {
            Some(solution) => solution,
            None => perfect.solve_bound(widths, main, frequency, false)?,
        };
        let mode = &mut solution.mode;
        // K - 1 is nearly in proportion to ε - 1, and 0 in air. So take out what the denser substrate added.
        let added = (LIGHTEST - self.stack.permittivity).max(0.0);
        mode.permittivity -= (mode.permittivity - 1.0) * added / (LIGHTEST - 1.0);
        if self.stack.conductivity.is_some() {
            let added = MetalEffect::new(&self.stack, main, widths.on(main), frequency).conductor;
            let inductance = mode.capacitances().1.recip();
            let factor = match main {
                Layer::Strip => 1.0 + added / inductance,
                Layer::Slot => 1.0 / (1.0 + added * inductance),
            };
            *mode = mode.with_series(factor, frequency);
        }
        Ok(solution)
    }

    /// The static mode of a strip, if that is [`NEARLY_TEM`].
    fn solve_tem(&self, widths: Widths, main: Layer, frequency: f64) -> Result<Option<Solution>> {
        let medium = self.medium(widths, frequency);
        let planes = medium.lid.or(medium.floor);
        let Some(apart) = planes.filter(|_| main == Layer::Strip && self.stack.permittivity < 2.0)
        else {
            return Ok(None);
        };
        self.check_size(widths, &medium, frequency)?;
        let size = apart
            .max(self.stack.height)
            .max(widths.strip)
            .max(widths.slot);
        let slow = frequency.min(1e-5 * C0 / size);
        let mut solution = self.solve_bound(widths, main, slow, true)?;
        let margin = solution.mode.phase_constant(slow) / self.medium(widths, slow).surface_wave();
        solution.mode.dielectric_loss *= frequency / slow;
        Ok((margin < 1.0 + NEARLY_TEM).then_some(solution))
    }

    /// The same on [`Self::medium`], with perfect metal. The dielectrics' loss is found by perturbation.
    ///
    /// With `x` the null vector for a unit current or voltage, `F = x' M x`, and `P = ∂F/∂β`:
    ///
    /// ```text
    /// Z/η0 (strip) or η0/Z (slot) = P/(2 k0)     α = -Σ tan δ ε (∂F/∂ε)/P
    /// ```
    ///
    /// If the line `is_static`, `F` is a parabola in `β`, which is found well clear of the surface wave.
    fn solve_bound(
        &self,
        widths: Widths,
        main: Layer,
        frequency: f64,
        is_static: bool,
    ) -> Result<Solution> {
        let medium = self.medium(widths, frequency);
        self.check_size(widths, &medium, frequency)?;
        let galerkin = Galerkin::new(&medium, widths, main);
        let effect = MetalEffect::new(&self.stack, main, widths.on(main), frequency);
        let k0 = medium.k0;
        let problem = RootSearch {
            galerkin: &galerkin,
            medium,
            least: medium.surface_wave(),
            metal: &|beta| beta * beta * effect.gradient.re - k0 * k0 * effect.amplitude.re,
        };
        let (beta, shape) = match is_static {
            true => problem.static_root(),
            false => problem
                .slowest_root()?
                .ok_or_else(|| self.unguided(main, frequency))?,
        };

        let galerkin_form = galerkin.form(&shape);
        let form = |medium: &Medium, beta: f64| match is_static {
            true => continued(|it| galerkin_form(medium, it), problem.medium.k1(), beta),
            false => galerkin_form(medium, beta),
        };
        let least = if is_static { 0.0 } else { problem.least };
        let [power, _] = RootSearch { least, ..problem }.derivatives(form, beta, 0.0);
        let tangent =
            self.stack.loss_tangent + self.stack.backing.map_or(0.0, |it| it.loss_tangent);
        let filling = if tangent > 0.0 {
            let share = 1e-6 / tangent;
            (form(&medium.lightened(share), beta) - form(&medium, beta)) / share
        } else {
            0.0
        };
        let immittance = power / (2.0 * k0);
        let mode = Mode {
            impedance: ETA0
                * match main {
                    Layer::Strip => immittance,
                    Layer::Slot => 1.0 / immittance,
                },
            permittivity: (beta / k0).powi(2),
            conductor_loss: 0.0,
            dielectric_loss: filling / power,
        };
        if !(mode.impedance > 0.0 && mode.impedance.is_finite()) {
            return Err(self.unguided(main, frequency));
        }
        let terms = galerkin.terms.iter().zip(shape.iter());
        let own = terms.filter(|(term, _)| term.layer == main && term.singular);
        // The transform of T_n carries j^n, which the real basis leaves to the weight.
        let profile = own.map(|(term, weight)| {
            (
                term.order,
                if term.order % 4 == 0 {
                    *weight
                } else {
                    -weight
                },
            )
        });
        Ok(Solution {
            mode,
            profile: profile.collect(),
        })
    }

    fn check_size(&self, widths: Widths, medium: &Medium, frequency: f64) -> Result<()> {
        let wavelength = 2.0 * PI / medium.k1();
        if self.stack.height > wavelength {
            return Err(Error::unmet(
                format!(
                    "at {} the substrate is more than a wavelength thick, and carries many modes",
                    Frequency(frequency)
                ),
                format!(
                    "choose a substrate thinner than {}",
                    Length(wavelength / 8.0)
                ),
            )
            .about("substrate.height"));
        }
        let (widest, limit) = (
            widths.strip.max(widths.slot),
            (WIDEST.0 * self.stack.height.min(10.0 * medium.finest())).min(WIDEST.1 * wavelength),
        );
        if widest > limit {
            return Err(Error::unmet(
                format!(
                    "a line {} wide is too wide for the cross-section solver at {}",
                    Length(widest),
                    Frequency(frequency)
                ),
                format!("keep the strip and the slot under {}", Length(limit)),
            ));
        }
        Ok(())
    }

    fn unguided(&self, main: Layer, frequency: f64) -> Error {
        let conductor = match main {
            Layer::Strip => "strip",
            Layer::Slot => "slot",
        };
        let Stack {
            lid,
            backing,
            floor,
            ..
        } = self.stack;
        let (wave, more) = if lid.or(floor).is_some() || backing.is_some() {
            (
                "a wave that the substrate, the backing, the lid and the floor carry between them",
                ", or move the lid and the floor away",
            )
        } else {
            ("the substrate's TM0 surface wave", "")
        };
        Error::unmet(
format!("at {} the {conductor}'s mode is leaky: it is faster than {wave}, and is not guided", Frequency(frequency)),
format!("choose a thinner substrate, a lower frequency or a narrower slot{more}"),
).about("substrate.height")
    }
}

impl LineModel for CrossSection {
    fn even(&self, widths: Widths, frequency: f64) -> Result<Mode> {
        Ok(self.solve(widths, Layer::Strip, frequency)?.mode)
    }

    fn odd(&self, widths: Widths, frequency: f64) -> Result<Mode> {
        Ok(self.solve(widths, Layer::Slot, frequency)?.mode)
    }

    fn warnings(&self, widths: Widths, frequency: f64) -> Result<Vec<String>> {
        let (medium, h) = (self.medium(widths, frequency), self.stack.height);
        let mut warnings = Vec::new();
        let mut near = |share: f64, limit: &str, remedy: &str| {
            if share > NEAR_CUTOFF {
                let side = if share < 1.0 { "near" } else { "above" };
                let (at, cutoff) = (Frequency(frequency), Frequency(frequency / share));
                warnings.push(format!(
                    "{at} is {side} the cut-off of {limit}, about {cutoff:.3}: {remedy}"
                ));
            }
        };
        let slab = medium.k0 * h * (medium.substrate.in_plane.re - 1.0).max(0.0).sqrt() / FRAC_PI_2;
        near(
            slab,
            "the substrate's TE1 surface wave",
            "choose a thinner substrate",
        );
        if widths.strip > 0.0 {
            // Half a wave fits across the strip and its fringe.
            let across = medium.k1() * (widths.strip + 0.8 * h) / PI;
            near(
                across,
                "the strip's first higher mode",
                "choose a thinner substrate or a higher impedance",
            );
        }
        if widths.slot > 0.0 {
            let margin = self.odd(widths, frequency)?.phase_constant(frequency)
                / medium.surface_wave()
                - 1.0;
            if self.stack.permittivity < LIGHTEST {
                warnings.push(format!(
                    "a slot in air guides no wave: its impedance and loss are those on a permittivity of {LIGHTEST}, and it radiates at any bend or end"
                ));
            } else if margin < 0.05 {
                warnings.push(format!(
                    "at {} the slot's mode is only {:.1} % slower than the TM0 surface wave: it is weakly bound, and radiates at any bend or end",
                    Frequency(frequency),
                    100.0 * margin
                ));
            }
        }
        Ok(warnings)
    }

    fn slot_limits(&self) -> (f64, f64) {
        (0.002 * self.stack.height, 30.0 * self.stack.height)
    }
}
