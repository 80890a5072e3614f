//! What becomes of the files that are already in an output folder, and what the user is told of them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use super::record::{self, FINISHED, Kind, Owner, Record, UNFINISHED};
use crate::base::error::MOST_TOLD;
use crate::base::files::Step;
use crate::base::text::printable;
use crate::output::carrier;

/// The subfolder that a PCB maker is sent.
pub(crate) const GERBER: &str = "gerber";
/// The ending of that subfolder's zip.
pub(crate) const GERBER_ZIP: &str = "gerber.zip";
/// The subfolder for files that are in the way, and that must not be lost.
const EARLIER: &str = "earlier";
/// Of the files that only some builds write. They tell a leftover that is in no record.
#[rustfmt::skip]
const OPTIONAL: [&str; 16] = [
    "back.gds", "back.dxf", "panel.gds", "panel.dxf", "panel.back.gds", "panel.back.dxf",
    "lyrdb", "kicad_mod", "kicad_sym", "openems.s4p", carrier::ENDING, GERBER_ZIP, "parts.csv",
    "crossover.gds", "crossover.dxf", "crossover.s4p",
];

/// The fate of each earlier file, by its name relative to the folder. Any other is replaced or ignored.
pub(super) struct Plan<'a> {
    folder: &'a Path,
    owner: Owner<'a>,
    /// Removed without a word, since the new files stand for them.
    superseded: BTreeSet<String>,
    /// The owner's own, unchanged, which it writes no more. They are removed.
    outdated: BTreeSet<String>,
    /// The zips that hold another board's Gerber files, which are removed.
    zips: BTreeSet<String>,
    /// In the way of a new file, and not known to be the owner's unchanged one. They are moved.
    in_the_way: BTreeSet<String>,
    /// Another board's Gerber files, or the files of cells that are gone. They are moved.
    displaced: BTreeSet<String>,
    /// They stay, and might be taken for the owner's.
    left: BTreeSet<String>,
}

impl<'a> Plan<'a> {
    fn empty(folder: &'a Path, owner: Owner<'a>) -> Self {
        let none = BTreeSet::new;
        Self {
            folder,
            owner,
            superseded: none(),
            outdated: none(),
            zips: none(),
            in_the_way: none(),
            displaced: none(),
            left: none(),
        }
    }

    /// For replacing the files of `old` by those of `new`. `known` is both together.
    pub fn of_order(folder: &'a Path, owner: Owner<'a>, [old, new, known]: [&Record; 3]) -> Self {
        let mut plan = Self::empty(folder, owner);
        let markers = plan.named("lyrdb");
        if owner.kind == Kind::Build && record::is_sealed(&folder.join(&markers)) {
            plan.superseded.insert(markers);
        }
        for name in new.names() {
            if !plan.has(name) || plan.superseded.contains(name) {
                continue;
            }
            if !known.vouches_for(folder, name) {
                plan.in_the_way.insert(name.to_owned());
            } else if is_gerber(name) {
                // With the old layers gone first, a kill leaves layers missing, and never mixed.
                plan.superseded.insert(name.to_owned());
            }
        }
        for name in [FINISHED, UNFINISHED].map(|ending| owner.record(ending)) {
            if plan.has(&name) && record::body(&folder.join(&name)).is_none() {
                plan.in_the_way.insert(name);
            }
        }
        plan.sort_leftovers(old, new);
        match owner.kind {
            Kind::Library => plan.sort_cells(old, new),
            _ => plan.sort_gerbers(old, new),
        }
        plan
    }

    /// For a refused build, which writes at most its markers.
    pub fn of_refusal(folder: &'a Path, owner: Owner<'a>, has_markers: bool) -> Self {
        let mut plan = Self::empty(folder, owner);
        let markers = plan.named("lyrdb");
        if owner.kind == Kind::Build && record::is_sealed(&folder.join(&markers)) {
            plan.superseded.insert(markers);
        } else if has_markers && plan.has(&markers) {
            plan.in_the_way.insert(markers);
        }
        let usual = ["gds", "dxf", "lock.toml"].into_iter().chain(OPTIONAL);
        let mut left = BTreeSet::from_iter(usual.map(|ending| plan.named(ending)));
        left.retain(|name| plan.has(name) && !plan.is_cleared(name));
        let own = format!("{GERBER}/{}", plan.named(""));
        if plan
            .listing(GERBER)
            .iter()
            .any(|name| name.starts_with(&own))
        {
            left.insert(format!("{own}*"));
        }
        plan.left = left;
        plan
    }

