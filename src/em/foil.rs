//! The metal of both faces, as a sheet with thick edges. `docs/conformal.md` derives it.
//!
//! An impedance is given over `jωμ0`, and so is a length: how far a perfect surface would have to recede to act
//! alike. Its real part is the inductance inside the metal, and its imaginary part, which is negative, the loss.
//!
//! The numbers in the formulas for an edge are fitted to eddy currents by finite differences, in bars and slots that
//! are 1 to 2,000 thicknesses wide and 0.03 to 50 skin depths thick.

use std::f64::consts::FRAC_2_PI;

use num_complex::Complex64;

use super::stack::Stack;
use crate::base::constants::skin_depth;

/// The metal at one frequency. Between its two faces it is a T of three impedances: `face`, `core` and `face`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Foil {
    pub thickness: f64,
    /// Zero in perfect metal.
    pub skin: f64,
    /// `tanh(γt/2)/γ`, with `γ = (1 + j)/δ`
    pub face: Complex64,
    /// `1/(γ sinh(γt))`
    pub core: Complex64,
    /// What roughness adds to the loss of a face, as Hammerstad and Jensen 1980 give.
    rough: f64,
}

impl Foil {
    /// `None` for metal that is infinitely thin.
    pub fn new(stack: &Stack, frequency: f64) -> Option<Self> {
        let thickness = Some(stack.thickness).filter(|it| *it > 0.0)?;
        let Some(conductivity) = stack.conductivity else {
            return Some(Self {
                thickness,
                ..Self::default()
            });
        };
        let skin = skin_depth(frequency, conductivity);
        let rate = Complex64::new(1.0, 1.0) / skin;
        let through = (-rate * thickness).exp();
        let rough = FRAC_2_PI * (1.4 * (stack.roughness / skin).powi(2)).atan() * skin / 2.0;
        Some(Self {
            thickness,
            skin,
            face: (1.0 - through) / ((1.0 + through) * rate) - Complex64::I * rough,
            core: 2.0 * through / ((1.0 - through * through) * rate),
            rough,
        })
    }

    pub fn is_perfect(&self) -> bool {
        self.skin == 0.0
    }

    /// The same as a ground, in which a current spreads no further than `reach`. In an endless one it would, at DC.
    pub fn spreading(self, reach: f64) -> Self {
        Self {
            core: self.core / (1.0 + self.core / reach),
            ..self
        }
    }

    /// The impedance of a square whose two faces carry equal currents.
    pub fn sheet(&self) -> Complex64 {
        self.core + self.face / 2.0
    }

    /// The same with all of the field on one side.
    pub fn surface(&self) -> Complex64 {
        self.core + self.face
    }

    /// The same of a solid wall.
    pub fn wall(&self) -> Complex64 {
        Complex64::new(0.5, -0.5) * self.skin - Complex64::I * self.rough
    }

    /// The resistance of a square at DC.
    pub fn film(&self) -> f64 {
        self.skin * self.skin / (2.0 * self.thickness)
    }

    /// The impedance of a conductor that has `squares` of the film while its current fills the thickness, and
    /// `faces` squares of a face once it does not. `sharpness` is that of the change.
    ///
    /// In a film the current crowds to the edges. That adds `edges` squares for each factor of e by which the
    /// frequency passes the one at which [`Self::film`] is `onset` long.
    pub fn conductor(
        &self,
        [squares, edges, onset]: [f64; 3],
        faces: f64,
        sharpness: f64,
    ) -> Complex64 {
        let film = self.film();
        let crowding = edges * film * Complex64::new(1.0, onset / film).ln();
        let [filled, skinned] = [squares * film + crowding.re, faces * self.skin / 2.0];
        let greater = filled.max(skinned);
        let both = (filled / greater).powf(sharpness) + (skinned / greater).powf(sharpness);
        Complex64::new(
            faces * 2.0 * self.sheet().re + crowding.im / (1.0 + self.thickness / (2.0 * film)),
            -greater * both.powf(1.0 / sharpness) - faces * self.rough,
        )
    }

    /// What stands for [`Self::sheet`] within `depth` of a strip's edge, for the current along that.
    /// The wall carries some of it.
    pub fn strip_edge(&self, depth: f64) -> Complex64 {
        let aspect = depth / self.thickness;
        let faces = (119.0 * aspect).ln_1p() / (8.0 + 2.43 / aspect.powf(0.84));
        self.conductor([1.0, 0.25, depth / 4.8], faces, 3.3 + 1.1 * aspect.ln_1p())
    }

    /// How much more energy the field across an edge has between the walls of an opening than an even field would,
    /// within `depth` of the edge. `contrast` is the substrate's permittivity over that in the opening.
    pub fn crowding(&self, depth: f64, contrast: f64) -> f64 {
        ((1.5 - 1.0 / contrast.max(1.0)) * depth / self.thickness).ln_1p() / 4.0
    }

    /// The height of an opening's walls as its magnetic field sees them, with their loss.
    /// `edge` is the depth of a cell that lies at a wall.
    pub fn walls(&self, edge: Option<f64>) -> Complex64 {
        let (t, skins) = (self.thickness, self.thickness / self.skin);
        let opaque = t * (skins / 2.0).tanh().powi(2);
        let Some(depth) = edge else {
            return opaque.into();
        };
        let crowded = opaque * (1.0 + self.crowding(depth, 1.0));
        if self.is_perfect() {
            return crowded.into();
        }
        let receded = 1.0 + Complex64::new(0.5, -0.5) * self.skin / depth;
        let corners = 0.66 * t * skins * (skins + 0.21) * (1.0 + 0.19 * t / depth)
            / (skins.powi(3) + 0.15 + 0.78 * t / depth);
        let loss = (crowded / receded).im + corners;
        Complex64::new(
            (crowded / receded).re,
            loss * (1.0 + 2.0 * self.rough / self.skin),
        )
    }
}
