"""Redraws the paper's results and the twelve kinds of device, from the public API alone, into this directory.

`python docs/figures/draw.py [URL]` asks the service at URL, or else one in this process.
"""

import asyncio
import sys
from itertools import product
from pathlib import Path
from typing import Any

import httpx
import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import erf

from verification.reference import closed_forms

Json = dict[str, Any]

HERE = Path(__file__).parent
HOURS = [0.1, 0.5, 2, 10, 30]
TIME_COLOURS = matplotlib.colormaps["viridis"](np.linspace(0, 0.8, len(HOURS)))
# By file: whether the capsule absorbs, and the P [m/s] of each column; None is no coating.
CAPSULES: dict[str, tuple[bool, list[float | None]]] = {
    "desorbing": (False, [None, 5e-8]),
    "mass_transfer": (False, [1e-3, 1e-8]),
    "absorbing": (True, [None, 5e-8]),
}
RADIUS, COAT = 0.4, 0.005


def capsule(coating: float | None, *, absorbing: bool = False) -> Json:
    core = {"name": "core", "outer_radius": 1.5, "diffusivity": 3e-10, "initial_concentration": 1 - absorbing}
    return {
        "units": {"length": "mm", "time": "h"},
        "layers": [core, {"name": "shell", "thickness": 0.2, "diffusivity": 5e-11, "mass_transfer": coating}],
        "medium": {"kind": "unstirred", "diffusivity": 3e-10, "initial_concentration": int(absorbing)},
        "times": {"start": 0, "stop": 30, "count": 601},
    }


def classical(radii: Any, time: float) -> Any:
    """The concentration around a desorbing homogeneous sphere of unit diffusivity, in closed form."""
    inner, outer = (RADIUS - radii) / (2 * time**0.5), (RADIUS + radii) / (2 * time**0.5)
    tails = np.exp(-(inner**2)) - np.exp(-(outer**2))
    return (erf(inner) + erf(outer)) / 2 - (time / np.pi) ** 0.5 / radii * tails


async def post(api: httpx.AsyncClient, path: str, request: Json) -> httpx.Response:
    return (await api.post(path, json=request)).raise_for_status()


async def draw_homogeneous(api: httpx.AsyncClient, axes: Axes, *, absorbing: bool) -> None:
    times, marked = [1e-4, 1e-3, 0.01, 0.03, 0.1], np.linspace(0.02, 0.98, 25)
    request = {
        "layers": [{"outer_radius": RADIUS, "diffusivity": 1, "initial_concentration": 1 - absorbing}],
        "medium": {"kind": "unstirred", "diffusivity": 1, "initial_concentration": int(absorbing)},
        "times": times,
        "radii": {"start": 0, "stop": 1, "count": 501},
    }
    answer = (await post(api, "/v1/profiles", request)).json()
    axes.axvspan(0, RADIUS, color="#EFEFEF")
    for time, profile, colour in zip(times, answer["concentration"], TIME_COLOURS, strict=True):
        exact = classical(marked, time)
        axes.plot(answer["radii"], profile, color=colour, label=f"t = {time:g}")
        axes.plot(marked, 1 - exact if absorbing else exact, "o", color=colour, fillstyle="none", markersize=4)
    axes.plot([], [], "o", color="black", fillstyle="none", markersize=4, label="closed form")
    axes.set(title="Absorbing" if absorbing else "Desorbing", xlabel="r", ylabel="concentration", xlim=(0, 1))
    axes.legend(loc="center right")


async def draw_profiles(api: httpx.AsyncClient, axes: Axes, request: Json) -> None:
    # A radius on the surface gets the inner side, so one just beyond it completes the jump.
    radii = [*np.linspace(0, 1.7, 171), *np.linspace(1.7 + 1e-9, 8, 200)]
    answer = (await post(api, "/v1/profiles", request | {"times": HOURS, "radii": radii})).json()
    axes.axvspan(0, 1.5, color="#EFEFEF")
    axes.axvspan(1.5, 1.7, color="#D0D0D0")
    for time, profile, colour in zip(HOURS, answer["concentration"], TIME_COLOURS, strict=True):
        axes.plot(radii, profile, color=colour, label=f"{time:g} h")
    if request["layers"][1]["mass_transfer"]:
        axes.axvline(1.7, color="#D55E00", alpha=0.55, linewidth=4, zorder=1, label="coating")
    axes.set(xlabel="radius (mm)", ylabel="concentration / largest initial", xlim=(0, 8), ylim=(-0.03, 1.03))
    axes.legend(loc="center right")


