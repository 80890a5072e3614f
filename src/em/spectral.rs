//! The stack's Green's functions in the spectral domain.
//!
//! A wave with the wavevector `k` in the plane of the board splits into a TM and a TE part. Each sees
//! the stack as a transmission line along z, on which a layer of permittivity `ε` has
//!
//! ```text
//! u = sqrt(k² - ε k0²)        Y_TM = j k0 ε / u        Y_TE = u / (j k0)
//! ```
//!
//! for its rate of decay and its admittance, over that of free space. The line has two nodes:
//!
//! ```text
//!        air           Y_above = Y0, or Y0 coth(u0 H) under a lid at the height H
//!  1 ----=====----     the top metal, with the current J
//!        substrate     Y1, u1, height h
//!  2 ======  =====     the ground, with the field E in its openings
//!        backing       Y_below = Yb (Y_air + Yb tanh(ub hb)) / (Yb + Y_air tanh(ub hb)), or Y_air without one
//!        air           Y_air = Y0, or Y0 coth(u0 d) over a floor at the depth d
//!
//! Y11 = Y_above + Y1 coth(u1 h)     Y22 = Y_below + Y1 coth(u1 h)     Y12 = -Y1 / sinh(u1 h)
//! ```
//!
//! `J` and `E` are the unknowns, so node 1 is driven by a current and node 2 by a voltage:
//!
//! ```text
//! Z = 1/Y11      T = -Y12/Y11      Ys = Y22 - Y12²/Y11      [  Z  -T  ] [J]   [source]
//!                                                           [ -T  -Ys ] [E] = [  0   ]
//! ```
//!
//! A uniaxial substrate has `εt` in the plane and `εz` normal to it. TE waves see only `εt`. TM waves have `εt` in
//! their admittance, and `u1² = (εt/εz) k² - εt k0²`.
//!
//! [`Slab::te`] and [`Slab::tm`] give `Z`, `T` and `Ys`, and [`Medium::blocks`] makes the kernels of them.
//! A pocket's walls are no layer, since they mix wavevectors. With one, `Y_below` is left out here, and the planar
//! solver's `cavity` adds it.
//!
//! A medium with a [`Foil`] has thick, lossy metal. The top metal is then a layer in which the field does not change
//! with height, and the ground and the lid are impedances in series with the line.

use std::f64::consts::FRAC_PI_2;
use std::ops::Mul;

use num_complex::{Complex64, ComplexFloat};

use super::foil::Foil;
use super::indices::{Layer, PerBlock};
use super::stack::Stack;
use crate::base::constants::wavenumber;
use crate::base::numerics::complex::root;

/// One block's Green's function.
///
/// | Block | `vector` weighs | `scalar` weighs |
/// |---|---|---|
/// | Strip | `J·J` | `(k·J)(k·J)`: the electric charges |
/// | Slot | `E·E` | `(k×E)(k×E)`: the magnetic charges |
/// | Coupling | `J·E` | `(k·J)(k·E)` |
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Kernel<T> {
    pub vector: T,
    pub scalar: T,
}

pub(super) type Kernels<T> = PerBlock<Kernel<T>>;

/// How many parts [`Kernels`] have.
pub(super) const KERNEL_PARTS: usize = 6;

/// The parts in a row, for work that treats them all alike.
pub(super) fn to_parts<T>([a, b, c]: Kernels<T>) -> [T; KERNEL_PARTS] {
    [a.vector, a.scalar, b.vector, b.scalar, c.vector, c.scalar]
}

/// The kernels whose [`to_parts`] would have `part(n)` in place `n`.
pub(super) fn from_parts<T>(part: impl Fn(usize) -> T) -> Kernels<T> {
    std::array::from_fn(|block| Kernel {
        vector: part(2 * block),
        scalar: part(2 * block + 1),
    })
}

/// A real or complex number. Real ones are several times as quick, and serve for bound waves without loss.
trait Number: ComplexFloat<Real = f64> + Mul<f64, Output = Self> {
    fn of(value: Complex64) -> Self;
    /// The root whose real part is positive.
    fn root(self) -> Self;
    /// A layer of this `height` whose `u²` is `self`.
    fn slab(self, height: f64) -> Slab<Self>;
}

impl Number for Complex64 {
    fn of(value: Complex64) -> Self {
        value
    }

    fn root(self) -> Self {
        root(self)
    }

    fn slab(self, height: f64) -> Slab<Self> {
        Slab::fading(root(self), height)
    }
}

impl Number for f64 {
    fn of(value: Complex64) -> Self {
        value.re
    }

    fn root(self) -> Self {
        self.sqrt()
    }

