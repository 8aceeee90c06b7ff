"""One capsule in any medium, solved by brute force in mpmath.

Wherever the initial concentration is linear, r c in a sphere, and c in a film, has the transform

    particular(r) + A exp(-mu (r - a)) + B exp(-mu (b - r));

in a uniform cylinder, K_0 and I_0 take the place of the exponentials.

The boundary conditions fix every A and B through one linear system, and Talbot's contour inverts the result.
Nothing is rearranged to avoid cancellation: the working precision is raised until it cannot matter.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from mpmath import mp, mpf

from verification.reference.layers import linear_stretches

# Each node gains about 1.2 digits, relative to the size of the transform on the contour.
NODES = 24
# The key of the constant term in a linear form {index of an unknown: coefficient}.
CONSTANT = -1
UNSUPPORTED = ("sizes", "polymer_degradation_rate", "burst_fraction", "trapped_fraction")


class Geometry(NamedTuple):
    """The area at r is `scale` x r^`exponent`."""

    exponent: int
    scale: mpf

    @classmethod
    def of(cls, case):
        shape = case.get("shape", {"kind": "sphere"})
        if shape["kind"] == "film":
            return cls(0, shape["open_faces"] * mpf(shape["area"]))
        return cls(1, 2 * mp.pi * shape["length"]) if shape["kind"] == "cylinder" else cls(2, 4 * mp.pi)

    def area(self, r):
        return self.scale * r**self.exponent

    def moment(self, a, b, power=0):
        """The integral of r^power over the volume."""
        n = self.exponent + power + 1
        return self.scale * (b**n - a**n) / n


@dataclass(frozen=True)
class Piece:
    """A shell of one material that starts at the concentration `offset + slope * r`."""

    region: int
    inner: mpf
    outer: mpf
    diffusivity: mpf
    decay_rate: mpf
    offset: mpf
    slope: mpf
    shape: Geometry
    partition: float = 1
    mass_transfer: float | None = None

    @property
    def load(self):
        a, b = self.inner, self.outer
        return self.offset * self.shape.moment(a, b) + self.slope * self.shape.moment(a, b, 1)


def solve(case, digits=50):
    """Solve an SI request, at times above 0, with `digits` more than its scales are expected to cancel.

    `medium_amount` is None for a sink and where it is infinite; `medium_concentration` is None for an
    unstirred medium.
    """
    if any(case.get(key) for key in UNSUPPORTED) or case["medium"].get("sampling"):
        raise ValueError("This reference describes one particle with constant coefficients and no sampling.")
    if min(case["times"]) <= 0:
        raise ValueError("The transform can only be inverted at times above 0.")
    states = []
    for time in case["times"]:
        with mp.workdps(digits + _digits_at_risk(case, time)):
            states.append(_invert(case, mpf(time)))
    result = {"medium_amount": None, "medium_concentration": None}
    result |= {key: np.array([state[key] for state in states]).T for key in states[0]}
    result["concentration"] = result["concentration"].T
    with mp.workdps(digits + 30):
        result["initial_load"] = float(sum(piece.load for piece in _capsule_pieces(case)))
    return result


def _digits_at_risk(case, time):
    """A generous bound on cancellation, from how far apart the problem's speeds and lengths lie."""
    layers, medium = case["layers"], case["medium"]
    radius = sum(layer["thickness"] for layer in layers)
    shells = [
        (layer["thickness"] * (stop - start), layer["diffusivity"])
        for layer in layers
        for start, stop, _, _ in linear_stretches(layer)
    ]
    if medium["kind"] == "unstirred":
        shells.append((medium.get("outer_radius") or radius, medium["diffusivity"]))
    lengths = [radius, *(width for width, _ in shells)]
    speeds = [speed for width, diffusivity in shells for speed in (diffusivity / width, width / time)]
    speeds += [layer["mass_transfer"] for layer in layers if layer.get("mass_transfer")]
    if medium["kind"] == "stirred":
        speeds.append(float(_share(case, radius) * medium["volume"] / Geometry.of(case).area(radius)) / time)
    capacities = np.cumsum([0, *(math.log10(layer.get("partition", 1)) for layer in layers)])
    return math.ceil(2 * np.ptp(np.log10(speeds)) + 3 * np.ptp(np.log10(lengths)) + np.ptp(capacities))


