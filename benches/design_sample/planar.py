"""A second planar solver, which shares no code with deronde, for couplers of thin, perfect metal.

    python3 planar.py COUPLERS.csv [DENSITY]

The columns are those of `tests/data/surroundings.csv`. Each row gives a line with its name, its
coupling in dB, |S11| and |S41|. It needs numpy and scipy.

The currents are rooftops on a quarter of the coupler. No correction is made at an edge: the cells
there are small enough to need none. A feed is ten or more wavelengths long, and is driven and
absorbed so gently that it does not radiate. Its two waves are fitted to its current.
"""

import csv
import sys
from dataclasses import replace

import numpy as np
from layers import ACROSS, SLOT, STRIP, Array, Split, Stack
from pulses import CLASSES, Layer, Pulses, graded, modal, near, sampled
from scipy import linalg, optimize

Row = dict[str, float]

LIGHT_MM_GHZ = 299.792458


def stack_of(row: Row) -> Stack:
    backing = row.get("backing_permittivity")
    return Stack(
        k0=2 * np.pi * row["frequency_ghz"] / LIGHT_MM_GHZ,
        height=row["height_mm"],
        normal=row["permittivity"],
        in_plane=row.get("permittivity_in_plane", row["permittivity"]),
        lid=row.get("lid_height_mm"),
        floor=row.get("pocket_depth_mm"),
        backing=(backing, row["backing_height_mm"]) if backing else None,
    )


