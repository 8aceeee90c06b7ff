"""The requests that Swagger UI offers."""

from service.operation.declaration import Examples

# Made up: 25 um spheres of 4e-13 cm2/s with a burst of 8 %, plus noise of 1.2 points.
_MEASURED_TIMES = [0.25, 1, 2, 4, 7, 10, 14, 21, 28, 42, 56]
_MEASURED = [
    [21.6, 26.6, 38.2, 47.5, 58.0, 65.7, 70.9, 81.8, 86.8, 98.3, 97.6],
    [18.8, 29.3, 36.9, 46.9, 58.1, 66.6, 73.0, 83.2, 87.6, 94.4, 99.2],
    [19.9, 29.0, 37.5, 48.9, 60.9, 65.6, 73.0, 83.3, 86.8, 94.0, 98.4],
]
REPLICATES = [
    {
        "name": f"vial {index}",
        "times": _MEASURED_TIMES,
        "released_fraction": [round(value / 100, 3) for value in vial],
    }
    for index, vial in enumerate(_MEASURED, 1)
]
_TABLE = "Time (d),Vial 1 (%),Vial 2 (%),Vial 3 (%)\n" + "".join(
    ",".join(map(str, row)) + "\n" for row in zip(_MEASURED_TIMES, *_MEASURED, strict=True)
)
EXAMPLES: Examples = {"triplicates": ("Three vials, in percent", _TABLE)}
