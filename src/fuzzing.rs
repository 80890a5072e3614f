//! Each reader, as a function of any bytes that must not panic. `.ci/fuzz` drives these, and the tests
//! replay the inputs in `tests/data/fuzz`.

use crate::base::error::Result;
use crate::base::text;
use crate::base::units::{Capacitance, Frequency, Impedance, Length};
use crate::formats::{mask_file, touchstone};
use crate::layout::rules;
use crate::spec::{Library, Model, Spec};
use crate::study::panel::MeasuredPanel;

const SPEC: &str = "coupler = { frequency = '6 GHz', coupling = 6 }\nsubstrate = { permittivity = 9.8, height = '1 mm' }\nprocess.preset = 'thin-film'\n";

/// A refusal must say something, and be printable.
fn told<T>(outcome: Result<T>) -> Option<T> {
    outcome
        .inspect_err(|error| {
            assert!(!error.diagnostics().is_empty() && !error.to_string().is_empty())
        })
        .ok()
}

fn decoded(bytes: &[u8]) -> String {
    text::decode(bytes).map(|it| it.text).unwrap_or_default()
}

/// A quantity is finite, and reads back from its exact form.
pub fn quantity(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Some(length) = told(text.parse::<Length>()) {
        assert_eq!(length.exact().parse(), Ok(length));
    }
    let others = [
        told(text.parse()).map(Frequency::hz),
        told(text.parse()).map(Impedance::ohms),
        told(text.parse()).map(|it: Capacitance| it.0),
    ];
    assert!(
        others
            .into_iter()
            .flatten()
            .all(|it| it.is_finite() && it >= 0.0)
    );
}

/// A spec that is read is designed or refused.
pub fn spec(bytes: &[u8]) {
    if let Some(spec) =
        told(Spec::parse(&decoded(bytes))).filter(|it| it.model == Model::ClosedForm)
    {
        let design = told(crate::design(&spec));
        assert!(design.is_none_or(|it| it.center().coupling_db().is_finite()));
    }
}

/// The lines of `[library]` if the first byte is `#`, and otherwise a CSV file.
pub fn library(bytes: &[u8]) {
    let text = decoded(bytes);
    let lists = if text.starts_with('#') {
        &text
    } else {
        "rows = 'a.csv'"
    };
    let library = told(Library::parse(
        "a.toml",
        &format!("{SPEC}[library]\n{lists}"),
        "a",
        |name| Ok((name.to_owned(), text.clone())),
    ));
    assert!(library.is_none_or(|it| {
        !it.members.is_empty()
            && it
                .members
                .iter()
                .all(|member| (1..=32).contains(&member.cell.len()))
    }));
}

/// A Touchstone file that is read holds finite numbers at rising frequencies.
pub fn touchstone(bytes: &[u8]) {
    let text = decoded(bytes);
    for network in [1, 2, 3, 4]
        .into_iter()
        .filter_map(|ports| told(touchstone::parse(&text, Some(ports))))
    {
        assert!(network.points.is_sorted_by(|a, b| a.0 < b.0));
        let mut observed = crate::study::observed::Observed::default();
        observed.add(&network, &[0, 1, 2, 3][..network.impedances.len()], 50.0);
        assert!(
            observed
                .column(6e9)
                .into_iter()
                .flatten()
                .all(|it| it.is_finite())
        );
    }
}

/// A GDS or DXF file, through all of `check`.
pub fn mask(bytes: &[u8]) {
    let spec = Spec::parse(SPEC).expect("the spec is sound");
    let Some(mut hierarchy) = told(mask_file::parse(
        bytes,
        &spec.output,
        &crate::spec::Layer::ALL,
    )) else {
        return;
    };
    for name in told(hierarchy.select(None)).unwrap_or_default() {
        if let Some(flat) = told(hierarchy.flatten(&name, bytes.len().is_multiple_of(4))) {
            let (violations, _) = rules::check_and_measure(&flat.artwork, &spec.process);
            assert!(
                violations
                    .iter()
                    .all(|it| it.value.is_finite() && !it.diagnostic().message().is_empty())
            );
        }
    }
}

/// The dies of a panel's JSON file have their designs, and its lines have lengths.
pub fn panel(bytes: &[u8]) {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let files = ["C1-1.s2p:1,3", "EPS.s2p"].map(|name| {
        let data = "# GHz S RI\n5 0 0 .5 0 .5 0 0 0\n7 0 0 .5 0 .5 0 0 0\n";
        std::fs::write(folder.path().join(name.trim_end_matches(":1,3")), data)
            .expect("it has room");
        folder.path().join(name)
    });
    let read = MeasuredPanel::parse("a.json".as_ref(), &decoded(bytes), &files, true, |_| {
        Spec::parse(SPEC)
    });
    if let Some(MeasuredPanel { dies, specs, .. }) = told(read) {
        let is_length = |it: f64| it.is_finite() && it > 0.0;
        assert!(
            dies.iter()
                .all(|it| it.design < specs.len() && it.length.is_none_or(is_length))
        );
    }
}

#[test]
fn stored_inputs_do_no_harm() {
    let readers = [
        ("quantity", quantity as fn(&[u8])),
        ("spec", spec),
        ("library", library),
        ("touchstone", touchstone),
        ("mask", mask),
        ("panel", panel),
    ];
    let files = Vec::from_iter(std::fs::read_dir("tests/data/fuzz").unwrap().flatten());
    assert!(!files.is_empty());
    for file in files {
        let (_, read) = readers
            .iter()
            .find(|(name, _)| file.file_name().to_string_lossy().starts_with(name))
            .unwrap();
        read(&std::fs::read(file.path()).unwrap());
    }
}