def _share(case, radius):
    """Of each liquid, what one particle has to itself."""
    if particles := case["medium"].get("particles_volume"):
        return Geometry.of(case).moment(0, mpf(radius)) / particles
    return mp.one / case["medium"].get("particle_count", 1)


def _capsule_pieces(case):
    pieces, base = [], mpf(0)
    for region, layer in enumerate(case["layers"]):
        thickness = mpf(layer["thickness"]) / (1 if region else case.get("shape", {}).get("open_faces", 1))
        material = mpf(layer["diffusivity"]), mpf(layer.get("decay_rate", 0))
        for start, stop, first, last in linear_stretches(layer):
            inner, outer = base + thickness * start, base + thickness * stop
            slope = (mpf(last) - first) / (outer - inner)
            face = (layer.get("partition", 1), layer.get("mass_transfer")) if stop == 1 else ()
            pieces.append(
                Piece(region, inner, outer, *material, first - slope * inner, slope, Geometry.of(case), *face)
            )
        base += thickness
    return pieces


@cache
def _talbot_rule(digits):
    """The upper half of Talbot's contour for t = 1, as tuned by Trefethen, Weideman and Schmelzer (2006)."""
    with mp.workdps(digits):
        shift, scale, squeeze, rise = mpf("-0.6122"), mpf("0.5017"), mpf("0.6407"), mp.mpc(0, "0.2645")
        rule = []
        for index in range(NODES):
            angle = mp.pi * (index + 0.5) / NODES
            cot = mp.cot(squeeze * angle)
            node = 2 * NODES * (shift + scale * angle * cot + rise * angle)
            tangent = scale * (cot - squeeze * angle * (1 + cot**2)) + rise
            rule.append((node, -2j * mp.exp(node) * tangent))
        return rule


def _invert(case, time):
    pieces = _capsule_pieces(case)
    radii = [_snap(mpf(radius), pieces) for radius in case.get("radii", [])]
    nodes, weights = zip(*_talbot_rule(mp.dps), strict=True)
    samples = [_transforms(pieces, case, radii, node / time) for node in nodes]

    def inverse(values):
        if isinstance(values[0], list):
            return [inverse(column) for column in zip(*values, strict=True)]
        return float(mp.fdot(weights, values).real / time)

    return {key: inverse([sample[key] for sample in samples]) for key in samples[0]}


def _snap(radius, pieces):
    """Move a radius that misses a face only by double-precision rounding onto that face."""
    nearest = min((piece.outer for piece in pieces), key=lambda face: abs(face - radius))
    return nearest if abs(nearest - radius) <= 4e-15 * nearest else radius


class Field:
    """A spherical piece's transformed concentration at one s, as linear forms in its two unknowns."""

    def __init__(self, piece, column, s):
        self.piece, self.column = piece, column
        self.q = s + piece.decay_rate
        self.mu = mp.sqrt(self.q / piece.diffusivity)
        self.offset, self.slope = piece.offset / self.q, piece.slope / self.q
        self.lift = 2 * piece.diffusivity * self.slope / self.q
        self.across = self._fall(piece.outer - piece.inner)

    def _fall(self, distance):
        # Beyond this the exponential is far below the smallest float, and costly to evaluate.
        return mp.exp(-self.mu * distance) if self.mu.real * distance < 1e4 else mp.zero

    def _waves(self, r):
        if r == self.piece.inner:
            return mp.one, self.across
        if r == self.piece.outer:
            return self.across, mp.one
        return self._fall(r - self.piece.inner), self._fall(self.piece.outer - r)

    def _form(self, first, second, constant):
        return {self.column: first, self.column + 1: second, CONSTANT: constant}

    def regularity(self):
        """The value of r c at the centre, which must vanish."""
        return self._form(mp.one, self.across, self.lift)

    def concentration(self, r):
        outward, inward = self._waves(r)
        if r == 0:
            return self._form(-self.mu * outward, self.mu * inward, self.offset)
        return self._form(outward / r, inward / r, self.offset + self.slope * r + self.lift / r)

    def flux(self, r):
        outward, inward = self._waves(r)
        bend, diffusivity = 1 / r, self.piece.diffusivity
        return self._form(
            diffusivity * bend * outward * (bend + self.mu),
            diffusivity * bend * inward * (bend - self.mu),
            diffusivity * (self.lift * bend**2 - self.slope),
        )