    fn slab(self, height: f64) -> Slab<Self> {
        if self >= 0.0 {
            return Slab::fading(self.sqrt(), height);
        }
        // The wave stands in the layer: u = j across.
        let across = (-self).sqrt();
        let (sin, cos) = (across * height).sin_cos();
        Slab {
            tanh_over_u: sin / (cos * across),
            u_tanh: -across * sin / cos,
            sech: 1.0 / cos,
        }
    }
}

/// A dielectric as a length of line. Each of these is even in `u`, so it has no branch cut.
#[derive(Clone, Copy)]
struct Slab<T> {
    /// `tanh(u h) / u`
    tanh_over_u: T,
    /// `u tanh(u h)`
    u_tanh: T,
    /// `1 / cosh(u h)`
    sech: T,
}

/// The air beyond a dielectric, as an impedance without its factor `j k0`.
#[derive(Clone, Copy)]
struct Air<T> {
    /// `tanh(u0 d) / u0`, with metal at the distance `d`, or `1 / u0`.
    te: T,
    /// `u0 tanh(u0 d)`, or `u0`.
    tm: T,
}

/// What the metal sees of a dielectric on the ground and the air beyond it, for one polarisation and without the
/// factors `j k0`. So an admittance is `y = u` for TE, and `y = ε/u` for TM.
#[derive(Clone, Copy)]
struct Hybrid<T> {
    /// `z = 1/y11`: at its outer face, with the ground closed.
    impedance: T,
    /// `T = -y12/y11`: the field at its outer face for a unit field in the ground.
    transfer: T,
    /// `ys = y22 - y12²/y11` without `y_below`: at the ground, with no metal on its outer face.
    admittance: T,
}

impl<T: Number> Hybrid<T> {
    /// With this impedance in series at the ground.
    fn behind(self, series: T) -> Self {
        let share = (T::one() + series * self.admittance).recip();
        Self {
            impedance: self.impedance + self.transfer * self.transfer * series * share,
            transfer: self.transfer * share,
            admittance: self.admittance * share,
        }
    }

    /// With the ground, which is a T of `face` and `core`, and the admittance `below` that.
    fn grounded(self, [face, core]: [T; 2], below: T) -> Self {
        let mut line = self.behind(face);
        line.admittance = line.admittance + below / (T::one() + face * below);
        line.behind(core)
    }
}

/// What lies on both sides of the ground, for one polarisation.
#[derive(Clone, Copy)]
struct Sides<T> {
    above: Hybrid<T>,
    /// The T of a ground that is not perfect.
    ground: Option<[T; 2]>,
    below: T,
}

impl<T: Number> Slab<T> {
    /// For a field that fades through it at the `rate` `u`.
    fn fading(rate: T, height: f64) -> Self {
        if rate.l1_norm() * height < 1e-4 {
            let square = rate * rate * height;
            return Self {
                tanh_over_u: (T::one() - square * (height / 3.0)) * height,
                u_tanh: square * (T::one() - square * (height / 3.0)),
                sech: T::one() - square * (height / 2.0),
            };
        }
        let decay = (-rate * height).exp();
        let sum = (T::one() + decay * decay).recip();
        let tanh = (T::one() - decay * decay) * sum;
        Self {
            tanh_over_u: tanh / rate,
            u_tanh: tanh * rate,
            sech: decay * sum * 2.0,
        }
    }

    /// The TE line, with `y = u`.
    ///
    /// ```text
    /// D = z_air + tanh(u h)/u
    /// z = z_air (tanh(u h)/u) / D      T = z_air sech(u h) / D      ys = (1 + z_air u tanh(u h)) / D
    /// ```
    fn te(self, air: T) -> Hybrid<T> {
        let over_d = (air + self.tanh_over_u).recip();
        Hybrid {
            impedance: air * self.tanh_over_u * over_d,
            transfer: air * self.sech * over_d,
            admittance: (T::one() + air * self.u_tanh) * over_d,
        }
    }

    /// The TM line, with `y = ε/u`.
    ///
    /// ```text
    /// D = ε z_air + u tanh(u h)
    /// z = z_air u tanh(u h) / D      T = ε z_air sech(u h) / D      ys = ε (1 + ε z_air tanh(u h)/u) / D
    /// ```
    fn tm(self, eps: T, air: T) -> Hybrid<T> {
        let over_d = (eps * air + self.u_tanh).recip();
        Hybrid {
            impedance: air * self.u_tanh * over_d,
            transfer: eps * air * self.sech * over_d,
            admittance: eps * (T::one() + eps * air * self.tanh_over_u) * over_d,
        }
    }
}