class Coupler:
    def __init__(self, row: Row, density: float) -> None:
        self.row, self.stack, self.density = row, stack_of(row), density
        self.width = row["feed_width_mm"]
        self.outer = row["coupling_length_mm"] / 2 + row["reference_offset_mm"]
        self.pitch = 2 * self.outer - self.width
        self.beta, self.impedance = self.stack.feed(self.width, self.pitch, 0)
        self.wavelength = 2 * np.pi / self.beta
        # The distance over which the feed's wave gains a turn on the radiated one.
        self.beat = 2 * np.pi / (self.beta - self.stack.k0)
        start = row["disk_diameter_mm"] / 2 + 0.5 * self.beat
        self.fitted = (start, start + 2 * self.beat)
        self.end = self.fitted[1] + 3 * self.beat
        self.top, self.ground = self.strips(), self.openings()

    def lines(self, marks: dict[float, float], disk: float = np.inf) -> Array:
        """Grid lines through each mark. Cells have its size there, and are small past `disk`."""
        sizes = {place: size / self.density**2 for place, size in marks.items()}
        usual = self.wavelength / 30 / self.density
        small = min(usual, self.row["disk_diameter_mm"] / 16 / self.density)
        return graded(sizes, lambda at: np.where(at > disk, small, usual), 1 / self.density)

    def strips(self) -> Layer:
        row, outer, inner = self.row, self.outer, self.outer - self.width
        half, stub = row["strip_width_mm"] / 2, row.get("stub_width_mm", 0) / 2
        height, tip = self.stack.height, outer + row.get("stub_length_mm", 0)
        feed, strip = (min(it, 3 * height) / 300 for it in (self.width, 2 * half))
        x = self.lines({0: np.inf, tip: height / 30, inner: feed, outer: feed})
        full = half + 2 * max(height, self.width)
        slot = (row["slot_width_mm"] + height) / 4
        y = self.lines({stub: strip, 0: slot, half: strip, full: np.inf})
        far = [y[-2], y[-1]]
        while far[-1] < self.end:
            far.append(far[-1] + min(1.15 * (far[-1] - far[-2]), self.wavelength / 20))

        def is_metal(x: Array, y: Array) -> Array:
            return np.asarray(np.where(x < outer, (y < half) | (x > inner), y < stub))

        return Layer(x, y, is_metal, np.array(far[1:]))

    def openings(self) -> Layer:
        row, height = self.row, self.stack.height
        half, radius = row["slot_width_mm"] / 2, row["disk_diameter_mm"] / 2
        neck = row["coupling_length_mm"] / 2 + row["compensation_length_mm"]
        center = neck + np.sqrt(radius**2 - half**2)
        marks = {0: np.inf, self.pitch / 2: max(height, self.width) / 2, center + radius: np.inf}
        x = self.lines(marks | {neck: min(height, radius) / 20}, neck)
        y = self.lines({0: np.inf, half: min(2 * half, 3 * height) / 300, radius: np.inf}, 0)

        def is_open(x: Array, y: Array) -> Array:
            return np.asarray((np.hypot(x - center, y) < radius) | (x < center) & (y < half))

        return Layer(x, y, is_open)

    def matrices(self) -> Array:
        """For each class. The unknowns are the top's, and then the ground's."""
        top, ground, stack = self.top, self.ground, self.stack
        smallest = min(top.smallest, ground.smallest)
        split = Split(lambda k: stack.kernels(k, not stack.floor), stack.k_most, smallest)
        step = 0.35 / stack.k_most
        x, y = (
            np.arange(0, 2 * it + 6 * step, step)
            for it in (max(top.x[-1], ground.x[-1]), top.far[-1])
        )
        table = split.in_space(np.hypot(x[:, None], y))

        def between(a: Pulses, b: Pulses, kernel: int) -> Array:
            found = near(a, b, split.widths, split.weights[kernel])
            return np.asarray(found + sampled(a, b, table[kernel], step))

        def in_ground(a: Pulses, b: Pulses, kernel: int) -> Array:
            if not stack.floor:
                return between(a, b, kernel)
            box = (self.row["pocket_length_mm"], self.row["pocket_width_mm"])
            under = Split(lambda k: stack.under(k)[kernel - SLOT, None], stack.k_most, smallest)
            walls = near(a, b, under.widths, under.weights[0], box)
            return np.asarray(between(a, b, kernel) + walls + modal(a, under, box, step))

        # The magnetic current's parities are the opposite of the electric one's.
        magnetic = [replace(it, sign=(-it.sign[0], -it.sign[1])) for it in ground.pulses]
        own = []
        for layer, pulses, block, kernel in [
            (top, top.pulses, between, STRIP),
            (ground, magnetic, in_ground, SLOT),
        ]:
            along, across, charges = (
                block(it, it, kernel + (n == 2)) for n, it in enumerate(pulses)
            )
            flow = layer.divergence
            each = zip(along, across, charges, strict=True)
            own.append([linalg.block_diag(a, b) + flow.T @ (flow.T @ q).T for a, b, q in each])
        # The field in an opening is (-My, Mx).
        x_part, y_part = (between(top.pulses[n], magnetic[1 - n], ACROSS) for n in (0, 1))
        slopes = [between(top.pulses[2], magnetic[n].slope(1 - n), ACROSS + 1) for n in (0, 1)]
        whole = []
        for n in range(len(CLASSES)):
            mutual = top.divergence.T @ np.hstack([slopes[0][n], -slopes[1][n]])
            rows, columns = len(x_part[n]), y_part.shape[2]
            mutual[:rows, columns:] -= x_part[n]
            mutual[rows:, :columns] += y_part[n]
            whole.append(np.block([[own[0][n], -mutual], [-mutual.T, own[1][n]]]))
        return np.array(whole)

    def currents(self) -> tuple[Array, list[Array]]:
        """Places along the feed, and each class's current there."""
        places, lengths = self.top.far[:-1], np.gradient(self.top.far)[:-1]
        feed = self.top.count - len(places) + np.arange(len(places))
        depth = np.maximum(places - self.fitted[1], 0) / (self.end - self.fitted[1])
        resistance = 12 * self.impedance * depth**2 / self.beat * lengths
        found = []
        for (x, y), matrix in zip(CLASSES, self.matrices(), strict=True):
            matrix[feed, feed] -= 1j * resistance
            source = np.zeros(len(matrix), complex)
            source[feed] = np.sin(np.pi * depth) ** 4 * np.exp(1j * self.beta * places) * lengths
            free = np.concatenate([self.top.free(x, y), self.ground.free(-x, -y)])
            current = np.zeros_like(source)
            current[free] = np.linalg.solve(matrix[np.ix_(free, free)], source[free])
            found.append(current[feed])
        return places, found

    def reflections(self) -> Array:
        """At the ports' plane, where the two feeds of a side are taken to part."""
        places, currents = self.currents()
        inside = (places > self.fitted[0]) & (places < self.fitted[1])
        y, k0 = places[inside], self.stack.k0
        weight = np.sin(np.pi * (y - self.fitted[0]) / np.ptp(self.fitted))
        radiated = [np.exp(-1j * k0 * y) / y**power for power in (0.5, 1.5)]

        def fit(beta: float, current: Array) -> tuple[Array, float]:
            waves = [np.exp(1j * way * beta * (y - y[0])) for way in (1, -1)]
            shapes, values = (np.array(waves + radiated) * weight).T, current[inside] * weight
            sizes = np.linalg.lstsq(shapes, values)[0]
            return sizes, float(np.linalg.norm(shapes @ sizes - values) / np.linalg.norm(values))

        found = []
        for parity, pair in [(1, currents[:2]), (-1, currents[2:])]:
            beta, impedance = self.stack.feed(self.width, self.pitch, parity)
            meshed = optimize.minimize_scalar(
                lambda beta, pair=pair: sum(fit(beta, it)[1] ** 2 for it in pair),
                bounds=(0.97 * beta, 1.03 * beta),
                options={"xatol": 1e-7 * beta},
            ).x
            step = (impedance - self.impedance) / (impedance + self.impedance)
            for current in pair:
                incoming, outgoing = fit(meshed, current)[0][:2]
                turn = np.exp(2j * meshed * (y[0] - self.row["feed_length_mm"]))
                reflection = -outgoing / incoming * turn
                found.append((reflection + step) / (1 + step * reflection))
        return np.array(found)


def main(source: str, density: str = "1") -> None:
    with open(source, newline="") as file:
        for cells in csv.DictReader(file):
            name = cells.pop("name")
            row = {key: float(value) for key, value in cells.items() if value}
            signs = np.array([[1, x, y, x * y] for x, y in CLASSES])
            waves = abs(Coupler(row, float(density)).reflections() @ signs) / 4
            coupling = 10 * np.log10((waves[1] ** 2 + waves[2] ** 2) / waves[2] ** 2)
            print(f"{name},{coupling:.4f},{waves[0]:.5f},{waves[3]:.5f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
