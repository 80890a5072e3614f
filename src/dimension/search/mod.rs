//! The best coupler for a spec, by the full-wave model. `docs/search.md` states the problem and the method.
//!
//! `variables` holds the unknowns and their bounds, and `objective` what is minimised and the constraints. `trust_region`
//! takes each of the `starts` to its optimum on one of the `levels`, and `candidate` orders the optima.

mod candidate;
mod levels;
mod model;
mod objective;
mod starts;
mod trust_region;
mod variables;

use self::candidate::Candidate;
use self::levels::Level;
pub(crate) use self::levels::Whole;
use self::starts::Start;
pub(crate) use self::starts::slot_margin;
pub(crate) use self::variables::{Active, Trial};
use super::paper::PaperDesign;
use super::problem::Problem;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::sorting::Sorting;

/// The best coupler, which may fail. It is tuned as the `whole` part, if that can be solved.
///
/// # Errors
/// That of the first start, if none can be drawn and solved.
pub(super) fn search<'a>(
    problem: &'a Problem,
    paper: &PaperDesign,
    whole: Option<Whole<'_>>,
    progress: Progress<'_>,
) -> Result<Candidate<'a>> {
    let mut starts = starts::all(problem, paper);
    let (mut candidates, mut first_error) = (Vec::<Candidate<'_>>::new(), None);
    loop {
        candidates.order_by(|it| it.rank());
        let is_worth = |start: &Start| {
            candidates
                .first()
                .is_none_or(|best| best.may_lose_to(start))
        };
        let found = if let Some(next) = starts.iter().position(is_worth) {
            let start = starts.remove(next);
            progress.report(
                "correcting on a coarse mesh",
                0.4 / (starts.len() + 1) as f64,
            );
            Candidate::new(problem, paper, start).and_then(|new| new.optima(Level::Coarse))
        } else if candidates.is_empty() {
            return Err(first_error.expect("a start that gave no candidate gave an error"));
        } else if candidates[0].is_tuned {
            return Ok(candidates.swap_remove(0));
        } else {
            progress.report("correcting on the full mesh", 0.55);
            let best = candidates.remove(0);
            // The analysis reports a whole that cannot be solved.
            let trimmed = whole.and_then(|whole| best.clone().optima(Level::Whole(whole)).ok());
            trimmed.map_or_else(|| best.optima(Level::Cell), Ok)
        };
        match found {
            Ok(optima) => candidates.extend(optima),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
}