class FlatField(Field):
    def regularity(self):
        return self.flux(mp.zero)

    def concentration(self, r):
        return self._form(*self._waves(r), self.offset + self.slope * r)

    def flux(self, r):
        (outward, inward), diffusivity = self._waves(r), self.piece.diffusivity
        return self._form(diffusivity * self.mu * outward, -diffusivity * self.mu * inward, -diffusivity * self.slope)


class RoundField(Field):
    """Of a cylinder. Each Bessel function is divided by its exponential on the face where it is largest."""

    def regularity(self):
        return {self.column: mp.one}

    def _bessels(self, order, r):
        (outward, inward), z = self._waves(r), self.mu * r
        return (
            outward * _scaled(mp.besselk, order, z) if self.piece.inner and outward else mp.zero,
            inward * _scaled(mp.besseli, order, z) if inward else mp.zero,
        )

    def concentration(self, r):
        return self._form(*self._bessels(0, r), self.offset)

    def flux(self, r):
        outward, inward = (self.piece.diffusivity * self.mu * each for each in self._bessels(1, r))
        return self._form(outward, -inward, mp.zero)


def _scaled(function, order, z):
    return function(order, z) * mp.exp(z if function == mp.besselk else -z)


def _field(piece, column, s):
    return (FlatField, RoundField, Field)[piece.shape.exponent](piece, column, s)


class Unstirred:
    """A diffusive medium: one more piece, with a condition at its far end."""

    def __init__(self, case, radius, column, s):
        medium = case["medium"]
        self.held = {CONSTANT: medium.get("initial_concentration", 0) / s}
        values = medium["diffusivity"], medium.get("decay_rate", 0), medium.get("initial_concentration", 0), 0
        self.edge = mpf(medium.get("outer_radius") or mp.inf)
        self.field = _field(Piece(-1, radius, self.edge, *map(mpf, values), Geometry.of(case)), column, s)

    def concentration(self, r):
        return self.field.concentration(r) if r < self.edge else self.held

    def equations(self, flux):
        field = self.field
        if self.edge == mp.inf:
            far = {field.column + 1: mp.one}
        else:
            far = _subtract(field.concentration(self.edge), self.held)
        return [_subtract(flux, field.flux(field.piece.inner)), far]

    def summary(self, value, rate):
        field = self.field
        if self.edge < mp.inf:
            lost = field.piece.shape.area(self.edge) * value(field.flux(self.edge))
            return {"medium_amount": (field.piece.load + rate - lost) / field.q}
        return {} if field.piece.offset else {"medium_amount": rate / field.q}