    fn named(&self, ending: &str) -> String {
        format!("{}.{ending}", self.owner.stem)
    }

    /// Whether anything but a folder has this name.
    fn has(&self, name: &str) -> bool {
        fs::symlink_metadata(self.folder.join(name)).is_ok_and(|found| !found.is_dir())
    }

    fn is_cleared(&self, name: &str) -> bool {
        self.superseded.contains(name) || self.in_the_way.contains(name)
    }

    /// What is visible in `subfolder`, by names relative to the folder.
    fn listing(&self, subfolder: &str) -> Vec<String> {
        let names = visible(&self.folder.join(subfolder)).into_iter();
        names.map(|name| format!("{subfolder}/{name}")).collect()
    }

    /// The owner's earlier files outside `gerber/` that it writes no more.
    fn sort_leftovers(&mut self, old: &Record, new: &Record) {
        // openEMS's result holds for as long as the design is the same.
        let is_same_design = new.vouches_for(self.folder, &self.named("lock.toml"));
        let still_holds = is_same_design.then(|| self.named("openems.s4p"));
        let optional = OPTIONAL.map(|ending| self.named(ending));
        let optional = optional.iter().map(String::as_str);
        for name in old.names().into_iter().chain(optional) {
            let is_sorted = new.lists(name) || is_gerber(name) || self.is_cleared(name);
            if is_sorted || still_holds.as_deref() == Some(name) || !self.has(name) {
                continue;
            }
            let fate = if name.contains('/') {
                // A cell is a design of its own, whose lock file may be the only trace of an order.
                &mut self.displaced
            } else if old.vouches_for(self.folder, name) {
                &mut self.outdated
            } else {
                &mut self.left
            };
            fate.insert(name.to_owned());
        }
    }

    /// The files among a library's cells and footprints that are in no record.
    fn sort_cells(&mut self, old: &Record, new: &Record) {
        for subfolder in [format!("{}_cells", self.owner.stem), self.named("pretty")] {
            let found = self.listing(&subfolder).into_iter();
            self.left
                .extend(found.filter(|name| !old.lists(name) && !new.lists(name)));
        }
    }

    /// Leaves in `gerber/` no file of deronde's that is of another board than the new one.
    fn sort_gerbers(&mut self, old: &Record, new: &Record) {
        let mut boards = BTreeMap::<String, (Record, Vec<String>)>::new();
        for name in self.listing(GERBER) {
            if new.lists(&name) {
                continue;
            }
            if old.vouches_for(self.folder, &name) {
                self.outdated.insert(name);
                continue;
            }
            let file = &name[GERBER.len() + 1..];
            let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
            let (record, layers) = boards.entry(stem.to_owned()).or_insert_with(|| {
                let records = Owner::of_orders(stem).map(|it| Record::read(self.folder, it));
                (
                    records.fold(Record::default(), |all, it| all.union(&it)),
                    Vec::new(),
                )
            });
            if record.lists(&name) || self.is_unrecorded_gerber(&name, stem) {
                layers.push(name);
            } else {
                self.left.insert(name);
            }
        }
        boards.retain(|_, (_, layers)| !layers.is_empty());
        let is_shared = new.names().into_iter().any(is_gerber) || boards.len() > 1;
        for (stem, (record, layers)) in boards {
            let is_finished = !Owner::of_orders(&stem).any(|it| self.has(&it.record(UNFINISHED)));
            let zip = format!("{stem}.{GERBER_ZIP}");
            let is_unchanged = |name: &String| record.vouches_for(self.folder, name);
            if is_finished && !is_shared && stem != self.owner.stem {
                // A mask of another name, which is no PCB, leaves one whole board where it is.
                self.left.extend(layers);
            } else if is_finished
                && !new.lists(&zip)
                && layers.iter().chain([&zip]).all(is_unchanged)
            {
                self.superseded.extend(layers);
                self.zips.insert(zip);
            } else {
                self.displaced.extend(layers);
            }
        }
    }

