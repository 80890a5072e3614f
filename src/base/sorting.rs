//! Stable sorts that share one compiled body. The standard library compiles its own again for each closure,
//! which would lengthen the build.

use std::cmp::Ordering;

pub(crate) trait Sorting<T> {
    /// As `sort_by_cached_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    /// From the lowest `value` to the highest.
    fn order_by(&mut self, value: impl FnMut(&T) -> f64);
}

impl<T> Sorting<T> for [T] {
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys = Vec::from_iter(self.iter().map(key));
        sort(keys.len(), &|a, b| keys[a].cmp(&keys[b]), &mut |a, b| {
            self.swap(a, b)
        });
    }

    fn order_by(&mut self, value: impl FnMut(&T) -> f64) {
        let values = Vec::from_iter(self.iter().map(value));
        sort(
            values.len(),
            &|a, b| values[a].total_cmp(&values[b]),
            &mut |a, b| self.swap(a, b),
        );
    }
}

/// `compare` takes the places that the items have at first.
fn sort(
    count: usize,
    compare: &dyn Fn(usize, usize) -> Ordering,
    swap: &mut dyn FnMut(usize, usize),
) {
    let mut sources = Vec::from_iter(0..count);
    sources.sort_by(|a, b| compare(*a, *b));
    // Each cycle of the permutation is walked once.
    for start in 0..count {
        let mut place = start;
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[test]
fn the_order_is_that_of_the_standard_library() {
    let mut random = fastrand::Rng::with_seed(2);
    for count in 0..200 {
        let mut items = Vec::from_iter((0..count).map(|place| (random.i32(-9..9), place)));
        let (mut by_key, mut by_value) = (items.clone(), items.clone());
        items.sort_by_key(|it| it.0);
        by_key.order_by_key(|it| it.0);
        by_value.order_by(|it| it.0.into());
        assert_eq!([&by_key, &by_value], [&items; 2]);
    }
}
