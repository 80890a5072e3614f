//! The layers of the part that is ordered, which the job file and the fab notes both list.

use super::fabrication::Fabrication;
use super::validated::Spec;
use crate::base::units::Frequency;

pub(crate) enum Ply<'a> {
    /// By its number from 1 at the top. The second is the ground.
    Metal(usize),
    Dielectric(Dielectric<'a>),
}

pub(crate) struct Dielectric<'a> {
    pub name: String,
    pub material: Option<&'a str>,
    pub height: f64,
    pub permittivity: f64,
    pub loss_tangent: f64,
    in_plane: Option<f64>,
    stated_at: Option<f64>,
}

impl Dielectric<'_> {
    /// What else was simulated of it, if anything.
    pub fn remarks(&self) -> Option<String> {
        let in_plane = self
            .in_plane
            .map(|value| format!("permittivity {value} in its plane"));
        let stated_at = self
            .stated_at
            .map(|hertz| format!("stated at {}", Frequency(hertz)));
        Some(Vec::from_iter(in_plane.into_iter().chain(stated_at)).join(", "))
            .filter(|text| !text.is_empty())
    }
}

impl Spec {
    pub(crate) fn copper_layers(&self) -> usize {
        Fabrication::from(self).copper_layers()
    }

    pub(crate) fn thickness_over_metal(&self) -> f64 {
        Fabrication::from(self).thickness_over_metal()
    }
}

impl Fabrication {
    /// The number of metal layers, the top and the ground among them. Only a circuit board has any under its ground.
    pub(crate) fn copper_layers(&self) -> usize {
        2 + self
            .stack
            .backing
            .filter(|_| self.process.is_pcb())
            .map_or(0, |_| self.housing.backing_layers)
    }

    /// The part's thickness over its outermost metal, in metres.
    pub(crate) fn thickness_over_metal(&self) -> f64 {
        let backing = self.stack.backing.map_or(0.0, |it| it.height);
        self.stack.height + backing + self.copper_layers() as f64 * self.stack.thickness
    }

    /// From the top down. A backing is shared out evenly between its copper layers.
    pub(crate) fn plies(&self) -> Vec<Ply<'_>> {
        let (stack, lower) = (&self.stack, self.copper_layers() - 2);
        let substrate = Dielectric {
            name: "Substrate".to_owned(),
            material: self.substrate_material.as_deref(),
            height: stack.height,
            permittivity: stack.permittivity,
            loss_tangent: stack.loss_tangent,
            in_plane: stack.in_plane,
            stated_at: stack.stated_at,
        };
        let mut plies = vec![Ply::Metal(1), Ply::Dielectric(substrate), Ply::Metal(2)];
        for (backing, part) in stack
            .backing
            .into_iter()
            .flat_map(|it| (1..=lower.max(1)).map(move |part| (it, part)))
        {
            plies.push(Ply::Dielectric(Dielectric {
                name: if lower > 1 {
                    format!("Backing {part}")
                } else {
                    "Backing".to_owned()
                },
                material: self.housing.backing_material,
                height: backing.height / lower.max(1) as f64,
                permittivity: backing.permittivity,
                loss_tangent: backing.loss_tangent,
                in_plane: None,
                stated_at: backing.stated_at,
            }));
            plies.extend((lower > 0).then_some(Ply::Metal(2 + part)));
        }
        plies
    }
}
