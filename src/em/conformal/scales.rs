//! What the whole mesh is measured against.

#[derive(Clone, Copy)]
pub(super) struct Scales {
    /// 1 is the usual mesh; 2 has cells of about half the size.
    pub density: f64,
    /// The longest cell.
    pub largest: f64,
    /// The distance over which the substrate smooths a field.
    pub height: f64,
}
