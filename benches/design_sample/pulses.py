"""Pulses on a rectangular grid, and the integrals of a kernel between them, for `planar.py`.

Only the quarter of positive x and y is meshed. Each integral includes the three mirror images,
and is returned for each of the `CLASSES`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from layers import Array, Split
from scipy import sparse, special

Box = tuple[float, float]

# The parities of the voltage about x = 0 and y = 0.
CLASSES = [(1, 1), (1, -1), (-1, 1), (-1, -1)]


def middles(nodes: Array) -> Array:
    return np.asarray((nodes[1:] + nodes[:-1]) / 2)


def graded(marks: dict[float, float], most: Callable[[Array], Array], growth: float) -> Array:
    """Lines through each mark. Cells grow from about the size that it gives, up to `most`."""
    places, lines = sorted(marks), [min(marks)]
    for low, high in zip(places, places[1:], strict=False):
        at = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 4001))) / 2
        mid = middles(at)
        sizes = np.min([it / 2 + growth * abs(mid - place) for place, it in marks.items()], 0)
        counted = np.append(0, np.cumsum(np.diff(at) / np.minimum(sizes, most(mid))))
        cells = max(1, round(counted[-1]))
        lines += [*np.interp(np.arange(1, cells) * counted[-1] / cells, counted, at), high]
    return np.array(lines)


@dataclass(frozen=True)
class Factors:
    """Functions of one coordinate. Each is a sum of steps, or else of points, at the `nodes`."""

    nodes: Array
    sizes: Array
    is_stepped: bool

    @staticmethod
    def pulses(nodes: Array) -> "Factors":
        """One of unit area between each two nodes."""
        return Factors(nodes, -np.diff(np.eye(len(nodes)), axis=0) / np.diff(nodes)[:, None], True)

    @staticmethod
    def rooftops(nodes: Array) -> "Factors":
        """One of unit height at each node but the last. Two steps stand for each of its slopes."""
        heights = np.kron(np.eye(len(nodes) - 1), [5 / 6, 1 / 6])
        heights[1:] += np.kron(np.eye(len(nodes) - 1), [1 / 6, 5 / 6])[:-1]
        halves = np.sort(np.append(nodes, middles(nodes)))
        return Factors(halves, np.diff(heights, prepend=0, append=0), True)

    def on_grid(self, step: float) -> Array:
        """Weights on a grid from `-step` on, for a kernel that is a cubic between its points."""
        places, sizes = self.nodes, self.sizes
        if self.is_stepped:
            gauss = np.outer(np.diff(places), [-1, 1]) / np.sqrt(12) + middles(places)[:, None]
            heights = np.cumsum(sizes, 1)[:, :-1]
            heights[abs(heights) < 1e-9 * abs(sizes).max(1, keepdims=True)] = 0
            places, sizes = gauss.ravel(), np.repeat(heights * np.diff(places) / 2, 2, 1)
        far = abs(places[:, None] / step - np.arange(-1, places[-1] / step + 2))
        lagrange = (far - 1) * (far - 2) * np.where(far < 1, (far + 1) / 2, (3 - far) / 6)
        return np.asarray(sizes @ (lagrange * (far < 2)))

    def overlap(self, other: "Factors", width: float, way: int, shift: float) -> Array:
        """Through a Gaussian, with the image of `other` that lies at `way * x + shift`."""
        apart = (self.nodes[:, None] - way * other.nodes - shift) / width
        integral = width * np.sqrt(np.pi) / 2 * special.erf(apart)
        if other.is_stepped:
            integral = way * width * (apart * integral + width / 2 * np.exp(-(apart**2)))
        return np.asarray(-self.sizes @ integral @ other.sizes.T)


@dataclass(frozen=True)
class Pulses:
    """Each is a function of x times one of y. `sign` times the class is its parity."""

    factors: tuple[Factors, Factors]
    index: tuple[Array, ...]
    sign: tuple[int, int]

    def slope(self, axis: int) -> "Pulses":
        both = list(self.factors)
        both[axis] = replace(both[axis], is_stepped=False)
        return replace(self, factors=(both[0], both[1]))

    def samples(self, step: float) -> tuple[Array, Array, sparse.csr_array]:
        """Points of a square grid, counted from the origin, and each pulse's weights on them."""
        x, y = (sparse.csr_array(it.on_grid(step)) for it in self.factors)
        weights = sparse.kron(x, y, "csr")[self.index[0] * y.shape[0] + self.index[1]]
        weights.eliminate_zeros()
        used = np.unique(weights.indices)
        across, along = np.divmod(used, y.shape[1])
        return across - 1, along - 1, weights[:, used]