class Mixed:
    """A sink or a stirred vessel: one unknown concentration, and with a bag another beyond it."""

    def __init__(self, case, radius, column, s):
        medium, share = case["medium"], _share(case, radius)
        self.level, self.s, self.area = {column: mp.one}, s, Geometry.of(case).area(radius)
        self.start = {CONSTANT: medium.get("initial_concentration", 0) / s}
        self.volume = share * medium["volume"] if medium["kind"] == "stirred" else None
        self.bag, self.rate = (share * bag["volume"], bag["rate"]) if (bag := medium.get("bag")) else (0, 0)
        self.vessel = {column + 1: mp.one} if self.bag else self.level

    def concentration(self, r):
        return self.level

    def equations(self, flux):
        near, far = (_subtract(each, self.start) for each in (self.level, self.vessel))
        if not self.bag:
            return [_subtract(near, flux, self.area / (self.volume * self.s) if self.volume else 0)]
        across = _subtract(self.level, self.vessel)
        return [
            _subtract(_subtract(near, flux, self.area / (self.bag * self.s)), across, -self.rate / self.s),
            _subtract(far, across, self.rate * self.bag / (self.volume * self.s)),
        ]

    def summary(self, value, rate):
        level = value(self.vessel)
        amount = {"medium_amount": self.volume * level + self.bag * value(self.level)} if self.volume else {}
        return {"medium_concentration": level, **amount}


def _transforms(pieces, case, radii, s):
    """The transform of every reported quantity at one s."""
    fields = [_field(piece, 2 * index, s) for index, piece in enumerate(pieces)]
    surface = pieces[-1].outer
    outside = (Unstirred if case["medium"]["kind"] == "unstirred" else Mixed)(case, surface, 2 * len(pieces), s)

    equations, faces = [fields[0].regularity()], []
    for field, beyond in zip(fields, [*fields[1:], outside], strict=True):
        piece, r = field.piece, field.piece.outer
        inner, outer, flux = field.concentration(r), beyond.concentration(r), field.flux(r)
        jump = _subtract(inner, outer, piece.partition)
        equations.append(jump if piece.mass_transfer is None else _subtract(flux, jump, piece.mass_transfer))
        equations += outside.equations(flux) if beyond is outside else [_subtract(flux, beyond.flux(r))]
        # A sealed face should report exactly 0, not the solve's rounding.
        faces.append((inner, outer, {} if piece.mass_transfer == 0 else flux))
    unknowns = _eliminate(equations)

    def value(form):
        return mp.fdot((coefficient, unknowns[key]) for key, coefficient in form.items())

    masses, interfaces, rate = {}, {}, 0
    for field, face in zip(fields, faces, strict=True):
        piece = field.piece
        # A layer's last piece overwrites the others, which leaves the layer's own outer face.
        interfaces[piece.region] = _, _, flux = [value(form) for form in face]
        inflow, rate = rate, piece.shape.area(piece.outer) * flux
        masses[piece.region] = masses.get(piece.region, 0) + (piece.load + inflow - rate) / field.q

    holders = (next((field for field in fields if r <= field.piece.outer), outside) for r in radii)
    return {
        "released_amount": rate / s,
        "release_rate": rate,
        "layer_mass": list(masses.values()),
        "concentration": [value(holder.concentration(r)) for holder, r in zip(holders, radii, strict=True)],
        **{key: [face[i] for face in interfaces.values()] for i, key in enumerate(("inner", "outer", "flux"))},
        **outside.summary(value, rate),
    }


def _subtract(form, other, factor=1):
    result = dict(form)
    for key, coefficient in other.items():
        term = coefficient if factor == 1 else factor * coefficient
        result[key] = result[key] - term if key in result else -term
    return result


def _eliminate(equations):
    """Make every form vanish, by Gaussian elimination with row pivoting. Sparse rows keep it quick."""
    rows, pivots = list(equations), []
    for column in range(len(equations)):
        involved = sorted((row for row in rows if column in row), key=lambda row: mp.mag(row[column]))
        rows = [row for row in rows if column not in row]
        pivot = involved.pop()
        rest = {key: coefficient for key, coefficient in pivot.items() if key != column}
        pivots.append((column, pivot[column], rest))
        for row in involved:
            reduced = _subtract(row, rest, row[column] / pivot[column])
            del reduced[column]
            rows.append(reduced)
    unknowns = {CONSTANT: mp.one}
    for column, diagonal, rest in reversed(pivots):
        unknowns[column] = -mp.fdot((value, unknowns[key]) for key, value in rest.items()) / diagonal
    return unknowns
