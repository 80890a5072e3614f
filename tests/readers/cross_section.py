"""A line's cross-section by finite differences, with eddy currents. It shares nothing with deronde.

Lengths are in metres. The line is symmetric about x = 0, and only the right half is solved.
"""

from dataclasses import dataclass

import numpy as np
from scipy import constants, sparse
from scipy.sparse.linalg import splu

GROWTH = 1.2


def lines(marks, finest, before, after):
    """Grid lines through `marks`, with cells that grow from each, out to `before` and `after`."""

    def away(room):
        count = max(2, int(np.ceil(np.log1p(room * (GROWTH - 1) / finest) / np.log(GROWTH))))
        return room * np.expm1(np.arange(count + 1) * np.log(GROWTH)) / (GROWTH**count - 1)

    marks = sorted(set(marks))
    parts = [[before, *marks, after]]
    for low, high in zip(marks, marks[1:], strict=False):
        parts += [low + away((high - low) / 2), high - away((high - low) / 2)[:-1]]
    parts += [marks[0] - away(marks[0] - before)[:-1]] if before < marks[0] else []
    parts += [marks[-1] + away(after - marks[-1])[:-1]] if after > marks[-1] else []
    return np.unique(np.concatenate(parts))


@dataclass
class Section:
    height: float
    thickness: float
    permittivity: float
    conductivity: float
    #: From and to, in x. A strip from 0 is half of one on the axis.
    strip: tuple | None = None
    #: The same of an opening in the ground. Without a strip, the ground within it is live.
    slot: tuple | None = None
    #: Over the substrate. It is of the same metal as the ground.
    lid: float | None = None
    #: Whether the left half has the opposite voltage.
    odd: bool = False

    def grid(self, finest, reach):
        h, t = self.height, self.thickness
        marks = [it for it in (self.strip or ()) + (self.slot or ()) if it > 0]
        far = 300 * max(h, *marks, reach)
        finest = min(finest, np.diff(sorted({0, *marks})).min() / 300, h / 300)
        x = lines(marks, finest, 0, far)
        lid = [h + self.lid, h + self.lid + t] if self.lid else []
        z = lines([-t, 0, h, h + t, *lid], finest, -far, far)
        return x, z

    def metal(self, x, z):
        """Whether each point is in the live conductor, and whether in the ground."""
        h, t = self.height, self.thickness
        x, z = np.meshgrid(x, z, indexing="ij")
        low, high = self.slot or (-2, -1)
        ground = (z >= -t) & (z <= 0) & ((x <= low) & (low > 0) | (x >= high))
        if self.lid:
            ground |= (z >= h + self.lid) & (z <= h + self.lid + t)
        if self.strip:
            return (z >= h) & (z <= h + t) & (x >= self.strip[0]) & (x <= self.strip[1]), ground
        return ground & (x <= low), ground & (x >= high)

    def equations(self, x, z, weight):
        """The matrix of -div(weight grad), and the nodes that the outer walls hold at zero."""
        dx, dz = np.diff(x), np.diff(z)
        step = [sparse.diags([-1.0, 1.0], [0, 1], (len(it), len(it) + 1)) for it in (dx, dz)]
        along = sparse.kron(step[0], sparse.identity(len(z)))
        up = sparse.kron(sparse.identity(len(x)), step[1])
        of_along = (weight * np.outer(1 / dx, dz)) @ abs(step[1]) / 2
        of_up = abs(step[0]).T @ (weight * np.outer(dx, 1 / dz)) / 2
        held = np.zeros((len(x), len(z)), bool)
        held[-1], held[:, 0], held[:, -1] = True, True, True
        held[0] |= self.odd
        matrix = along.T @ sparse.diags(of_along.ravel()) @ along
        return (matrix + up.T @ sparse.diags(of_up.ravel()) @ up).tocsc(), held.ravel()

    def halves(self):
        return 2 if (self.strip or (0,))[0] == 0 else 1

    def capacitance(self):
        """Per length, of one conductor."""
        x, z = self.grid(self.thickness / 30 or np.inf, 0)
        inside = (z[1:] > 0) & (z[1:] <= self.height)
        weight = np.outer(np.ones(len(x) - 1), np.where(inside, self.permittivity, 1))
        matrix, held = self.equations(x, z, weight)
        live, ground = (it.ravel() for it in self.metal(x, z))
        free, voltage = ~(held | live | ground), live.astype(float)
        voltage[free] = solved(matrix, free, -matrix @ voltage)
        return self.halves() * constants.epsilon_0 * voltage @ matrix @ voltage

    def impedance(self, frequency):
        """R + jωL per length, of one conductor."""
        rate = 2j * np.pi * frequency * constants.mu_0 * self.conductivity
        spread = 1 / abs(rate * self.thickness)
        x, z = self.grid(min(abs(rate) ** -0.5 / 4, self.thickness / 12), spread)
        matrix, held = self.equations(x, z, np.ones((len(x) - 1, len(z) - 1)))
        areas = np.outer(np.diff(x), np.diff(z))

        def at_nodes(cells):
            padded = np.pad(areas * cells, 1)
            return (
                padded[1:, 1:] + padded[:-1, 1:] + padded[1:, :-1] + padded[:-1, :-1]
            ).ravel() / 4

        live, ground = map(at_nodes, self.metal((x[1:] + x[:-1]) / 2, (z[1:] + z[:-1]) / 2))
        # The unknown is jωA, for a unit field along the live conductor.
        matrix = (matrix + sparse.diags(rate * (live + ground))).tocsc()
        induced = solved(matrix, ~held, rate * live)
        return 1 / (self.halves() * self.conductivity * live[~held] @ (1 - induced))


def solved(matrix, free, source):
    return splu(matrix[free][:, free], "MMD_AT_PLUS_A", 0).solve(source[free])
