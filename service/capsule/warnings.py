"""Warnings about a capsule that is valid, but probably not what was meant."""

from collections.abc import Iterator

import solver
from service.capsule import unit_slips
from service.capsule.formulation import Capsule, sizes_of
from service.capsule.layers import holds_nothing
from service.capsule.media import StirredMedium, UnstirredMedium
from service.capsule.sizes import LogNormalSizes
from service.operation.answers import Caution
from solver.arrays import Floats, anywhere
from solver.observables import vessel_retention

_VESSEL_SHARE = 0.1


def about_capsule(
    capsule: Capsule, formulation: solver.Formulation, seconds: Floats, times_at: str = "/times"
) -> list[Caution]:
    """`formulation` is the capsule in SI, and `times_at` points to the times."""
    return [
        *unit_slips.in_capsule(capsule, formulation),
        *_about_vessel(capsule, formulation),
        *_about_sizes(capsule),
        *_about_load(capsule, formulation),
        *unit_slips.in_times(seconds, times_at),
    ]


def about_uptake(capsule: Capsule) -> list[Caution]:
    """For a route that has one curve to work on."""
    detail = "The capsule starts empty, so the curve here is its uptake, as a fraction of the final amount."
    return [Caution("uptake_curve", detail, "/layers", holds_nothing(capsule.layers))]


def _about_vessel(capsule: Capsule, formulation: solver.Formulation) -> Iterator[Caution]:
    if isinstance(capsule.medium, StirredMedium) and anywhere(small := vessel_retention(formulation) > _VESSEL_SHARE):
        yield Caution(
            "vessel_limits_release",
            "At equilibrium with this liquid, over 10 % of the drug stays in the particles: the vessel, not "
            "only the capsule, limits the release. For sink conditions use more liquid or fewer particles.",
            "/medium/volume",
            small,
        )


def _about_sizes(capsule: Capsule) -> Iterator[Caution]:
    if not isinstance(sizes := sizes_of(capsule), LogNormalSizes):
        return
    if isinstance(capsule.medium, UnstirredMedium) and capsule.medium.outer_radius is not None:
        yield Caution(
            "sizes_reach_outer_radius",
            "A log-normal distribution has no largest size. Any particles that reach this radius, under 1 % by "
            "volume, are taken to be in a sink, and the curve is uncertain by up to their share. A histogram is exact.",
            "/medium/outer_radius",
        )
    if sizes.d10 is not None and sizes.d90 is not None:
        skew = sizes.d10 * sizes.d90 / sizes.median_diameter**2
        yield Caution(
            "sizes_not_lognormal",
            "In a log-normal distribution the median is the geometric mean of d10 and d90; here it is over "
            "20 % off. Only their ratio was used. A histogram would describe this batch better.",
            "/sizes",
            (skew > 1.44) | (skew < 1 / 1.44),
        )


def _about_load(capsule: Capsule, formulation: solver.Formulation) -> Iterator[Caution]:
    if not anywhere(empty := holds_nothing(capsule.layers)):
        return
    yield Caution(
        "no_drug",
        "Neither the capsule nor the medium holds any drug. Give a layer an initial_concentration.",
        "/layers",
        empty & (capsule.medium.initial_concentration == 0),
    )
    yield Caution(
        "no_load",
        "The capsule starts empty, so burst_fraction and trapped_fraction have no effect.",
        "/burst_fraction",
        empty & (formulation.burst_fraction + formulation.trapped_fraction > 0),
    )