class Layer:
    """The cells that are `inside`. The last row may go on, as a feed, through the `far` nodes."""

    def __init__(
        self, x: Array, y: Array, inside: Callable[[Array, Array], Array], far: Array | None = None
    ) -> None:
        self.x, self.far = x, y[-1:] if far is None else far
        self.smallest = min(np.diff(x).min(), np.diff(y).min())
        cells = [Factors.pulses(x), Factors.pulses(np.append(y, self.far[1:]))]
        roofs = [Factors.rooftops(it.nodes) for it in cells]
        mask = np.zeros((len(x), len(cells[1].sizes)), bool)
        mask[:-1, : len(y) - 1] = inside(middles(x)[:, None], middles(y))
        mask[-1, len(y) - 1 :] = True
        number = np.cumsum(mask).reshape(mask.shape) - 1

        # A current flows into each cell from the one before it, or from its image.
        along = np.nonzero(mask[:-1] & np.vstack([mask[:1], mask[:-2]]))
        joined = mask & np.hstack([mask[:, :1], mask[:, :-1]])
        joined[-1] = mask[-1]
        across = np.nonzero(joined)
        self.count = len(along[0]) + len(across[0])
        self.planes = np.append(along[0] == 0, 2 * (across[1] == 0))
        flow = np.zeros((mask.sum(), self.count))
        sides = [(i, j, i - 1, j) for i, j in zip(*along, strict=True)]
        sides += [(i, j, i, j - 1) for i, j in zip(*across, strict=True)]
        for unknown, (i, j, *before) in enumerate(sides):
            flow[number[i, j], unknown] = -1
            if min(before) >= 0 and mask[*before]:
                flow[number[*before], unknown] = 1
        if far is not None:
            (feed,) = np.nonzero(mask[:, len(y) - 2])
            # The feed's one function of x is the charge on a lone strip.
            shares = np.diff(np.arcsin(np.interp(x, x[[feed[0], feed[-1] + 1]], [-1, 1]))) / np.pi
            cells[0] = Factors(x, np.vstack([cells[0].sizes, shares @ cells[0].sizes]), True)
            flow[number[feed, len(y) - 2], 1 - len(far)] = shares[feed]
        self.divergence = sparse.csr_array(flow)
        self.pulses = [
            Pulses((roofs[0], cells[1]), along, (-1, 1)),
            Pulses((cells[0], roofs[1]), across, (1, -1)),
            Pulses((cells[0], cells[1]), np.nonzero(mask), (1, 1)),
        ]

    def free(self, x: int, y: int) -> Array:
        """No current crosses a plane about which the charge is even."""
        return np.take(np.array([True, x < 0, y < 0]), self.planes)


def near(a: Pulses, b: Pulses, widths: Array, weights: Array, box: Box | None = None) -> Array:
    """The Gaussians' part. In a box, they have images in its walls too."""
    sums = []
    for axis in (0, 1):
        one, other, size = a.factors[axis], b.factors[axis], box[axis] if box else 0
        ways = np.zeros((2, len(widths), len(one.sizes), len(other.sizes)))
        for m, width in enumerate(widths):
            reach = int(5 * width / size) + 1 if box else 0
            for n in range(-reach, reach + 1):
                for way in (0, 1):
                    overlap = one.overlap(other, width, (-1) ** (way + abs(n)), n * size)
                    ways[way, m] += (-a.sign[axis]) ** abs(n) * overlap
        sums.append({it: ways[0] + it * a.sign[axis] * ways[1] for it in (1, -1)})
    found = np.zeros((len(CLASSES), len(a.index[0]), len(b.index[0])))
    columns = [{it: np.take(sums[n][it], b.index[n], 2) for it in (1, -1)} for n in (0, 1)]
    for each, (x, y) in zip(found, CLASSES, strict=True):
        for i in np.unique(a.index[0]):
            (rows,) = np.nonzero(a.index[0] == i)
            weighted = weights[:, None] * columns[0][x][:, i]
            each[rows] = np.einsum("mb,mab->ab", weighted, columns[1][y][:, a.index[1][rows]])
    return found


def sampled(a: Pulses, b: Pulses, table: Array, step: float) -> Array:
    """The remainder's part, from its `table` against the steps apart in x and in y."""
    (x, y, left), (u, v, right) = a.samples(step), b.samples(step)
    images = []
    for p, q in CLASSES:
        kernel = table[abs(u[:, None] - p * x), abs(v[:, None] - q * y)]
        images.append(left @ (right @ kernel).T)
    parities = np.array(CLASSES) * a.sign
    return np.tensordot([[1, q, p, p * q] for p, q in parities], images, 1)


def modal(a: Pulses, split: Split, box: Box, step: float) -> Array:
    """The remainder's part between a magnetic current's pulses, as a sum over a pocket's modes."""
    *points, weights = a.samples(step)
    k = [np.arange(0, 1.1 * split.cut, np.pi / size) for size in box]
    strength = split.remainder(np.maximum(np.hypot(k[0][:, None], k[1]), 1e-4 * split.cut).ravel())
    found = []
    for parities in CLASSES:
        shapes = []
        for at, waves, size, sign, parity in zip(points, k, box, a.sign, parities, strict=True):
            wave = np.cos if sign < 0 else np.sin
            own, image = (wave(np.outer(size / 2 + way * step * at, waves)) for way in (1, -1))
            shapes.append((own + parity * sign * image) * np.sqrt((1 - (waves == 0) / 2) / size))
        modes = weights @ (shapes[0][:, :, None] * shapes[1][:, None]).reshape(len(points[0]), -1)
        found.append(modes * strength[0].real @ modes.T)
    return np.array(found)
