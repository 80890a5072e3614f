//! Which ports are internal, and which have coplanar grounds.

use super::assumptions::FRINGE;
use super::left_out::mean_width;
use super::ports::NAMES;
use crate::base::error::{Error, Result};
use crate::em::conformal::{Circuit, LineEnd};
use crate::em::plane::{cross, encloses, shown, sides};
use crate::spec::Part;

/// Whether the ground itself lies under all of an `end`, and neither an opening nor an island.
fn is_over_ground(circuit: &Circuit, end: &LineEnd) -> bool {
    let edge = circuit.end(end);
    let is_under = |outline: &Vec<_>| {
        encloses(sides(outline), edge.at(0.5))
            || sides(outline).any(|it| it.gap(edge) < 0.01 * circuit.stack.height)
    };
    !circuit.openings.iter().any(|it| is_under(&it[0]))
}

/// The ends of the pours beside a `port`. Metal that no via grounds may be a coupled line, unless it is wide and on both sides.
fn grounds(circuit: &Circuit, nets: &[Option<usize>], port: usize) -> Vec<LineEnd> {
    let own = circuit.ports[port];
    let end = circuit.end(&own);
    let mut flanks = circuit.flanks(port, FRINGE * circuit.stack.height);
    flanks.retain(|it| is_over_ground(circuit, it) && !circuit.is_at_wall(it));
    let is_wide = |it: &LineEnd| mean_width(&circuit.metal[it.edge[0]]) > end.length();
    let is_on = |side: f64| {
        flanks
            .iter()
            .any(|it| is_wide(it) && side * cross(own.direction, circuit.end(it).0 - end.0) > 0.0)
    };
    let is_coplanar = is_on(1.0) && is_on(-1.0);
    flanks.retain(|it| nets[it.edge[0]].is_none() || is_coplanar && is_wide(it));
    flanks
}

/// Makes each port internal that one of the `parts` takes, that has coplanar grounds, or whose line cannot run on, and says so.
pub(super) fn close(circuit: &mut Circuit, parts: &[Part]) -> Result<Vec<String>> {
    let (all, nets) = (0..circuit.ports.len(), circuit.nets());
    let is_grounded = Vec::from_iter(circuit.ports.iter().map(|it| is_over_ground(circuit, it)));
    let flanks = Vec::from_iter(all.clone().map(|it| {
        if is_grounded[it] {
            grounds(circuit, &nets, it)
        } else {
            Vec::new()
        }
    }));
    for port in all.clone().filter(|it| is_grounded[*it]) {
        circuit.ports[port].is_internal =
            !flanks[port].is_empty() || parts.iter().any(|it| it.ports.contains(&port));
    }
    let blocked = Vec::from_iter(all.clone().filter(|it| {
        !circuit.can_run_on(
            *it,
            FRINGE * circuit.stack.height * f64::from(is_grounded[*it]),
        )
    }));
    for port in blocked {
        if !is_grounded[port] {
            return Err(Error::input(
                format!(
                    "the line of {} cannot be continued, and has no ground under its end at {} for an internal port",
                    NAMES[port],
                    shown(circuit.end(&circuit.ports[port]).at(0.5))
                ),
                "draw the line on until it lies over the ground, and move the port there",
            ));
        }
        circuit.ports[port].is_internal = true;
    }
    for ground in flanks.iter().flatten() {
        if circuit.grounds.iter().all(|it| it.edge != ground.edge) {
            circuit.grounds.push(*ground);
        }
    }
    let named = |counts: &dyn Fn(usize) -> bool| {
        Some(Vec::from_iter(all.clone().filter(|it| counts(*it)).map(|it| NAMES[it])).join(", "))
            .filter(|it| !it.is_empty())
    };
    let internal = named(&|it| circuit.ports[it].is_internal && !circuit.is_at_wall(&circuit.ports[it])).map(|names| {
        format!("These ports are internal: {names}. Each is driven from the ground under its line's end. The stray field of that end, and of any gap to a port that faces it, is de-embedded.")
    });
    let coplanar = named(&|it| !flanks[it].is_empty())
        .map(|names| format!("These ports are coplanar: {names}. The pours that end level with each are joined to the ground there."));
    Ok(internal.into_iter().chain(coplanar).collect())
}