async def draw_masses(api: httpx.AsyncClient, axes: Axes, request: Json) -> None:
    answer = (await post(api, "/v1/masses", request)).json()
    masses = {layer["name"]: layer["mass"] for layer in answer["layers"]} | {"medium": answer["medium"]}
    for (name, mass), colour in zip(masses.items(), ("#0072B2", "#E69F00", "#6B6B6B"), strict=True):
        if mass is not None:
            axes.plot(answer["times"], np.divide(mass, answer["reference_mass"]), color=colour, label=name)
    axes.set(xlabel="time (h)", ylabel="normalised mass", xlim=(0, 30), ylim=(-0.03, 1.03))
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.45 if answer["medium"] else 0.7))


async def draw_kind(api: httpx.AsyncClient, axes: Axes, exponent: int, *, coated: bool, excess: float) -> None:
    """One of the twelve kinds of device, in its own time, with the field's formula for it as markers."""
    shape = [{"kind": "film", "open_faces": 1}, {"kind": "cylinder"}, {"kind": "sphere"}][exponent]
    layers: list[Json] = [{"thickness": 1, "diffusivity": 1, "initial_concentration": excess, "solubility": 1}]
    released = np.linspace(0.05, 0.95, 10)
    if coated:
        layers = [layers[0] | {"diffusivity": 1e3}, {"thickness": COAT, "diffusivity": 1e-3}]
        rate = 1e-3 * closed_forms.reservoir_rate(COAT, exponent)
        # Steady while solid is left, and then first order.
        steady = np.minimum(released, 1 - 1 / excess)
        times = (excess * steady + np.log((1 - steady) / (1 - released))) / rate
    elif excess > 1:
        times = closed_forms.higuchi_time(released, excess, exponent)
    else:
        series = [closed_forms.sheet_release, closed_forms.cylinder_release, closed_forms.sink_release][exponent]
        times = np.linspace(0.1, 1, 10) ** 2 / (exponent + 1) ** 1.4
        released = series(times)
    grid = {"start": 0, "stop": 1.3 * times[-1], "count": 400}
    request = {"shape": shape, "layers": layers, "medium": {"kind": "sink"}, "times": grid}
    answer = (await post(api, "/v1/release", request)).json()
    axes.plot(np.divide(answer["times"], times[-1]), answer["released_fraction"], color="#0072B2")
    axes.plot(times / times[-1], released, "o", color="black", markerfacecolor="none", markersize=5)
    kind = f"{'reservoir' if coated else 'matrix'}, {'above' if excess > 1 else 'below'} solubility"
    axes.set_title(f"{shape['kind'].capitalize()} {kind}", size=9, loc="left")
    axes.text(0.97, 0.05, answer["method"], transform=axes.transAxes, ha="right", color="grey")


async def draw_all(api: httpx.AsyncClient) -> None:
    figure = Figure((12, 7.2), layout="constrained")
    for exponent, row in enumerate(figure.subplots(3, 4, sharex=True, sharey=True)):
        for axes, (coated, excess) in zip(row, product((True, False), (1, 100)), strict=True):
            await draw_kind(api, axes, exponent, coated=coated, excess=excess)
    figure.supxlabel("time, over that of the last marker", size=10)
    figure.supylabel("released fraction", size=10)
    figure.savefig(HERE / "twelve_kinds.png", dpi=90)
    (HERE / "release.png").write_bytes((await post(api, "/v1/release?format=png", capsule(5e-8))).content)
    figure = Figure((9, 3.6), layout="constrained")
    for axes, absorbing in zip(figure.subplots(1, 2), (False, True), strict=True):
        await draw_homogeneous(api, axes, absorbing=absorbing)
    figure.savefig(HERE / "homogeneous.png", dpi=110)
    for name, (absorbing, coatings) in CAPSULES.items():
        figure = Figure((9, 6.6), layout="constrained")
        for (above, below), coating in zip(figure.subplots(2, 2).T, coatings, strict=True):
            above.set_title(f"P = {coating:g} m/s" if coating else "Uncoated")
            await draw_profiles(api, above, capsule(coating, absorbing=absorbing))
            await draw_masses(api, below, capsule(coating, absorbing=absorbing))
        figure.savefig(HERE / f"{name}.png", dpi=110)


async def main(url: str | None = None) -> None:
    transport = None
    if url is None:
        from verification.harness import Client

        transport = httpx.ASGITransport(Client().app)
    matplotlib.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False})
    async with httpx.AsyncClient(base_url=url or "http://in-process", transport=transport, timeout=60) as api:
        await draw_all(api)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
