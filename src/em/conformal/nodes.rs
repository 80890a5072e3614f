//! Tables in the distance, which are read without a root or a search.

use wide::{f32x4, u32x4};

/// Nodes that are evenly spaced within each octave of `ρ² + offset`, so that the bits of that number find them.
#[derive(Clone, Copy)]
pub(super) struct Nodes {
    offset: f32,
    /// How many of a float's bits lie between two nodes.
    shift: u32,
    pub count: usize,
}

impl Nodes {
    /// With `2^bits` nodes an octave, from about the distance `finest` up to `furthest`.
    pub fn new(finest: f64, furthest: f64, bits: u32) -> Self {
        let offset = (finest * finest).log2().floor().exp2() as f32;
        let shift = 23 - bits;
        let span = ((furthest * furthest) as f32 + offset).to_bits() - offset.to_bits();
        Self {
            offset,
            shift,
            count: (span >> shift) as usize + 2,
        }
    }

    pub fn square(&self, node: usize) -> f64 {
        let shifted = f32::from_bits(self.offset.to_bits() + ((node as u32) << self.shift));
        f64::from(shifted) - f64::from(self.offset)
    }

    /// For each of four `squares` of a distance, the node before it and the share of the way to the next.
    #[inline(always)]
    pub fn places(&self, squares: f32x4) -> ([u32; 4], [f32; 4]) {
        let bits = (squares + self.offset).to_bits() - u32x4::splat(self.offset.to_bits());
        let shares =
            f32x4::from_bits((bits << (32 - self.shift) >> 9) | u32x4::splat(1f32.to_bits())) - 1.0;
        ((bits >> self.shift).to_array(), shares.to_array())
    }

    /// The value of `table` at the distance whose square is given.
    #[inline(always)]
    pub fn read<const N: usize>(&self, table: &[[f32; N]], square: f32) -> [f32; N] {
        let bits = (square + self.offset)
            .to_bits()
            .wrapping_sub(self.offset.to_bits());
        let node = ((bits >> self.shift) as usize).min(table.len() - 2);
        let share = f32::from_bits((bits << (32 - self.shift) >> 9) | 1f32.to_bits()) - 1.0;
        let (mut value, next) = (table[node], &table[node + 1]);
        for lane in 0..N {
            value[lane] += share * (next[lane] - value[lane]);
        }
        value
    }
}
