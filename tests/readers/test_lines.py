"""Random lines in `simulate` and `section`, from 1 kHz up, against `cross_section.py`.

DERONDE_LINES=N draws N lines of each kind in place of the usual few.
"""

import os
import random
from dataclasses import replace
from math import exp, log, pi, sqrt

import gdstk
import numpy as np
import pytest
import skrf
from conftest import deronde
from cross_section import Section
from scipy import constants

SEEDS = range(int(os.environ.get("DERONDE_LINES", "4")))
# The thickness in substrate heights, and the limits in impedance, resistance and coupling.
METALS = {
    "thin": ((0.002, 0.1), (0.02, 0.05, 0.2)),
    "thick": ((0.1, 0.3), (0.02, 0.05, 0.2)),
    "flex": ((0.3, 1.4), (0.03, 0.1, 0.4)),
}


class Line:
    """A stack, a strip's width, a gap or slot, and a frequency at which the fields are static."""

    def __init__(self, kind, metal, seed):
        rng = random.Random(f"{kind} {metal} {seed}")
        thickness, self.limits = METALS[metal]

        def between(low, high):
            return exp(rng.uniform(log(low), log(high)))

        h = between(25e-6, 1.6e-3)
        t = h * between(*thickness)
        self.width, self.gap = (
            round(max(h * between(*span), least * t), 8)
            for span, least in (((0.3, 5), 1.7), ((0.1, 1.5), 1.5))
        )
        permittivity = rng.choice([1, 2.2, 3.5, 4.4, 9.8, 12.9])
        self.section = Section(h, t, permittivity, between(1e7, 6e7))
        highest = 0.02 * constants.c / (2 * pi * sqrt(permittivity) * max(h, self.width))
        self.frequency = between(2e3, highest) if seed % 2 else between(highest / 30, highest)
        self.length = round(40 * max(h, self.width), 8)
        skins = t * sqrt(pi * self.frequency * constants.mu_0 * self.section.conductivity)
        print(
            f"{self.frequency:.3g} Hz, {skins:.3g} skin depths, permittivity {permittivity}; in "
            f"heights: thickness {t / h:.3g}, width {self.width / h:.3g}, gap {self.gap / h:.3g}"
        )

    def spec(self, folder):
        it = self.section
        (folder / "line.toml").write_text(
            f"substrate = {{ permittivity = {it.permittivity}, height = '{it.height} m' }}\n"
            f"metal = {{ conductivity = {it.conductivity}, thickness = '{it.thickness} m' }}\n"
            f"sweep.start = '{self.frequency} Hz'\n"
            f"sweep.stop = '{1.5 * self.frequency} Hz'\nsweep.points = 2\n"
            + (f"housing.lid_height = '{it.lid} m'\n" if it.lid else "")
        )
        return folder / "line.toml"

    def simulated(self, folder, strips, slot=0):
        """The S-matrix of strips at these y, over a slot of this length in the middle."""
        cell, half = gdstk.Cell("line"), self.width / 2
        for place, y in enumerate(strips):
            cell.add(gdstk.rectangle((0, y - half), (self.length, y + half), layer=1))
            for end in (0, 1):
                cell.add(gdstk.Label(f"P{2 * place + end + 1}", (end * self.length, y), layer=10))
        if slot:
            ends = [((self.length + it * slot) / 2, it * self.gap / 2) for it in (-1, 1)]
            cell.add(gdstk.rectangle(*ends, layer=2))
        gdstk.Library(unit=1, precision=1e-9).add(cell).write_gds(folder / "line.gds")
        deronde(
            "simulate", folder / "line.gds", "--spec", self.spec(folder), "-o", folder, "--force"
        )
        return skrf.Network(str(folder / f"line.s{2 * len(strips)}p")).s[0]

    def by_section(self, **widths):
        it = self.section
        lengths = dict(height=it.height, thickness=it.thickness, lid_height=it.lid, **widths)
        flags = {key: f"{value}m" for key, value in lengths.items() if value}
        flags |= dict(permittivity=it.permittivity, frequency=f"{self.frequency}Hz")
        flags |= dict(conductivity=it.conductivity) if it.conductivity else {}
        return deronde("section", *(f"--{key.replace('_', '-')}={it}" for key, it in flags.items()))

    def reference(self, **shape):
        """The series impedance and the shunt admittance, per length."""
        section = replace(self.section, **shape)
        return section.impedance(self.frequency), 2j * pi * self.frequency * section.capacitance()