impl<T: Number> Air<T> {
    /// For a field that fades in it at the `rate` `u0`, with `metal` this far away.
    fn new(rate: T, metal: Option<f64>) -> Self {
        match metal {
            None => Self {
                te: rate.recip(),
                tm: rate,
            },
            Some(0.0) => Self {
                te: T::zero(),
                tm: T::zero(),
            },
            Some(distance) => {
                let gap = Slab::fading(rate, distance);
                Self {
                    te: gap.tanh_over_u,
                    tm: gap.u_tanh,
                }
            }
        }
    }

    /// As seen through the top metal's layer, and with the loss of a `lid`.
    fn above(mut self, foil: &Foil, k0: f64, rate: T, lid: Option<f64>) -> Self {
        let parallel =
            |impedance: T, admittance: T| impedance / (T::one() + impedance * admittance);
        if lid.is_some() {
            let surface = T::of(foil.surface());
            let (te, tm) = (
                parallel(surface, rate),
                parallel(surface * (-k0 * k0), rate.recip()),
            );
            self = Self {
                te: (self.te + te) / (T::one() + te * self.tm),
                tm: (self.tm + tm) / (T::one() + tm * self.te),
            };
        }
        Self {
            te: parallel(self.te, rate * rate * foil.thickness),
            tm: parallel(self.tm, T::one() * foil.thickness),
        }
    }
}

/// A dielectric against the ground.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dielectric {
    /// `εt`, with its loss.
    pub in_plane: Complex64,
    /// `εt/εz`
    pub anisotropy: f64,
    pub height: f64,
}

impl Dielectric {
    fn new(in_plane: f64, normal: f64, loss_tangent: f64, height: f64) -> Self {
        Self {
            in_plane: in_plane * Complex64::new(1.0, -loss_tangent),
            anisotropy: in_plane / normal,
            height,
        }
    }

    /// The TE and the TM line at `k² = square`.
    fn lines<T: Number>(&self, k0: f64, square: T, air: Air<T>) -> [Hybrid<T>; 2] {
        let eps = T::of(self.in_plane);
        let slab = |square: T| (square - eps * (k0 * k0)).slab(self.height);
        let te = slab(square);
        let tm = if self.anisotropy == 1.0 {
            te
        } else {
            slab(square * self.anisotropy)
        };
        [te.te(air.te), tm.tm(eps, air.tm)]
    }

    /// `sqrt(εt εz)`, which a static field sees of a half space.
    fn mean(&self) -> f64 {
        self.in_plane.re / self.anisotropy.sqrt()
    }

    /// The greater of `εt` and `εz`.
    fn densest(&self) -> f64 {
        self.in_plane.re / self.anisotropy.min(1.0)
    }

    /// The lesser of its height as a TE and as a TM field of fine detail see it.
    pub fn apparent_height(&self) -> f64 {
        self.height * self.anisotropy.sqrt().min(1.0)
    }

    /// The wavenumber of the TM0 wave along it, with `metal` this far beyond its outer face.
    fn surface_wave(&self, k0: f64, metal: Option<f64>) -> f64 {
        let (eps, h) = (self.in_plane.re, self.height);
        let limit = k0 * h * (eps - self.anisotropy).max(0.0).sqrt();
        let in_air = |phase: f64| ((limit - phase) * (limit + phase) / self.anisotropy).sqrt() / h;
        // Bisection for the phase across the slab, at which the `D` of `Slab::tm` is zero.
        let (mut low, mut high) = (0.0, limit.min(FRAC_PI_2));
        for _ in 0..60 {
            let phase = (low + high) / 2.0;
            if phase * phase.tan() < eps * h * Air::new(in_air(phase), metal).tm {
                low = phase
            } else {
                high = phase
            }
        }
        k0.hypot(in_air(low))
    }
}

/// A stack at one frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Medium {
    pub k0: f64,
    pub lid: Option<f64>,
    pub substrate: Dielectric,
    pub backing: Option<Dielectric>,
    pub floor: Option<f64>,
    /// Whether a pocket lies under the ground, so that the kernels hold nothing of that side.
    pub has_pocket: bool,
    /// Without one, the metal is perfect and infinitely thin.
    pub foil: Option<Foil>,
}

impl Medium {
    pub fn new(stack: &Stack, frequency: f64) -> Self {
        let stack = stack.at(frequency);
        let in_plane = stack.in_plane.unwrap_or(stack.permittivity);
        Self {
            k0: wavenumber(frequency),
            lid: stack.lid,
            substrate: Dielectric::new(
                in_plane,
                stack.permittivity,
                stack.loss_tangent,
                stack.height,
            ),
            backing: stack.backing.map(|it| {
                Dielectric::new(it.permittivity, it.permittivity, it.loss_tangent, it.height)
            }),
            floor: stack.floor,
            has_pocket: false,
            foil: None,
        }
    }

