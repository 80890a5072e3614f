"""The Green's functions of a layered board, for `planar.py`.

Lengths are in millimetres, and admittances in that of free space. Each kernel is split into a sum
of Gaussians, which holds its singularity, and a remainder that has only long waves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import interpolate, optimize, special

Array = np.ndarray[Any, Any]

# The kernels: between two currents and between two charges, for each pair of layers.
STRIP, SLOT, ACROSS = 0, 2, 4


@dataclass(frozen=True)
class Stack:
    k0: float
    height: float
    normal: float
    in_plane: float
    lid: float | None
    floor: float | None
    backing: tuple[float, float] | None

    @property
    def k_most(self) -> float:
        """No wave on the board is slower than this."""
        backing = self.backing[0] if self.backing else 1.0
        return float(self.k0 * np.sqrt(max(self.normal, self.in_plane, backing)))

    def line(self, k: Array, is_tm: bool, in_plane: float, normal: float) -> tuple[Array, Array]:
        """A layer as a line along z: its admittance over j, and its decay."""
        decay = np.sqrt((in_plane / normal if is_tm else 1) * k**2 - in_plane * self.k0**2 + 0j)
        return (self.k0 * in_plane / decay if is_tm else -decay / self.k0), decay

    def parts(self, k: Array, is_tm: bool) -> Array:
        """The strip's reactance, the opening's susceptance, and the transfer between the two."""
        air, decay = self.line(k, is_tm, 1, 1)
        above, below = (air / np.tanh(decay * it) if it else air for it in (self.lid, self.floor))
        if self.backing:
            own, decay = self.line(k, is_tm, self.backing[0], self.backing[0])
            tangent = np.tanh(decay * self.backing[1])
            below = own * (below + own * tangent) / (own + below * tangent)
        own, decay = self.line(k, is_tm, self.in_plane, self.normal)
        fall = np.exp(-decay * self.height)
        shunt, mutual = own * (1 + fall**2) / (1 - fall**2), own * 2 * fall / (1 - fall**2)
        top = above + shunt
        return np.array([-1 / top, shunt - mutual**2 / top, mutual / top, below])

    def kernels(self, k: Array, with_below: bool = True) -> Array:
        tm, te = self.parts(k, True), self.parts(k, False)
        slot_tm, slot_te = (it[1] + with_below * it[3] for it in (tm, te))
        charges = np.array([tm[0] - te[0], slot_te - slot_tm, tm[2] - te[2]]) / k**2
        return np.array([te[0], charges[0], slot_tm, charges[1], te[2], charges[2]])

    def under(self, k: Array) -> Array:
        """The part of the opening's two kernels that comes from below the ground."""
        tm, te = self.parts(k, True)[3], self.parts(k, False)[3]
        return np.array([tm, (te - tm) / k**2])

    def feed(self, width: float, pitch: float, parity: int) -> tuple[float, float]:
        """The phase constant and impedance of one of two feeds, or of a lone one at parity 0."""
        edges = np.geomspace(self.k0 / 100, 400 / width, 6001)
        across, step = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        shape = special.j0(across * width / 2) ** 2 * step / np.pi
        shape *= 1 + parity * np.cos(across * pitch) * np.exp(-((across * pitch / 100) ** 2))

        def reactance(beta: float) -> float:
            current, charge = self.kernels(np.hypot(across, beta))[:2].real
            return float(shape @ (current + beta**2 * charge))

        low = self.k0 * np.sqrt((self.normal + 1) / 2.4)
        beta = optimize.brentq(reactance, low, self.k_most)
        return beta, abs(reactance(1.0001 * beta) - reactance(0.9999 * beta)) / (4e-4 * beta)


class Split:
    """Spectral kernels as `weights` of exp(-(distance / width)²), and what those leave over."""

    def __init__(self, kernels: Callable[[Array], Array], k_most: float, smallest: float) -> None:
        self.kernels, self.k_most, self.cut = kernels, k_most, 4 * k_most
        self.widths = np.exp(np.arange(np.log(1.6 / k_most), np.log(smallest / 30), -0.42))
        k = np.geomspace(0.8 * self.cut, 1 / self.widths[-1], 500)
        values, shapes = kernels(k).real, self.shapes(k)
        weights = []
        for value in values:
            size = np.maximum.accumulate(abs(value)[::-1])[::-1] + abs(value[0]) * (k[0] / k) ** 3
            # The fit hardly sees the widest ones, so a small penalty keeps them from growing.
            usual = np.interp(2 / self.widths, k, size) / (np.pi * self.widths**2)
            rows = np.vstack([shapes.T / size[:, None], np.diag(1e-4 / usual)]) * usual
            wanted = np.append(value / size, np.zeros_like(usual))
            weights.append(np.linalg.lstsq(rows, wanted)[0] * usual)
        self.weights = np.array(weights)

    def shapes(self, k: Array) -> Array:
        widths = self.widths[:, None]
        return np.asarray(np.pi * widths**2 * np.exp(-((k * widths / 2) ** 2)))

    def remainder(self, k: Array) -> Array:
        """It is faded out where the Gaussians already fit."""
        fade = special.erfc((k.real / self.cut - 0.9) * 30) / 2
        return np.asarray((self.kernels(k) - self.weights @ self.shapes(k)) * fade)

    def in_space(self, apart: Array) -> Array:
        """The remainder at these distances, by a path that passes over the poles."""
        reach = apart.max()
        lift, turn = min(2.5 / reach, self.k_most / 20), 1.15 * self.k_most
        corners = [0, lift * (1 + 1j), turn + 1j * lift, turn + lift, self.cut]
        places, shares = np.polynomial.legendre.leggauss(5)
        distances = np.arange(-2, reach * self.k_most * 4 + 3) / self.k_most / 4
        total = np.zeros((len(self.weights), len(distances)), complex)
        for start, end in zip(corners, corners[1:], strict=False):
            panels = int(abs(end - start) / lift) + 2
            length = (end - start) / panels
            k = (start + length * (np.arange(panels)[:, None] + (places + 1) / 2)).ravel()
            waves = np.outer(k, distances)
            bessel = special.jv(0, waves) if np.iscomplexobj(k) else special.j0(waves)
            total += self.remainder(k) * k * np.tile(shares, panels) * length / 4 / np.pi @ bessel
        return np.asarray(interpolate.CubicSpline(distances, total, axis=1)(apart))
