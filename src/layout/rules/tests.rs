use super::*;

const NONE: [f64; 0] = [];

fn polygon(points: &[(i32, i32)]) -> Polygon {
    Polygon::unchecked(points.iter().map(|&(x, y)| Point::new(x, y)).collect())
}

fn tile(x: i32, y: i32, width: i32, height: i32) -> Polygon {
    polygon(&[
        (x, y),
        (x + width, y),
        (x + width, y + height),
        (x, y + height),
    ])
}

fn disk(x: i32, radius: f64) -> Polygon {
    let vertex = |n: i32| (f64::from(n) * std::f64::consts::TAU / 256.0).sin_cos();
    let vertices = (0..256)
        .map(vertex)
        .map(|(sin, cos)| (x + (radius * cos) as i32, (radius * sin) as i32));
    polygon(&vertices.collect::<Vec<_>>())
}

fn only(rule: Rule, value: f64) -> Process {
    Process {
        preset: None,
        given: Rule::ALL.map(|it| (it == rule).then_some(value)),
        thickness: 0.0,
        enforced: true,
    }
}

fn top(strip: Vec<Polygon>) -> Artwork {
    Artwork {
        strip,
        ground: vec![tile(0, 0, 900_000, 900_000)],
        ..Artwork::default()
    }
}

/// The violations' values in nanometres.
fn values(artwork: &Artwork, rule: Rule, limit: i32) -> Vec<f64> {
    let found = check(artwork, &only(rule, f64::from(limit) / 1e9));
    assert!(found.iter().all(|it| it.rule == rule), "{found:?}");
    found
        .iter()
        .map(|it| (it.value * 1e12).round() / 1e3)
        .collect()
}

#[test]
fn a_value_at_the_limit_passes_and_one_under_it_fails() {
    let artwork = top(vec![
        tile(0, 0, 25_000, 90_000),
        tile(55_000, 0, 40_000, 90_000),
    ]);
    assert_eq!(values(&artwork, Rule::MinWidth, 25_000), NONE);
    assert_eq!(values(&artwork, Rule::MinWidth, 25_001), [25_000.0]);
    assert_eq!(values(&artwork, Rule::MinGap, 30_000), NONE);
    let gap = &check(&artwork, &only(Rule::MinGap, 30.001e-6))[0];
    assert_eq!(
        gap.diagnostic().message(),
        "a gap in the top metal is 30 um wide at (40, 45) um, and process.min_gap is 30.001 um"
    );
    assert_eq!(gap.diagnostic().key, Some("process.min_gap"));
}

#[test]
fn corners_are_measured_diagonally_and_pieces_are_merged() {
    let apart = top(vec![tile(0, 0, 1000, 1000), tile(1300, 1400, 1000, 1000)]);
    assert_eq!(values(&apart, Rule::MinGap, 500), NONE);
    assert_eq!(values(&apart, Rule::MinGap, 501), [500.0]);
    let abutting = top(vec![tile(0, 0, 10, 1000), tile(10, 0, 990, 1000)]);
    assert_eq!(values(&abutting, Rule::MinWidth, 1000), NONE);
    assert_eq!(values(&abutting, Rule::MinGap, 1000), NONE);
    let kissing = top(vec![tile(0, 0, 1000, 1000), tile(1000, 1000, 1000, 1000)]);
    assert_eq!(values(&kissing, Rule::MinGap, 100), [0.0]);
    assert_eq!(values(&kissing, Rule::MinWidth, 100), [0.0]);
    let spike = top(vec![polygon(&[
        (0, 0),
        (9000, 0),
        (9000, 3000),
        (3000, 3000),
    ])]);
    assert_eq!(values(&spike, Rule::MinWidth, 100), [0.0]);
}

#[test]
fn a_narrow_slot_between_disks_is_one_fault_in_either_tone() {
    let openings = vec![
        disk(-2_000_000, 1e6),
        disk(2_000_000, 1e6),
        tile(-2_000_000, -10_000, 4_000_000, 20_000),
    ];
    let plane = region::merged(&[tile(-5_000_000, -5_000_000, 10_000_000, 10_000_000)]);
    let metal = region::outside(&plane, &region::merged(&openings));
    let metal = metal
        .into_iter()
        .map(crate::formats::curves::keyholed)
        .collect();
    for (ground, ground_is_metal) in [(openings, false), (metal, true)] {
        let artwork = Artwork {
            ground,
            ground_is_metal,
            ..top(vec![tile(0, 0, 200_000, 200_000)])
        };
        assert_eq!(values(&artwork, Rule::MinGap, 150_000), [20_000.0]);
        assert_eq!(values(&artwork, Rule::MinWidth, 150_000), NONE);
        assert!(
            check(&artwork, &only(Rule::MinGap, 150e-6))[0]
                .place
                .x
                .abs()
                < 5
        );
    }
}

#[test]
fn metal_keeps_clear_of_the_outline_and_inside_it() {
    let board = |strip| Artwork {
        outline: vec![tile(-5000, -5000, 1_000_000, 1_000_000)],
        ground_is_metal: true,
        ..top(vec![strip])
    };
    assert_eq!(
        values(&board(tile(-3000, 0, 100, 100)), Rule::EdgeClearance, 2000),
        NONE
    );
    assert_eq!(
        values(&board(tile(-3000, 0, 100, 100)), Rule::EdgeClearance, 2001),
        [2000.0]
    );
    assert_eq!(
        values(&board(tile(-6000, 0, 2000, 100)), Rule::EdgeClearance, 2000),
        [0.0]
    );
    assert_eq!(
        values(
            &board(tile(-90_000, 0, 100, 100)),
            Rule::EdgeClearance,
            2000
        ),
        [0.0]
    );
    assert_eq!(
        values(&board(tile(0, 0, 100, 100)), Rule::EdgeClearance, 5001).len(),
        2
    );
}