    /// The same with this metal. The lid is then measured from the top of that.
    pub fn with_foil(self, foil: Option<Foil>) -> Self {
        let thickness = foil.map_or(0.0, |it| it.thickness);
        Self {
            lid: self.lid.map(|it| it - thickness),
            foil,
            ..self
        }
    }

    /// The wavenumber in the densest dielectric, between planes of its metal. No wave is slower.
    pub fn k1(&self) -> f64 {
        let backing = self.backing.map_or(1.0, |it| it.densest());
        let inside = self
            .foil
            .map_or(0.0, |it| 2.0 * it.sheet().norm() / self.finest());
        self.k0 * (self.substrate.densest().max(backing) * (1.0 + inside)).sqrt()
    }

    /// The shortest way from the metal to another face and back, or through the substrate.
    /// The kernels have their asymptotes where `k` is many times its inverse.
    pub fn finest(&self) -> f64 {
        let nearest = [self.lid, self.backing.map(|it| it.height).or(self.floor)];
        nearest
            .into_iter()
            .flatten()
            .map(|it| 2.0 * it)
            .fold(self.substrate.apparent_height(), f64::min)
    }

    /// The same with each permittivity lowered by `share` of its own loss tangent.
    pub fn lightened(&self, share: f64) -> Self {
        let lighten = |it: Dielectric| Dielectric {
            in_plane: it.in_plane + share * it.in_plane.im,
            ..it
        };
        Self {
            substrate: lighten(self.substrate),
            backing: self.backing.map(lighten),
            ..*self
        }
    }

    /// The kernels at `k² = square`, which must be neither zero nor on the real axis below the surface waves.
    pub fn kernels(&self, square: Complex64) -> Kernels<Complex64> {
        self.blocks(square)
    }

    /// The same without loss, for a `square` above that of free space.
    pub fn real_kernels(&self, square: f64) -> Kernels<f64> {
        self.blocks(square)
    }

    /// For TE and for TM.
    fn sides<T: Number>(&self, square: T) -> [Sides<T>; 2] {
        let k0 = self.k0;
        let rate = (square - T::one() * (k0 * k0)).root();
        let air = Air::new(rate, self.lid);
        let air = self
            .foil
            .map_or(air, |it| air.above(&it, k0, rate, self.lid));
        let above = self.substrate.lines(k0, square, air);
        let air = Air::new(rate, self.floor);
        let mut below = match self.backing {
            Some(backing) => backing.lines(k0, square, air).map(|it| it.admittance),
            None => [air.te.recip(), air.tm.recip()],
        };
        // No wave runs along the ground's underside in a pocket.
        if self.has_pocket {
            below[1] = T::zero();
        }
        [(0, 1.0), (1, -k0 * k0)].map(|(wave, factor)| Sides {
            above: above[wave],
            ground: self.foil.filter(|it| !it.is_perfect()).map(|foil| {
                // Finer detail than the thickness belongs to an edge, whose loss the cells there have.
                let edge = 0.3 * foil.thickness.min(self.substrate.height / 3.0);
                let fine = T::one() + square * (edge * edge);
                [foil.face, foil.core].map(|it| T::of(it) * factor / fine)
            }),
            below: below[wave],
        })
    }

    /// The kernels of a via's wall, and of the cell on which its charge lies. `docs/conformal.md` derives them.
    ///
    /// In the strip's block, `vector` is the kernel with another of its kind, and `scalar` that with the top metal's charge.
    /// In the coupling's, `scalar` is that with `div E`. Both kinds have a pole at `k = 0` that cancels between them, and
    /// is moved to `k² = -screening`.
    pub fn via(&self, square: Complex64, screening: f64) -> [Kernels<Complex64>; 2] {
        let (k0, [strip, _, coupling], [_, tm]) =
            (self.k0, self.blocks(square), self.sides(square));
        let normal = self.substrate.in_plane / self.substrate.anisotropy * (k0 * k0);
        let (line, across) = (tm.above, square - normal);
        let bare = Hybrid {
            impedance: Complex64::ZERO,
            transfer: Complex64::ONE,
            ..line
        };
        let ground = tm.ground.map_or(bare, |it| bare.grounded(it, tm.below));
        // What the via drives into the ground, beyond what its charge does.
        let foot = (line.transfer - 1.0) / across - line.transfer / square;
        let share = normal / (square * across);
        let (on_top, to_slot) = (strip.vector / square, coupling.vector / square);
        let own = line.impedance * share * share * square + ground.impedance * foot * foot * square
            - k0 * k0 * self.substrate.height / across
            - on_top;
        let to_charge = line.impedance * share + ground.impedance * line.transfer * foot + on_top;
        let [spread, spread_to_slot] =
            [on_top, to_slot].map(|it| it * square / (square + screening));
        let kernels = |vector, scalar, slot| {
            let coupling = Kernel {
                vector: Complex64::ZERO,
                scalar: slot,
            };
            [Kernel { vector, scalar }, Kernel::default(), coupling]
        };
        [
            kernels(
                own + spread,
                spread - to_charge,
                k0 * ground.transfer * foot - to_slot + spread_to_slot,
            ),
            kernels(-spread, -spread, -spread_to_slot),
        ]
    }

