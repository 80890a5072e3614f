//! Work on all threads, with results that do not depend on their number.
//!
//! Rayon gets its jobs as trait objects. A copy of it for each caller's closure would lengthen the build.

use std::sync::Mutex;

use rayon::prelude::*;

use super::error::Result;

/// How jobs share the machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    Together,
    /// For jobs that are quicker than starting a thread, or that each take much memory and every core.
    InTurn,
}

type Job<'a> = &'a mut (dyn FnMut() + Send);

impl Pace {
    fn count(self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        match self {
            Self::Together => (0..count).into_par_iter().with_max_len(1).for_each(job),
            Self::InTurn => (0..count).for_each(job),
        }
    }

    fn both(self, a: Job<'_>, b: Job<'_>) {
        match self {
            Self::Together => rayon::join(a, b),
            Self::InTurn => (a(), b()),
        };
    }

    /// `work` on each of `items`, in their order.
    pub fn map<I: Send, T: Send>(
        self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        let mut slots = Vec::new();
        for item in items {
            slots.push(Mutex::new((Some(item), None)));
        }
        self.count(slots.len(), &|index| {
            let mut slot = slots[index].lock().expect("a slot has one job");
            slot.1 = slot.0.take().map(&work);
        });
        let mut done = Vec::with_capacity(slots.len());
        for slot in &mut slots {
            done.push(
                slot.get_mut()
                    .ok()
                    .and_then(|it| it.1.take())
                    .expect("each job has run"),
            );
        }
        done
    }

    /// As [`Self::map`], or else the error of the first item that has one.
    pub fn try_map<I: Send, T: Send>(
        self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.map(items, work).into_iter().collect()
    }

    pub fn join<A: Send, B: Send>(
        self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
        self.both(&mut || first = a.take().map(|job| job()), &mut || {
            second = b.take().map(|job| job())
        });
        first.zip(second).expect("each job has run")
    }
}

#[test]
fn results_and_the_error_are_in_the_order_of_the_items() {
    use super::error::Error;
    for pace in [Pace::Together, Pace::InTurn] {
        assert_eq!(
            pace.map(0..999, |n| 2 * n),
            Vec::from_iter((0..1998).step_by(2))
        );
        assert_eq!(pace.join(|| 1, || "2"), (1, "2"));
        let refuse = |n: usize| Error::unmet(format!("item {n}"), "none");
        let outcome = pace.try_map(0..999, |n| if n < 499 { Ok(n) } else { Err(refuse(n)) });
        assert_eq!(outcome, Err(refuse(499)));
    }
}
