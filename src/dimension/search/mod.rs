//! The best mask that the limits and the rules allow, by the full-wave model.
//!
//! The plain coupler is tried first, and is kept if it works. Otherwise `starts` gives further ones, with
//! stubs or a shorter section. `descent` takes each to its optimum, `standing` ranks them, and `pool` steers and finishes the best.
//! `trim` then corrects it for the lines around it.

mod descent;
mod objective;
mod pool;
mod standing;
mod starts;
mod trim;
mod variables;

use self::descent::Descent;
pub(crate) use self::descent::Whole;
use self::pool::Pool;
use self::standing::Optimum;
pub(crate) use self::starts::slot_margin;
use self::starts::{Purpose, Start, Starts};
pub(super) use self::trim::trim;
pub(crate) use self::variables::Bound;
use super::paper::PaperDesign;
use super::problem::Problem;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::spec::limits::Verdict;

/// How long the search goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// The likeliest starts, on the coarse mesh alone.
    Sketch,
    /// Gives up if the likeliest starts fail. Otherwise it gives what [`Effort::Thorough`] gives.
    Quick,
    /// Every start, until one passes.
    Thorough,
}

/// # Errors
/// That of the first start, if none can be drawn and solved.
pub(super) fn search(
    problem: &Problem,
    coupling: f64,
    paper: &PaperDesign,
    effort: Effort,
    progress: Progress<'_>,
) -> Result<Optimum> {
    let starts = Starts::new(problem, coupling, paper);
    let descents = |starts: Vec<Start>| {
        let descent = |start| Descent::new(problem, coupling, paper, start, progress);
        Vec::from_iter(starts.into_iter().map(descent))
    };
    let stubs = || Vec::from_iter(starts.with_stubs());
    let mut first = Vec::from_iter(starts.plain());
    // Where the slot cannot be as narrow as it should, both kinds are likely to be needed, and share the cores.
    let has_stubs = starts.is_tight() || first.is_empty();
    if has_stubs {
        first.extend(stubs());
    }
    if first.is_empty() {
        first.push(starts.as_published());
    }
    let mut pool = Pool::default();
    pool.add(descents(first));
    let is_cramped = starts.is_tight() || pool.best().is_none_or(Optimum::is_cramped);
    if is_cramped && !has_stubs && !pool.best().is_some_and(Optimum::works) {
        pool.add(descents(stubs()));
    }
    if effort == Effort::Sketch {
        return pool.into_best();
    }
    // A slightly shorter section may be all that a plain coupler at the narrowest slot needs.
    if let Some(plain) = pool.best().filter(|it| it.works() && it.could_be_better()) {
        let start = Start::onwards(plain.geometry, Purpose::First);
        pool.add(descents(vec![start]));
    }
    let refine = |pool: &mut Pool<'_>| pool.refine(!problem.limits.is_empty());
    refine(&mut pool);
    // Other starts trade band for directivity or reach. A miss of a default is worth that only at a limit.
    if verdict(&pool) == Verdict::Marginal && is_cramped {
        progress.report("trying other starts", 0.5);
        pool.add(descents(starts.further()));
        refine(&mut pool);
    } else if verdict(&pool) == Verdict::Fail && effort == Effort::Thorough {
        progress.report("trying other starts", 0.5);
        let is_near = pool.best().is_some_and(|it| it.standing.is_near_miss());
        let resorts = starts.last_resorts(pool.best().map(|it| it.geometry), is_near);
        for pair in resorts.chunks(2) {
            pool.add(descents(pair.to_vec()));
            pool.finish(false);
            if verdict(&pool) != Verdict::Fail {
                refine(&mut pool);
            }
            if pool.best().is_some_and(|it| it.standing.is_decided()) {
                break;
            }
        }
    }
    let marginal = pool
        .best()
        .filter(|it| it.standing.verdict == Verdict::Marginal && it.is_cramped());
    if let Some(start) = marginal.and_then(|it| starts.with_small_disks(it.geometry)) {
        pool.add(descents(vec![start]));
        refine(&mut pool);
    }
    pool.finish(effort == Effort::Thorough);
    pool.into_best()
}

fn verdict(pool: &Pool<'_>) -> Verdict {
    pool.best().map_or(Verdict::Fail, |it| it.standing.verdict)
}
