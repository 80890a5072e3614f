//! Ranges of frequencies.

use crate::base::error::Result;
use crate::base::sorting::Sorting;
use crate::base::units::Frequency;

/// The number of frequencies at which a band is judged.
const BAND_POINTS: usize = 21;

/// `points` equal steps from `start` to `stop`, in hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SweepRange {
    pub start: f64,
    pub stop: f64,
    pub points: usize,
    /// Whether its start and its stop may be drawn in to where the model has an answer, since no user asked for them.
    pub may_shrink: [bool; 2],
}

impl SweepRange {
    /// One that is needed whole.
    pub fn new(start: f64, stop: f64, points: usize) -> Self {
        Self {
            start,
            stop,
            points,
            may_shrink: [false; 2],
        }
    }

    /// The part around `center` in which `check` finds no fault, with a warning if that is not all of it.
    ///
    /// # Errors
    /// The fault that is nearest to `center`, unless that end may shrink and two points are left.
    pub fn trusted(
        self,
        center: f64,
        check: impl Fn(f64) -> Result<()>,
    ) -> Result<(Self, Option<String>)> {
        let all = self.frequencies();
        let middle = all.partition_point(|frequency| *frequency < center);
        let fault = |index: usize| Some((index, check(all[index]).err()?));
        let (below, above) = (
            (0..middle).rev().find_map(fault),
            (middle..all.len()).find_map(fault),
        );
        let kept = &all
            [below.as_ref().map_or(0, |it| it.0 + 1)..above.as_ref().map_or(all.len(), |it| it.0)];
        let faults = [
            (above, "sweep.stop", self.may_shrink[1]),
            (below, "sweep.start", self.may_shrink[0]),
        ];
        let mut faults = Vec::from_iter(
            faults
                .into_iter()
                .filter_map(|(fault, key, may_shrink)| Some((fault?.1.about(key), may_shrink))),
        );
        faults.order_by_key(|(_, may_shrink)| *may_shrink);
        let Some((error, may_shrink)) = faults.into_iter().next() else {
            return Ok((self, None));
        };
        let (&[start, .., stop], true) = (kept, may_shrink) else {
            return Err(error);
        };
        let warning = format!(
            "the sweep runs only from {:.4} to {:.4}: {}",
            Frequency(start),
            Frequency(stop),
            error.diagnostics[0].message()
        );
        Ok((Self::new(start, stop, kept.len()), Some(warning)))
    }

    pub fn frequencies(&self) -> Vec<f64> {
        let step = (self.stop - self.start) / (self.points - 1) as f64;
        (0..self.points)
            .map(|i| self.start + step * i as f64)
            .collect()
    }
}

/// The frequencies at which `band` is judged; none without one.
pub(crate) fn band_frequencies(band: Option<(f64, f64)>) -> Vec<f64> {
    let range = band.map(|(start, stop)| SweepRange::new(start, stop, BAND_POINTS));
    range.map(|it| it.frequencies()).unwrap_or_default()
}

/// The frequencies at which a spec is judged: those of its `band`, or else its `center`.
pub(crate) fn judged_frequencies(center: f64, band: Option<(f64, f64)>) -> Vec<f64> {
    band.map_or(vec![center], |_| band_frequencies(band))
}

#[test]
fn only_an_end_that_no_user_asked_for_gives_way_to_a_fault() {
    let trusted = |may_shrink, sound: std::ops::RangeInclusive<f64>| {
        let check = |frequency| match sound.contains(&frequency) {
            true => Ok(()),
            false => Err(crate::Error::unmet(format!("no answer at {frequency}"), "")),
        };
        let range = SweepRange {
            may_shrink,
            ..SweepRange::new(1.0, 9.0, 9)
        };
        range
            .trusted(5.0, check)
            .map(|(kept, warning)| (kept.frequencies(), warning.is_some()))
    };
    assert_eq!(trusted([false; 2], 0.0..=9.0).unwrap().0.len(), 9);
    assert_eq!(
        trusted([true; 2], 4.0..=6.5).unwrap(),
        (vec![4.0, 5.0, 6.0], true)
    );
    assert_eq!(trusted([false, true], 0.0..=6.5).unwrap().0.len(), 6);
    assert!(
        trusted([false, true], 4.0..=6.5)
            .unwrap_err()
            .to_string()
            .contains("no answer at 3")
    );
    assert!(trusted([true; 2], 5.0..=5.0).is_err());
}
