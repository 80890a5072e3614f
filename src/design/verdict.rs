//! Whether a design meets its spec, and its refusal if it fails.

use super::assessment::{Assessment, DEFAULT, STATED};
use super::enclosure::{Enclosure, ROUNDING};
use super::finished::Design;
use crate::base::error::{Error, ErrorKind};
use crate::base::miss::Miss;
use crate::base::units::Length;
use crate::spec::judgement::{Judgement, TUNED_DB, radiated};
use crate::spec::limits::{DEFAULT_COUPLING_ERROR_DB, SIZE_LIMITS, Verdict};
use crate::spec::{Model, key_path};

/// A refusal lists further misses up to this many characters. Its JSON has them all.
const LONGEST_REFUSAL: usize = 370;

impl Design {
    /// How it stands against its spec, at the frequency or across the band.
    ///
    /// A design that fails is refused, unless its spec is [forced](crate::Spec::forced), a lock file or an analysis.
    pub fn verdict(&self) -> Verdict {
        self.assessment().verdict
    }

    /// Each process rule and limit that it misses, its coupling if that is missed, and the faults of its box. Empty for a pass.
    pub fn misses(&self) -> Vec<Miss> {
        self.assessment().misses
    }

    /// The error with which `--strict` ends, unless the verdict is [`Verdict::Pass`].
    pub fn strict_failure(&self) -> Option<Error> {
        self.assessment().unless_passed(self.spec().name())
    }

    pub(crate) fn assessment(&self) -> Assessment {
        let (spec, judgement) = (self.spec(), self.judgement());
        let other = self
            .too_large()
            .chain(self.enclosure().into_iter().flat_map(Enclosure::misses));
        Assessment::new(
            spec.model,
            self.violations(),
            Some((spec, &judgement)),
            other.collect(),
            judgement.misses().next().map(|_| self.cause.clone()),
            self.left_out.clone(),
        )
    }

    /// How its response stands against its coupling and each limit.
    pub(crate) fn judgement(&self) -> Judgement {
        let spec = self.spec();
        let is_forced_lock = spec.locked_mask.is_some() && !spec.process.enforced;
        // The paper's equations, as published, hold the coupling only to first order.
        let is_tuned = match spec.model {
            Model::FullWave => !spec.is_analysis() || is_forced_lock,
            _ => !spec.is_analysis() && spec.pinned.sets_coupling(),
        };
        let tolerance = match spec.coupling {
            None => f64::INFINITY,
            Some(_) if is_tuned => TUNED_DB,
            Some(_) => DEFAULT_COUPLING_ERROR_DB,
        };
        let (drive, lossless) = (self.drive(), self.performance.lossless.iter().flatten());
        let lossless = lossless.chain(&self.lossless_on_finer_mesh);
        let lossless =
            Vec::from_iter(lossless.flat_map(|s| drive.radiating().map(|port| s.driven_at(port))));
        let responses = [self.judged(), &self.on_finer_mesh]
            .map(|response| drive.responses(response))
            .concat();
        Judgement::of(
            &spec.limits,
            self.nominal_coupling(),
            tolerance,
            &Vec::from_iter(responses.iter().map(Vec::as_slice)),
            &radiated(&lossless),
        )
    }

    /// Each limit on its size that it misses.
    pub(super) fn too_large(&self) -> impl Iterator<Item = Miss> {
        let each = SIZE_LIMITS
            .into_iter()
            .zip(self.size())
            .zip(self.spec().most);
        let over = each.filter(|((_, size), most)| size.0 > most + ROUNDING);
        over.map(|((key, size), most)| {
            let name = key.trim_start_matches("limits.");
            Miss {
                name,
                basis: STATED,
                unit: "um",
                limit: Length(most).um(),
                worst: size.um(),
                frequency: None,
                message: format!(
                    "the spec asks for a {name} of at most {}, and the coupler takes {size:.4}",
                    Length(most)
                ),
            }
        })
    }
}

/// Why `design` may not be given out, if it fails and nothing excuses that. `cause` is why it falls short.
pub(super) fn refusal(design: &Design, cause: &str) -> Option<Error> {
    let (spec, misses) = (design.spec(), design.misses());
    // A lock file must give its mask, whatever a later solver thinks of it.
    if !spec.process.enforced || spec.locked_mask.is_some() {
        return None;
    }
    let key =
        |miss: &Miss| key_path(&format!("limits.{}", miss.name)).filter(|_| miss.basis == STATED);
    let enclosure = design
        .enclosure()
        .and_then(|enclosure| Some((enclosure.too_small()?, enclosure.needed())));
    let mut error = if let Some((miss, [length, width])) = enclosure {
        let help = format!("make inner_length at least {length} and inner_width at least {width}");
        Error::unmet(miss.message, help).about("housing.inner_length")
    } else if spec.is_analysis() {
        let unmet = |miss: &Miss| {
            let error = Error::unmet(&miss.message, "relax the limit, or change the geometry");
            Some(error.about(key(miss)?).diagnostics)
        };
        Error::of_any(
            ErrorKind::Unmet,
            misses.iter().filter_map(unmet).flatten().collect(),
        )?
    } else {
        let failed = Vec::from_iter(misses.iter().filter(|miss| miss.basis != DEFAULT));
        let mut message = format!(
            "{cause}. With the best mask that was found, {}",
            failed.first()?
        );
        for (told, next) in failed.iter().enumerate().skip(1) {
            if message.len() + next.message.len() >= LONGEST_REFUSAL {
                message += &format!("; and it misses {} more", failed.len() - told);
                break;
            }
            message += &format!("; {next}");
        }
        let asked = spec.band.map_or("coupler.coupling", |_| "coupler.band");
        Error::unmet(message, "").about(failed.iter().find_map(|miss| key(miss)).unwrap_or(asked))
    };
    error.misses = Some(misses);
    Some(error)
}