    /// The system's rows are multiplied by `j k0` and `k0`, and its second unknown is `jE`. That keeps
    /// it symmetric, and makes it real for a lossless bound wave. The part of `J` or `E` along `k` is
    /// TM and the part across it TE, so:
    ///
    /// | Block | `vector` | `vector + k² scalar` |
    /// |---|---|---|
    /// | Strip | `j k0 Z_TE = -k0² z_TE` | `j k0 Z_TM = z_TM` |
    /// | Slot | `j k0 Ys_TM = -k0² ys_TM` | `j k0 Ys_TE = ys_TE` |
    /// | Coupling | `-k0 T_TE` | `-k0 T_TM` |
    fn blocks<T: Number>(&self, square: T) -> Kernels<T> {
        let (k0, inverse) = (self.k0, square.recip());
        let [te, tm] = self.sides(square).map(|side| {
            let (mut line, below) = (side.above, side.below);
            match side.ground {
                Some(ground) => {
                    line = line.grounded(ground, below);
                    if self.has_pocket {
                        line.admittance = line.admittance - below;
                    }
                }
                None if self.has_pocket => {}
                None => line.admittance = line.admittance + below,
            }
            line
        });
        let kernel = |vector: T, with_charge: T| Kernel {
            vector,
            scalar: (with_charge - vector) * inverse,
        };
        let strip = kernel(te.impedance * (-k0 * k0), tm.impedance);
        let slot = kernel(tm.admittance * (-k0 * k0), te.admittance);
        let coupling = kernel(te.transfer * -k0, tm.transfer * -k0);
        [strip, slot, coupling]
    }

    /// What the strip's static kernels gain where no top metal lies around a cell, the vector one without `-k0²`.
    ///
    /// The top metal's layer lets each charge and current choose between its two faces, as a wide strip does, whose
    /// charge all lies on its underside. A narrow one cannot shield its upper face, and its charge is lifted. With `D`
    /// the share of the flux that would have to cross the layer, that costs `D²` times the layer's impedance.
    pub fn lift(&self, square: Complex64) -> Kernels<Complex64> {
        let (rate, thickness) = (root(square), self.foil.map_or(0.0, |it| it.thickness));
        let above = Air::new(rate, self.lid).te.recip();
        let in_air = Slab::fading(rate, self.substrate.height)
            .tanh_over_u
            .recip();
        let [vector, scalar] = [1.0, self.substrate.mean()].map(|permittivity| {
            let below = permittivity * in_air;
            let crossing = (permittivity * above - below)
                / ((1.0 + permittivity) * (above + below + thickness * square));
            crossing * crossing * thickness / (1.0 + thickness * above * below / (above + below))
        });
        [
            Kernel { vector, scalar },
            Kernel::default(),
            Kernel::default(),
        ]
    }

    /// The limit of `k` times a layer's own kernel, for large `k`. The coupling vanishes as `exp(-kh)`.
    pub fn asymptotes(&self, layer: Layer) -> Kernel<f64> {
        let (square, substrate) = (self.k0 * self.k0, self.substrate.mean());
        match layer {
            Layer::Strip => Kernel {
                vector: -square / 2.0,
                scalar: 1.0 / (1.0 + substrate),
            },
            Layer::Slot => Kernel {
                vector: -square * (self.backing.map_or(1.0, |it| it.mean()) + substrate),
                scalar: 2.0,
            },
        }
    }

    /// The wavenumber of the slowest wave that the layers guide by themselves: the TM0 wave of the substrate or
    /// of the backing. A slower mode is bound, and a faster one leaks.
    pub fn surface_wave(&self) -> f64 {
        let below = self
            .backing
            .map_or(0.0, |it| it.surface_wave(self.k0, self.floor));
        self.substrate.surface_wave(self.k0, self.lid).max(below)
    }
}
