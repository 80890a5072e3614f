//! The parts of a board that belong to its launches. They are left out of its simulation, as they are of its design.

use crate::design::drawn;
use crate::em::plane::{Point, encloses, most, sides};
use crate::layout::rules::region::{self, Region};
use crate::layout::{self, Polygon};
use crate::spec::Spec;

/// No mask reaches this many nanometres from its origin.
const FAR: i32 = 1_000_000_000;
/// A port within this many metres of a shape is on it.
const ON_LINE: f64 = 2e-5;
const ROUNDED_STEPS: f64 = 5.0;

pub(super) struct Launches {
    /// All that lies beyond the reference planes, and a lock file's thru line.
    outside: Region,
    ports: Vec<Point>,
}

impl Launches {
    /// `None` for a spec without any. The planes are at the outermost of the `ports`, so a port at a pad's end takes that pad in.
    pub fn of(spec: &Spec, ports: &[Point]) -> Option<Self> {
        let board = spec.layout.board.filter(|_| spec.layout.has_launches())?;
        let along = |at: &Point| if board.sideways { at.re } else { at.im };
        // Adding an etch bias and taking it off moves the start of a taper by a few grid steps.
        let inset = if spec.output.etch_bias == 0.0 {
            0.0
        } else {
            ROUNDED_STEPS * spec.process.grid()
        };
        let plane = |way: f64| way * (most(ports.iter().map(|at| way * along(at))) - inset);
        let [low, high] = [-1.0, 1.0].map(|way| layout::Point::nearest(plane(way).into()).x);
        let beyond = |span: [i32; 2]| match board.sideways {
            true => Polygon::between(span, [-FAR, FAR]),
            false => Polygon::between([-FAR, FAR], span),
        };
        let mut outside = vec![beyond([-FAR, low]), beyond([high, FAR])];
        if let Some((layout, _)) = spec.is_analysis().then(|| drawn(spec).ok()).flatten() {
            outside.extend(
                layout
                    .launches()
                    .and_then(|launches| launches.thru_area.clone()),
            );
        }
        Some(Self {
            outside: region::merged(&outside),
            ports: ports.to_vec(),
        })
    }

    /// Takes them out of a mask, and says so if there were any. A line is cut at its plane, and a pad that passes a plane goes whole, with its vias.
    pub fn remove(
        &self,
        metal: &mut Region,
        openings: &mut Region,
        vias: &mut Region,
    ) -> Option<String> {
        let is_nothing = |left: Region| left.iter().all(|rest| region::is_sliver(rest, 3.0));
        let has_port = |shape: &Vec<Vec<layout::Point>>| {
            let outline = Vec::from_iter(shape[0].iter().map(layout::Point::in_meters));
            let touches = |at: &Point| {
                encloses(sides(&outline), *at)
                    || sides(&outline).any(|it| it.distance(*at) < ON_LINE)
            };
            self.ports.iter().any(touches)
        };
        let passes =
            |shape: &Vec<_>| !is_nothing(region::inside(&vec![shape.clone()], &self.outside));
        let any = metal.iter().any(passes);
        let pads = Vec::from_iter(metal.extract_if(.., |it| passes(it) && !has_port(it)));
        *metal = region::outside(metal, &self.outside);
        openings.retain(|shape| !is_nothing(region::outside(&vec![shape.clone()], &self.outside)));
        vias.retain(|via| !passes(via) && is_nothing(region::inside(&vec![via.clone()], &pads)));
        any.then(|| {
            "The launches are left out, as in the design: all that passes the outermost ports' planes, and a lock file's thru line. To take them in, give the ends of their pads as the ports.".to_owned()
        })
    }
}
