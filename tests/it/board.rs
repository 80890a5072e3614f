//! Boards and longer feeds: their performance as drawn, and their launches.

use deronde::{Design, Layer, Model, Package, Spec, Verdict};
use gds21::{GdsElement, GdsLibrary};

use crate::common::{Desk, assert_fails, assert_within, designed, json_of};
use crate::drawing::simulated;

const PCB: &str = "[coupler]\nfrequency = '2.45 GHz'\ncoupling = 6\n[substrate]\nmaterial = 'TMM10i'\nheight = '1.27 mm'\n\
                   [process]\npreset = 'pcb'\n[layout]\nform = 'board'\n";

fn file(design: &Design, ending: &str) -> Vec<u8> {
    let package = Package::new(design).unwrap();
    let name = format!("coupler.{ending}");
    package.files().find(|it| it.0 == name).unwrap().1.to_vec()
}

fn lock(design: &Design) -> Spec {
    Spec::parse(str::from_utf8(&file(design, "lock.toml")).unwrap()).unwrap()
}

fn draft(more: &str) -> deronde::Result<Design> {
    deronde::design(
        &Spec::parse(&format!("{PCB}{more}"))?
            .with_model(Model::ClosedForm)
            .forced(),
    )
}

/// Two independent solvers find 26 dB for the bare cell's dimensions.
#[test]
fn feeds_that_run_side_by_side_spoil_the_isolation_and_are_trimmed_for() {
    let cell = designed(Model::FullWave, &[("coupler.coupling", "6 dB")]).unwrap();
    let long = deronde::design(&lock(&cell).with("feed_length", "20 mm").unwrap()).unwrap();
    assert!(cell.center().isolation_db() > 34.0);
    assert_within(long.center().isolation_db(), 26.0, 1.5);

    let trimmed = deronde::design(&cell.spec().with("feed_length", "20 mm").unwrap()).unwrap();
    assert_within(trimmed.center().coupling_db(), 6.0, 0.02);
    assert!(trimmed.center().isolation_db() > long.center().isolation_db());
    assert_eq!(trimmed.verdict(), Verdict::Pass);
}

#[test]
fn a_whole_that_is_hardly_more_than_the_cell_performs_as_the_cell() {
    for case in [
        ("coupler.compensation", "capacitor"),
        ("housing.pocket_depth", "2 mm"),
    ] {
        let cell = designed(Model::FullWave, &[("coupler.coupling", "6 dB"), case]).unwrap();
        let longer = format!("{} um", cell.layout().ports()[0].y().um() + 1.0);
        let whole = deronde::design(&lock(&cell).with("feed_length", &longer).unwrap()).unwrap();
        assert!(whole.notes()[0].contains("feeds as drawn"));
        assert_within(whole.center().coupling_db(), 6.0, 0.03);
        for (a, b) in whole.center().rows()[0].iter().zip(cell.center().rows()[0]) {
            assert_within(a.norm(), b.norm(), 0.01);
        }
    }
}

#[test]
#[ignore = "slow"]
fn a_board_is_stated_as_its_mask_simulates() {
    let probed = [
        ("coupler.coupling", "6 dB"),
        ("process.preset", "thin-film"),
        ("layout.form", "board"),
        ("layout.launch", "probe"),
        ("layout.thru", "true"),
        ("layout.port_edges", "left-right"),
    ];
    for spec in [
        Spec::parse(PCB).unwrap(),
        crate::common::alumina_with(&probed),
    ] {
        let design = deronde::design(&spec).unwrap();
        assert_eq!(design.verdict(), Verdict::Pass);
        assert_within(design.center().coupling_db(), 6.0, 0.02);
        let mask = GdsLibrary::from_bytes(&file(&design, "gds")).unwrap();
        let found = simulated(&mask, &lock(&design).to_builder().set("sweep.points", "2")).unwrap();
        assert!(
            (found.center().unwrap().rows()[2][0] - design.center().rows()[2][0]).norm() < 0.003
        );
        assert!(
            design
                .notes()
                .iter()
                .any(|it| it.contains("One launch is simulated by itself")
                    && it.contains("is not simulated"))
        );
    }
}

#[test]
#[ignore = "slow"]
fn a_whole_that_is_too_large_to_simulate_is_no_pass() {
    let design = designed(Model::FullWave, &[("layout.feed_length", "900 mm")]).unwrap();
    assert_eq!(design.verdict(), Verdict::Unverified);
    let short_waves = [
        ("coupler.frequency", "77 GHz"),
        ("substrate.height", "127 um"),
        ("layout.form", "board"),
    ];
    assert_eq!(
        designed(Model::FullWave, &short_waves).unwrap().verdict(),
        Verdict::Unverified
    );
    assert!(
        design
            .warnings()
            .iter()
            .any(|it| it.contains("the whole mask is not simulated"))
    );
}