    /// Release 0.1.0 kept no record. Its files say who wrote them, or are in their fab notes.
    fn is_unrecorded_gerber(&self, name: &str, stem: &str) -> bool {
        let text = |name: &str| {
            let bytes = record::contents(&self.folder.join(name)).unwrap_or_default();
            String::from_utf8_lossy(&bytes).into_owned()
        };
        let head = String::from_iter(text(name).lines().take(4).map(str::trim));
        head.contains("TF.GenerationSoftware,deronde,")
            || head.contains(r#""GenerationSoftware": {"Vendor": "deronde""#)
            || head.starts_with("M48; #@! TF.FileFunction,Plated,1,2,PTH;TYPE=PLATED")
            || text(&format!("{stem}.fab.txt")).lines().any(|line| {
                line.split_once("  ")
                    .is_some_and(|(_, listed)| listed == name)
            })
    }

    /// The steps that clear the way, and what to say once they are taken. Whatever is moved goes into one new subfolder.
    pub fn clearing(&self) -> (Vec<Step>, Vec<String>) {
        let is_free = |name: &String| fs::symlink_metadata(self.folder.join(name)).is_err();
        let mut numbered = (1_u64..).map(|number| format!("{EARLIER}/{number}"));
        let aside = numbered.find(is_free).unwrap_or_default();
        let moved = self.in_the_way.iter().chain(&self.displaced);
        let moves = moved.map(|name| Step::Move(name.clone(), format!("{aside}/{name}")));
        let removed = self.superseded.iter().chain(&self.outdated);
        let steps = moves.chain(removed.cloned().map(Step::Remove)).collect();

        let [aside, gerber] = [&aside, GERBER].map(|name| shown(&self.folder.join(name)));
        let (folder, command) = (shown(self.folder), self.owner.command());
        let displaced = match self.owner.kind {
            Kind::Library => "files of cells that this library does not write",
            Kind::Panel => "files of an earlier panel's dies or Gerber layers",
            _ => "Gerber files of an earlier board",
        };
        let notes = [
            listed(
                &self.in_the_way,
                &format!(
                    "files in the way were moved to {aside}, as they may have been edited or be another design's"
                ),
            ),
            listed(
                &self.displaced,
                &format!("{displaced} were moved to {aside}"),
            ),
            listed(
                &self.outdated,
                &format!(
                    "files of an earlier {command} that this one does not write were removed from {folder}"
                ),
            ),
            listed(
                &self.zips,
                &format!(
                    "{gerber} holds one board, so the earlier one's Gerber files are now only in its zip"
                ),
            ),
        ];
        (steps, notes.into_iter().flatten().collect())
    }

    /// The files that stay and might mislead, after `what` they are.
    pub fn left(&self, what: &str) -> Option<String> {
        listed(&self.left, &format!("{} {what}", shown(self.folder)))
    }

    /// Warnings of the other designs and libraries in the folder.
    pub fn neighbours(&self) -> Vec<String> {
        let names = visible(self.folder);
        let has = |stem: &str, ending: &str| names.contains(&format!("{stem}.{ending}"));
        let is_other = |owner: &Owner<'_>| *owner != self.owner;
        let owners = |ending| {
            let found = names
                .iter()
                .filter_map(move |name| Owner::of_record(name, ending));
            found.filter(is_other)
        };
        let unrecorded = names.iter().filter_map(|name| name.strip_suffix(".gds"));
        let unrecorded = unrecorded.filter(|stem| {
            *stem != self.owner.stem
                && ["fab.txt", "lock.toml", "lyp"]
                    .iter()
                    .any(|ending| has(stem, ending))
        });
        let recorded = owners(FINISHED).map(|owner| owner.stem);
        let stems = recorded.filter(|stem| has(stem, "gds")).chain(unrecorded);
        let folder = shown(self.folder);
        let others = listed(
            &stems.map(|stem| format!("{stem}.*")).collect(),
            &format!("{folder} also holds other designs, whose files are no part of this order"),
        );
        let interrupted = owners(UNFINISHED).map(|owner| self.interruption(owner));
        others.into_iter().chain(interrupted).collect()
    }

    /// A warning that a run of `owner` died between its renames.
    pub fn interruption(&self, owner: Owner<'_>) -> String {
        format!(
            "`deronde {}` was interrupted while it wrote {}, which may now be of two runs: run it again before ordering them",
            owner.command(),
            shown(&self.folder.join(format!("{}.*", owner.stem)))
        )
    }
}

fn is_gerber(name: &str) -> bool {
    name.split_once('/')
        .is_some_and(|(subfolder, _)| subfolder == GERBER)
}

fn visible(folder: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    names.filter(|name| !name.starts_with('.')).collect()
}

pub(super) fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// `what`, and the first of `names`. `None` without names.
fn listed(names: &BTreeSet<String>, what: &str) -> Option<String> {
    let mut first = Vec::from_iter(names.iter().take(MOST_TOLD).map(|name| printable(name)));
    if names.len() > MOST_TOLD {
        first.push(format!("and {} more", names.len() - MOST_TOLD));
    }
    (!names.is_empty()).then(|| format!("{what}: {}", first.join(", ")))
}
