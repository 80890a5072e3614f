//! All the files of a library, written as its cells are designed.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::folder::{self, Kind, Owner, Record};
use super::order::Order;
use super::{catalogue, csv, kicad, lock, s_parameters};
use crate::base::error::{Error, Result};
use crate::base::files::Staging;
use crate::base::names::{file_stem, overview_name};
use crate::base::parallel::Pace::Together;
use crate::base::progress::Progress;
use crate::base::sorting::Sorting;
use crate::base::text::file_checksum;
use crate::design::Design;
use crate::design::cache::Cache;
use crate::formats::{self, gds, lyp};
use crate::spec::{Layer, Library, Member};
use crate::study::designer::design_with;
use crate::study::library::{Brief, Listed, sheets};

/// The most cells whose polygons are in memory at once.
const BATCH: usize = 1000;

/// What was built and written.
pub(crate) struct Built<'a> {
    pub listed: Vec<Listed<'a>>,
    /// The library's own files.
    pub files: Vec<PathBuf>,
    /// The folder of the cells' files, if they were written.
    pub cells: Option<PathBuf>,
    /// What became of the folder's earlier files.
    pub warnings: Vec<String>,
}

struct Writer<'a> {
    staging: Staging,
    cache: &'a Cache,
    /// Where the cells' own files go, if they are wanted.
    subfolder: Option<String>,
    /// That of the library's files.
    stem: &'a str,
}

impl Writer<'_> {
    /// The member's design, its bytes in the GDS file, and any symbol. The outer error is one of writing.
    fn build(&self, member: &Member) -> Result<(Result<Brief>, Vec<u8>, Option<String>)> {
        let designed = design_with(&member.spec, self.cache, Progress::SILENT).and_then(|design| {
            let files = match &self.subfolder {
                Some(subfolder) => own_files(&design, &format!("{subfolder}/{}", member.cell))?,
                None => Vec::new(),
            };
            Ok((
                Brief::of(&design),
                gds::member(design.mask(), design.spec(), &member.cell)?,
                files,
                self.subfolder
                    .as_ref()
                    .and_then(|_| kicad::part(&design, &member.cell, self.stem)),
            ))
        });
        let (brief, bytes, files, part) = match designed {
            Ok(parts) => parts,
            Err(error) => return Ok((Err(error), Vec::new(), None)),
        };
        for (name, bytes) in files {
            self.staging.add(&name, &bytes)?;
        }
        if let Some([footprint, _]) = &part {
            self.staging.add(
                &format!("{}.pretty/{}.kicad_mod", self.stem, member.cell),
                footprint.as_bytes(),
            )?;
        }
        Ok((Ok(brief), bytes, part.map(|[_, symbol]| symbol)))
    }
}

/// A cell's files, whose names begin with `stem`. Its plain GDS is in the library's file.
fn own_files(design: &Design, stem: &str) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Order::of(design).drawings(stem)?;
    let (_, gds) = files.remove(0);
    let texts = [
        (
            s_parameters::ending(design.spec()),
            s_parameters::file(design)?,
        ),
        ("lock.toml", lock::file(design, &gds)),
    ];
    files.extend(texts.map(|(ending, text)| (format!("{stem}.{ending}"), text.into_bytes())));
    files.extend(
        super::crossover::files(design)?
            .into_iter()
            .map(|(ending, bytes)| (format!("{stem}.{ending}"), bytes)),
    );
    Ok(files)
}

/// The record of all that is staged.
fn record(staging: &Staging) -> Result<Record> {
    let summed = |(name, path): (String, PathBuf)| match file_checksum(&path) {
        Ok(sum) => Ok((name, sum)),
        Err(cause) => Err(Error::io("write", &staging.folder().join(name), &cause)),
    };
    let mut record = Record::default();
    for (name, sum) in Together.try_map(staging.staged(), summed)? {
        record.add(&name, sum);
    }
    Ok(record)
}

/// `work` on each of `items`, in order. Each thread finishes one item before it takes the next, so an
/// interruption loses at most one a thread.
fn in_turn<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> Result<T> + Sync) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let mut done: Vec<(usize, Result<T>)> = rayon::broadcast(|_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let outcomes = indices.map_while(|index| Some((index, work(items.get(index)?))));
        Vec::from_iter(outcomes.inspect(|(_, outcome)| {
            _ = next.fetch_max(
                if outcome.is_err() { items.len() } else { 0 },
                Ordering::Relaxed,
            )
        }))
    })
    .into_iter()
    .flatten()
    .collect();
    done.order_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, outcome)| outcome).collect()
}

/// Designs every member and writes the library into `folder`, all together or not at all.
pub(crate) fn write<'a>(
    library: &'a Library,
    folder: &Path,
    cell_files: bool,
    cache: &Cache,
    progress: Progress<'_>,
) -> Result<Built<'a>> {
    let stem = file_stem(&library.name);
    let writer = Writer {
        staging: Staging::new(folder)?,
        cache,
        subfolder: cell_files.then(|| format!("{stem}_cells")),
        stem: &stem,
    };
    let names = ["gds", "csv", "html", "lyp"].map(|ending| format!("{stem}.{ending}"));
    let (mut append, (front, back)) =
        (writer.staging.open(&names[0])?, gds::covers(&library.name)?);
    append(&front)?;

    let (mut listed, done, count) = (Vec::new(), AtomicUsize::new(0), library.members.len());
    let mut symbols = Vec::new();
    for batch in library.members.chunks(BATCH) {
        let built = in_turn(batch, |member| {
            let (built, done) = (
                writer.build(member),
                done.fetch_add(1, Ordering::Relaxed) + 1,
            );
            if done.is_multiple_of(count.div_ceil(1000)) {
                progress.report(
                    &format!("{done} of {count} cells"),
                    done as f64 / count as f64,
                );
            }
            built
        })?;
        for (member, (outcome, bytes, symbol)) in batch.iter().zip(built) {
            symbols.extend(symbol);
            append(&bytes)?;
            listed.push((member, outcome));
        }
    }

    // Only some cells may have vias or film.
    let outputs = library
        .members
        .iter()
        .rev()
        .map(|member| &member.spec.output);
    let output = outputs
        .max_by_key(|output| output.layers().count())
        .expect("a library has cells");
    for (page, places) in sheets(&listed).iter().enumerate() {
        append(&gds::overview(
            overview_name(&library.name, page),
            places,
            output.layer(Layer::Notes),
        )?)?;
    }
    append(&back)?;
    drop(append);
    let (table, page) = Together.join(
        || csv::file(library, &listed),
        || catalogue::file(library, &listed, writer.subfolder.as_deref()),
    );
    for (name, bytes) in
        names[1..]
            .iter()
            .zip([table?, page.into_bytes(), lyp::file(output).into_bytes()])
    {
        writer.staging.add(name, &bytes)?;
    }
    let mut names = Vec::from(names);
    if !symbols.is_empty() {
        let name = format!("{stem}.kicad_sym");
        writer
            .staging
            .add(&name, formats::kicad::symbols(symbols).as_bytes())?;
        names.extend([name, format!("{stem}.pretty")]);
    }
    let owner = Owner {
        kind: Kind::Library,
        stem: &stem,
    };
    let record = record(&writer.staging)?;
    let (name, bytes) = record.file(owner);
    writer.staging.add(&name, &bytes)?;
    names.push(name);
    Ok(Built {
        warnings: folder::replace(writer.staging, owner, &record)?,
        listed,
        files: names.iter().map(|name| folder.join(name)).collect(),
        cells: writer.subfolder.map(|name| folder.join(name)),
    })
}