#[test]
fn feeds_part_unless_they_are_far_apart_already() {
    let spread = |more: &str| {
        let design = draft(more).unwrap();
        let (geometry, port) = (design.geometry(), design.layout().ports()[1]);
        (
            2.0 * port.x().mm() - port.width().mm(),
            port.x().mm() - geometry.coupling_length().mm() / 2.0,
        )
    };
    assert!(spread("").0 >= 24.0 * 1.27);
    assert_within(spread("[geometry]\ncoupling_length = '40 mm'").1, 0.0, 1e-3);
    // A size that is given has the last word.
    assert!(spread("board_height = '32 mm'\nlaunch = 'none'").0 < 15.0);
}

#[test]
fn a_lock_file_keeps_its_launches_or_their_absence() {
    for (more, vias, format) in [
        ("", 36, 3),
        ("thru = true\nmounting_hole = 0", 48, 3),
        ("launch = 'probe'\npad_pitch = '1 mm'", 8, 3),
        ("launch = 'none'", 0, 1),
        ("port_pitch = '8 mm'", 0, 3),
    ] {
        let design = draft(more).unwrap();
        assert_eq!(
            design.layout().polygons(Layer::Vias).count(),
            vias,
            "{more}"
        );
        assert_eq!(
            design
                .warnings()
                .iter()
                .any(|it| it.contains("bare line ends")),
            more.contains("8 mm")
        );
        assert_eq!(
            lock(&design).value("format").unwrap(),
            Some(format.to_string()),
            "{more}"
        );
        let again = deronde::design(&lock(&design)).unwrap();
        for ending in ["gds", "dxf", "lock.toml"] {
            assert!(
                file(&design, ending) == file(&again, ending),
                "{ending} of {more}"
            );
        }
    }
    let moved = draft("[output]\nstrip_layer = 'VIAS 3'").unwrap();
    assert_eq!(
        moved.spec().value("via_layer").unwrap().as_deref(),
        Some("VIAS_ 4/0")
    );
}

#[test]
fn a_launch_that_cannot_be_made_is_refused_at_its_line() {
    for (line, words) in [
        ("via_diameter = '0.1 mm'", "via_diameter to at least 300 um"),
        ("pad_width = '0.6 mm'", "must hold its vias"),
        ("pad_pitch = '1.5 mm'", "from the feed"),
        (
            "port_pitch = '8 mm'\nlaunch = 'sma'",
            "launches of an edge would meet",
        ),
        ("thru = true\nlaunch = 'none'", "no effect without a launch"),
    ] {
        let error = draft(line).unwrap_err();
        assert!(
            error.to_string().contains(words) && error.diagnostics()[0].line() == Some(11),
            "{error}"
        );
    }
}

#[test]
fn check_finds_a_via_that_is_too_small_or_off_its_pad() {
    let desk = Desk::with(&[("a.toml", PCB)]);
    json_of(&desk.run("build a.toml -o . --model cross-section --force --json"));
    let check = |change: &dyn Fn([i32; 2], [i32; 2]) -> [i32; 2]| {
        let mut mask = GdsLibrary::load(desk.path("a.gds")).unwrap();
        let via = mask.structs[0].elems.iter_mut().find_map(|it| match it {
            GdsElement::GdsBoundary(it) if it.layer == 3 => Some(&mut it.xy),
            _ => None,
        });
        let via = via.unwrap();
        let center = [via[0].x - 250_000, via[0].y];
        via.iter_mut()
            .for_each(|it| [it.x, it.y] = change([it.x, it.y], center));
        mask.save(desk.path("b.gds")).unwrap();
        desk.run("check b.gds --spec a.toml")
    };
    assert!(!String::from_utf8_lossy(&check(&|at, _| at).stderr).contains("via"));
    assert_fails(
        &check(&|at, center| [0, 1].map(|it| (at[it] + center[it]) / 200 * 100)),
        1,
        "a via is 250 um wide",
    );
    assert_fails(
        &check(&|[x, y], _| [x + 650_000, y]),
        1,
        "around a via is 100 um wide",
    );
    assert_fails(
        &check(&|[x, y], _| [x - 2_000_000, y]),
        1,
        "not wholly in the metal",
    );
}