#[test]
fn grid_and_vertex_cap_apply_to_polygons_as_written() {
    let artwork = top(vec![tile(0, 0, 1000, 1000), tile(100, -13, 100, 513)]);
    assert_eq!(values(&artwork, Rule::Grid, 10), [3.0]);
    let round = top(vec![disk(0, 1e5)]);
    assert_eq!(check(&round, &only(Rule::MaxVertices, 256.0)), []);
    assert_eq!(
        check(&round, &only(Rule::MaxVertices, 255.0))[0].value,
        256.0
    );
}

#[test]
fn validity_needs_no_process() {
    let none = Process {
        given: [None; Rule::ALL.len()],
        ..only(Rule::Grid, 0.0)
    };
    let faults = |strip| {
        check(&top(strip), &none)
            .iter()
            .map(|it| it.rule)
            .collect::<Vec<_>>()
    };
    let shape = |points: &[(i32, i32)]| faults(vec![polygon(points)]);
    assert_eq!(faults(vec![]), [Broken::EmptyLayer]);
    assert_eq!(shape(&[(0, 0), (50, 50), (90, 90)]), [Broken::Degenerate]);
    assert_eq!(
        shape(&[(0, 0), (90, 90), (90, 0), (0, 90)]),
        [Broken::SelfCrossing]
    );
    assert_eq!(
        shape(&[(0, 0), (40, 40), (80, 80), (80, 0), (40, 40), (0, 80)]),
        [Broken::SelfCrossing]
    );
    let keyhole = [
        (0, 0),
        (0, 20),
        (10, 20),
        (10, 10),
        (20, 10),
        (20, 20),
        (0, 20),
        (0, 90),
        (90, 90),
        (90, 0),
    ];
    assert!(shape(&keyhole).is_empty());
}

#[test]
fn the_list_is_capped_and_holds_the_worst() {
    let mut strip: Vec<Polygon> = (0..20_000)
        .map(|n| tile(n % 200 * 3000, n / 200 * 3000, 100, 1000))
        .collect();
    strip[17_171] = tile(171 * 3000, 85 * 3000, 70, 1000);
    let found = values(&top(strip), Rule::MinWidth, 200);
    assert_eq!(
        (found.len(), found[0], found[1]),
        (MOST_LISTED, 70.0, 100.0)
    );
}

#[test]
fn the_tree_finds_what_all_pairs_find() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..100 {
        let mut blob = |n: i32| {
            let (radius, sides, turn) = (random.f64() * 3e4 + 1e4, random.u32(5..40), random.f64());
            let (x, y) = (
                n % 3 * 100_000 + random.i32(0..15_000),
                n / 3 * 100_000 + random.i32(0..15_000),
            );
            let vertex =
                |k| (turn + f64::from(k) * std::f64::consts::TAU / f64::from(sides)).sin_cos();
            let vertices = (0..sides)
                .map(vertex)
                .map(|(sin, cos)| (x + (radius * cos) as i32, y + (radius * sin) as i32));
            polygon(&vertices.collect::<Vec<_>>())
        };
        let artwork = top((0..6).map(&mut blob).collect());
        let edges = region::boundary(&region::merged(&artwork.strip));
        let pairs = edges.iter().flat_map(|a| {
            edges
                .iter()
                .filter_map(|b| a.reversed().facing(b.reversed()))
        });
        let minimum = pairs
            .map(|[a, b]| edge::approach(a, b).distance)
            .fold(f64::INFINITY, f64::min);
        let found = measure(&artwork, &only(Rule::MinGap, 30e-6))[0];
        assert!((found.worst.unwrap() * 1e9 - minimum).abs() < 1e-3);
        assert_eq!(found.passed, minimum >= 30_000.0);
    }
}

#[test]
fn a_resistor_is_measured_between_its_contacts_and_under_them() {
    let rectangle = |x: [i32; 2], y: [i32; 2]| Polygon::between(x, y);
    let pads =
        |half: i32| Vec::from([[-900, -100], [100, 900]].map(|x| rectangle(x, [-half, half])));
    let with = |half: i32, film: &[Polygon]| Artwork {
        film: film.to_vec(),
        ..top(pads(half))
    };
    let resistor = rectangle([-160, 170], [-150, 150]);
    // The pads are flush with the film, and then wider.
    for half in [150, 400] {
        let artwork = with(half, std::slice::from_ref(&resistor));
        assert!(values(&artwork, Rule::MinResistorWidth, 200).is_empty());
        assert_eq!(values(&artwork, Rule::MinResistorWidth, 201), [200.0]);
        assert!(values(&artwork, Rule::MinResistorOverlap, 60).is_empty());
        assert_eq!(values(&artwork, Rule::MinResistorOverlap, 71), [60.0, 70.0]);
        let abutting = with(half, &[rectangle([-100, 170], [-150, 150])]);
        assert_eq!(values(&abutting, Rule::MinResistorOverlap, 60), [0.0]);
        assert!(values(&abutting, Rule::MinResistorOverlap, 0).is_empty());
    }
    let pair = with(400, &[resistor, rectangle([-160, 170], [190, 390])]);
    assert!(values(&pair, Rule::MinResistorGap, 40).is_empty());
    assert_eq!(values(&pair, Rule::MinResistorGap, 41), [40.0]);
}
