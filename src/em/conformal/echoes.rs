//! Mirror images that meet a cell only through the local part of the kernels: those in the walls of a box, and those
//! that de-embed the internal ports.
//!
//! Behind an internal port the line's neck is mirrored in the port's plane, with the same charge and with its current
//! running on. The end then has the fields of an endless line, with no stray capacitance and no missing inductance.
//! That ghost takes the place of any neck that faces it, be that another port's or its own image in a wall.

use super::cell::Cell;
use super::frame::Frame;
use super::green::Green;
use super::mesh::Mesh;
use super::near::Neighbours;
use super::terminals::Terminal;
use super::terms::Spots;
use crate::em::indices::Layer;
use crate::em::plane::{Image, Point, length};

/// A cell of the mesh, somewhere else.
pub(super) struct Echo {
    pub place: usize,
    pub spots: Spots,
    /// Of its current and of its charge.
    pub factors: [f32; 2],
}

#[derive(Default)]
pub(super) struct Echoes {
    all: Vec<Echo>,
    /// For each test cell, those of the cells up to it that it meets, each with any place among the [`Neighbours`].
    met: Vec<Vec<(u32, Option<u32>)>>,
}

impl Echoes {
    /// Those of one `image` of the mesh.
    pub fn new(
        frame: &Frame,
        mesh: &Mesh,
        image: Image,
        green: &Green,
        neighbours: &mut Neighbours,
    ) -> Self {
        let (mut echoes, terminals) = (Self::default(), &mesh.terminals);
        echoes.met.resize(mesh.cells.len(), Vec::new());
        let necks = |image: Image| {
            let of = |cell: &Cell| {
                let holds =
                    |it: &&Terminal| cell.layer == Layer::Strip && it.holds(image.of(cell.center));
                Vec::from_iter(terminals.iter().filter(holds))
            };
            Vec::from_iter(mesh.cells.iter().map(of))
        };
        let (own, other) = (necks(Image::SELF), necks(image));
        let mut add = |to: &dyn Fn(Point) -> Point,
                       hand: f64,
                       factors: [f32; 2],
                       meets: &(dyn Fn(usize, usize) -> bool + Sync)| {
            let cells = Vec::from_iter(mesh.cells.iter().map(|it| it.moved(|at| to(image.of(at)))));
            let is_met = |test: usize, place: usize| {
                let (a, b) = (&mesh.cells[test], &cells[place]);
                length(a.center - b.center) < green.reach() + a.radius + b.radius
                    && meets(test, place)
            };
            let met = |test: usize| (0..=test).filter(move |it| is_met(test, *it));
            let near = neighbours.among(green, &mesh.cells, &cells, met);
            let mut places = vec![None; cells.len()];
            for (test, near) in near.iter().enumerate() {
                let mut near = near.iter().peekable();
                for place in met(test) {
                    let echo = *places[place].get_or_insert_with(|| {
                        let hand = [1.0, hand * image.handedness()][cells[place].layer] as f32;
                        echoes.all.push(Echo {
                            place,
                            spots: Spots::new(&cells[place]),
                            factors: factors.map(|it| it * hand),
                        });
                        echoes.all.len() as u32 - 1
                    });
                    let near = near.next_if(|it| it.0 == place).map(|it| it.1 as u32);
                    echoes.met[test].push((echo, near));
                }
            }
        };
        let face = |test: usize, place: usize, to: &dyn Fn(Point) -> Point| {
            let faces = |it: &&Terminal| other[place].iter().any(|far| it.faces(far, to));
            own[test].iter().any(faces)
        };
        for mirror in frame.mirrors() {
            let (to, sign) = (|at| mirror.of(at), mirror.sign());
            add(&to, sign, [sign as f32; 2], &|test, place| {
                !face(test, place, &to)
            });
        }
        if !terminals.is_empty() {
            add(&|at| at, 1.0, [-1.0; 2], &|test, place| {
                face(test, place, &|at| at)
            });
        }
        for (place, plane) in terminals.iter().enumerate() {
            let is_behind = |necks: &[&Terminal]| necks.iter().any(|it| it.is_level_with(plane));
            if !terminals[..place].iter().any(|it| it.is_level_with(plane))
                && own.iter().any(|it| is_behind(it))
            {
                let meets =
                    |test: usize, place: usize| is_behind(&own[test]) && is_behind(&other[place]);
                add(&|at| plane.mirrored(at), -1.0, [-1.0, 1.0], &meets);
            }
        }
        echoes
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    #[inline(always)]
    pub fn of(&self, test: usize) -> impl Iterator<Item = (&Echo, Option<usize>)> {
        let met = self.met[test].iter();
        met.map(|(echo, near)| (&self.all[*echo as usize], near.map(|it| it as usize)))
    }
}