def totals(reflected, through):
    """The series impedance and the shunt admittance of the uniform line that has these waves."""
    even, odd = (50 * (1 + it) / (1 - it) for it in (reflected + through, reflected - through))
    impedance = np.sqrt(even * odd)
    turn = 2 * np.arctanh(odd / impedance)
    return np.array([turn * impedance, turn / impedance])


def impedance(line):
    return np.sqrt(line[0] / line[1])


def assert_alike(found, expected, limits):
    errors = abs(impedance(found) / impedance(expected) - 1), found[0].real / expected[0].real - 1
    print(f"impedance {100 * errors[0]:.2f} %, resistance {100 * errors[1]:+.1f} %")
    assert errors[0] < limits[0]
    assert abs(errors[1]) < limits[1]


def of_mode(mode, frequency):
    """The same per length of a mode that `section` prints, on a substrate without loss."""
    phase = 2 * pi * frequency * sqrt(mode["effective_permittivity"]) / constants.c
    turn = mode["conductor_loss_db_per_m"] * log(10) / 20 + 1j * phase
    shunt = 1j * phase / mode["impedance_ohm"]
    return turn**2 / shunt, shunt


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("metal", METALS)
@pytest.mark.parametrize("kind", ["microstrip", "stripline"])
def test_a_line(kind, metal, seed, tmp_path):
    line = Line(kind, metal, seed)
    if kind == "stripline":
        lid = line.section.thickness + line.section.height * (1, 1, 1.6)[seed % 3]
        line.section = replace(line.section, lid=lid)
    expected = line.reference(strip=(0, line.width / 2))
    simulated = totals(*line.simulated(tmp_path, [0])[0]) / line.length
    for found in (simulated, of_mode(line.by_section(strip=line.width)["even"], line.frequency)):
        assert_alike(found, expected, line.limits)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("metal", METALS)
def test_coupled_lines(metal, seed, tmp_path):
    line = Line("coupled", metal, seed)
    pitch = line.width + line.gap
    waves = line.simulated(tmp_path, [pitch / 2, -pitch / 2])[0]
    found = [totals(*(waves[:2] + sign * waves[2:])) / line.length for sign in (1, -1)]
    strip = (line.gap / 2, line.gap / 2 + line.width)
    expected = [line.reference(strip=strip, odd=it) for it in (False, True)]

    def coupling(modes):
        even, odd = map(impedance, modes)
        return 20 * np.log10(abs((even - odd) / (even + odd)))

    print(f"coupling {coupling(found) - coupling(expected):+.3f} dB")
    for each in zip(found, expected, strict=True):
        assert_alike(*each, line.limits)
    assert abs(coupling(found) - coupling(expected)) < line.limits[2]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("metal", METALS)
def test_a_strip_over_a_slot(metal, seed, tmp_path):
    """Two lengths of it, so short that their ends cancel."""
    line = Line("slot", metal, seed)
    line.frequency /= 2
    added, found = line.length / 4, []
    for slot in (added, 2 * added):
        line.length = round(added + slot, 8)
        found.append(totals(*line.simulated(tmp_path, [0], slot)[0]))
    expected = line.reference(strip=(0, line.width / 2), slot=(0, line.gap / 2))
    limits = (0.12, 0.12) if metal == "flex" else line.limits
    assert_alike((found[1] - found[0]) / added, expected, limits)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("metal", ["thin", "thick"])
def test_what_the_metal_adds_to_a_slotline(metal, seed):
    """It has no static impedance, but gains as much as a slot of a wide coplanar line does."""
    line = Line("slotline", metal, seed)
    real = line.section = replace(line.section, permittivity=max(2.2, line.section.permittivity))
    rate = 2j * pi * line.frequency * constants.mu_0
    found = of_mode(line.by_section(slot=line.gap)["odd"], line.frequency)
    line.section = replace(real, thickness=0, conductivity=None)
    thin = of_mode(line.by_section(slot=line.gap)["odd"], line.frequency)

    centre = 30 * max(line.gap, real.height, 1 / abs(rate * real.conductivity * real.thickness))
    real = replace(real, slot=(centre, centre + line.gap))
    bare = replace(real, thickness=0)
    in_air = replace(bare, permittivity=1).capacitance() / constants.epsilon_0
    inverse = rate / thin[0] + (rate / real.impedance(line.frequency) - in_air) / 2
    shunt = thin[1] + 1j * pi * line.frequency * (real.capacitance() - bare.capacitance())
    assert_alike(found, (rate / inverse, shunt), line.limits)
