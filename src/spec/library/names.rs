//! The names of a library's cells. Each comes from the cell's own values, so it stays when others are added.

use std::collections::{HashMap, HashSet};

use super::variations::Setting;
use crate::base::error::{Diagnostic, Result};
use crate::base::names::{CELL_NAME_BYTES, cell_name, file_stem, is_overview, tagged_cell_name};
use crate::base::sorting::Sorting;
use crate::base::text::quoted;
use crate::spec::document::{FREQUENCIES, in_order};

/// The most letters of the library's name that lead a cell's.
const PREFIX: usize = 12;
/// The letters that stay of it, and at each end of a material's, where a name is too long.
const SHORTEST: usize = 3;

/// The name of each combination, or `None` for one that repeats an earlier one; and warnings.
pub(super) fn cells(
    library: &str,
    combinations: &[Vec<&Setting>],
) -> Result<(Vec<Option<String>>, Vec<String>)> {
    let prefix: String = cell_name(library).chars().take(PREFIX).collect();
    let mut first = HashSet::new();
    let mut wanted = Vec::new();
    for settings in combinations {
        let mut settings = settings.clone();
        settings.order_by_key(|it| (it.path != "name", !FREQUENCIES.contains(&it.path), it.path));
        let identity: String = settings
            .iter()
            .map(|it| format!("{}={};", it.path, it.shown))
            .collect();
        let name = match settings.first().filter(|it| it.path == "name") {
            Some(own) => own.shown.clone(),
            None => fitted(&prefix, &settings),
        };
        wanted.push(
            first
                .insert(identity.clone())
                .then_some((name, identity, settings)),
        );
    }
    let repeats = wanted.iter().filter(|it| it.is_none()).count();

    let mut uses: HashMap<String, usize> = HashMap::new();
    for (name, ..) in wanted.iter().flatten() {
        *uses
            .entry(cell_name(name).to_ascii_lowercase())
            .or_default() += 1;
    }
    let mut taken = HashSet::new();
    let mut settle = |(name, identity, settings): (String, String, Vec<&Setting>)| {
        let plain = cell_name(&name);
        let is_free = uses[&plain.to_ascii_lowercase()] == 1
            && file_stem(&plain) == plain
            && !is_overview(&plain);
        let cell = if is_free {
            plain
        } else {
            tagged_cell_name(&name, &identity)
        };
        if taken.insert(cell.to_ascii_lowercase()) {
            return Ok(cell);
        }
        let problem = Diagnostic::new(
            format!("two cells would be called {}", quoted(&cell)),
            "give one of them another name, or rename the library",
        );
        Err(in_order(vec![
            settings
                .first()
                .into_iter()
                .fold(problem, |problem, it| problem.at(&it.location)),
        ]))
    };
    let cells = wanted
        .into_iter()
        .map(|it| it.map(&mut settle).transpose())
        .collect::<Result<_>>()?;
    Ok((
        cells,
        Vec::from_iter(
            (repeats > 0).then(|| {
                format!("{repeats} of the combinations repeat others, and are built once")
            }),
        ),
    ))
}

/// `prefix` and the values of `settings` as one name. One that is too long for GDS loses the end of its prefix, and then
/// the middle of its materials' names, if that makes it fit.
fn fitted(prefix: &str, settings: &[&Setting]) -> String {
    let mut labels = Vec::from_iter(settings.iter().map(|setting| label(&setting.shown)));
    let joined = |prefix: &str, labels: &[String]| {
        let add = |name, label| format!("{name}_{label}");
        labels.iter().fold(prefix.to_owned(), add)
    };
    let whole = joined(prefix, &labels);
    let spare = prefix.len().saturating_sub(SHORTEST);
    let mut excess = whole.len().saturating_sub(CELL_NAME_BYTES + spare);
    for (setting, label) in settings.iter().zip(&mut labels) {
        while excess > 0
            && setting.path.ends_with(".material")
            && label.is_ascii()
            && label.len() > 2 * SHORTEST
        {
            label.remove(label.len() / 2);
            excess -= 1;
        }
    }
    let cut = whole.len().saturating_sub(CELL_NAME_BYTES).min(spare);
    match excess {
        0 => joined(&prefix[..prefix.len() - cut], &labels),
        _ => whole,
    }
}

/// `2.45 GHz` as `2p45GHz`, and `-4 um` as `m4um`.
fn label(shown: &str) -> String {
    let signed = shown
        .strip_prefix('-')
        .map_or(shown.to_owned(), |rest| format!("m{rest}"));
    signed
        .replace('.', "p")
        .replace(" to ", "_")
        .replace([' ', '-', '/'], "")
}
