//! Verniers that show the etch and the registration under a microscope.
//!
//! ```text
//!   T  #   #   #  +      The etch of the top metal: at one mark, the right edge of the upper bar is in line
//!        #  #  #         with the left edge of the lower one. B is the same for the openings in the ground.
//!
//!   X [ |] [|] [| ] +    The registration along x: at one mark, the bar is centred in its window in the ground.
//!                        Y is the same along y, with each mark turned.
//! ```

use super::die::{Die, Lettering};
use crate::layout::grid::NANO;
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::spec::Layer;

/// The marks on each side of the one for zero, which is longer.
const MARKS: i32 = 4;
/// In strokes: a bar's width and length, and the room for a letter.
const BAR: (f64, f64) = (2.0, 4.0);
const LETTER: f64 = 10.0;

/// What one mark of each vernier counts, in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verniers {
    pub etch: f64,
    pub registration: f64,
}

type Shapes = Vec<(Layer, Polygon)>;

fn bounds(shapes: &Shapes) -> Bounds {
    Bounds::around(shapes.iter().flat_map(|it| it.1.points()).copied())
}

/// The die, and its steps. They reach twice the tolerances of the `etch` and of the `registration`, which are in metres.
pub(crate) fn monitors(
    name: &str,
    lettering: Lettering,
    etch: f64,
    registration: f64,
) -> (Die, Verniers) {
    let Lettering {
        grid,
        stroke,
        border,
    } = lettering;
    let span = f64::from(MARKS);
    let [etch, offset] =
        [etch, registration].map(|it| grid.nearest(2.0 * it * NANO / span).max(grid.step));
    let bar = BAR.0 * stroke;
    // Each mark is drawn from its number and its bars' length.
    let row = |letter: &str, mark: &dyn Fn(f64, f64) -> [(Layer, Polygon); 2]| {
        let length = |n: i32| (BAR.1 + if n == 0 { 2.0 } else { 0.0 }) * stroke;
        let mut shapes = Vec::from_iter((-MARKS..=MARKS).flat_map(|n| mark(n.into(), length(n))));
        let end = f64::from(bounds(&shapes).max.x) + LETTER * stroke / 2.0;
        shapes.extend(
            lettering
                .write(letter, (-end, 0.0))
                .chain(lettering.write("+", (end, 0.0))),
        );
        shapes
    };
    // Over-etch narrows the metal, and widens the openings.
    let etch_mark = |layer: Layer, sense: f64| {
        move |n: f64, length: f64| {
            let upper = n * (2.0 * (bar + stroke) + span * etch);
            let (lower, y) = (
                upper + sense * n * etch,
                [stroke / 2.0, stroke / 2.0 + length],
            );
            [
                ([upper - bar, upper], y),
                ([lower, lower + bar], y.map(|y| -y)),
            ]
            .map(|(x, y)| (layer, lettering.rectangle(x, y)))
        }
    };
    let window = bar / 2.0 + span * offset + stroke;
    let register_mark = |is_turned: bool| {
        move |n: f64, length: f64| {
            let half_pitch = if is_turned {
                (BAR.1 / 2.0 + 2.5) * stroke
            } else {
                window + stroke + offset
            };
            let x = 2.0 * n * half_pitch;
            let shape = |middle: f64, half_width: f64, half_length: f64| {
                let (across, along) = (
                    [middle - half_width, middle + half_width],
                    [-half_length, half_length],
                );
                let [own_x, own_y] = if is_turned {
                    [along, across]
                } else {
                    [across, along]
                };
                lettering.rectangle(own_x.map(|it| x + it), own_y)
            };
            [
                (Layer::Strip, shape(0.0, bar / 2.0, length / 2.0)),
                (
                    Layer::Slot,
                    shape(-n * offset, window, length / 2.0 + stroke),
                ),
            ]
        }
    };
    let lines = [
        vec![
            row("T", &etch_mark(Layer::Strip, -1.0)),
            row("B", &etch_mark(Layer::Slot, 1.0)),
        ],
        vec![
            row("X", &register_mark(false)),
            lettering.write(name, (0.0, 0.0)).collect(),
        ],
        vec![row("Y", &register_mark(true))],
    ];
    let (mut polygons, mut top, gap) = (Shapes::new(), 0, 3 * stroke as i32);
    for line in lines {
        let (mut left, half) = (0, line.iter().map(|it| bounds(it).max.y).max().unwrap_or(0));
        for shapes in line {
            let own = bounds(&shapes);
            let to = Point::new(left - own.min.x, top - half);
            polygons.extend(shapes.into_iter().map(|(layer, it)| (layer, it.moved(to))));
            left += own.max.x - own.min.x + 2 * gap;
        }
        top -= 2 * half + gap;
    }
    let all = bounds(&polygons);
    let half = [all.max.x, -all.min.y].map(|it| grid.at_least(f64::from(it) / 2.0));
    let centred = polygons
        .into_iter()
        .map(|(layer, it)| (layer, it.moved(grid.point(-half[0], half[1]))));
    let mut die = Die::bare(
        (half[0] + border, half[1] + border),
        grid,
        centred.collect(),
    );
    die.finish.cleared = die
        .polygons
        .iter()
        .filter(|it| it.0 == Layer::Slot)
        .map(|it| it.1.clone())
        .collect();
    (
        die,
        Verniers {
            etch: etch / NANO,
            registration: offset / NANO,
        },
    )
}
