"""Replays the Dockerfile's steps in a folder, for machines with no container engine.

A fresh virtual environment stands in for each base image, and the host for its user and its mounts.
"""

import json
import os
import re
import shutil
import subprocess
import venv
from pathlib import Path
from typing import NamedTuple

from verification.harness import ROOT


class Image(NamedTuple):
    command: list[str]
    health_check: list[str]


def replay(folder: Path) -> Image:
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
    text = re.sub(r"(?<=[ =])/(?=opt/|src\b|tmp/)", f"{folder}/", text)
    base, workdir, variables, last = folder / "base", folder, {}, {}
    for instruction, rest in re.findall(r"^([A-Z]+) (.*)", text, re.MULTILINE):
        last[instruction] = rest
        if instruction == "FROM":
            # A new stage has nothing of the one before, but for what it copies from /opt.
            shutil.rmtree(folder / "src", ignore_errors=True)
            venv.create(base, clear=True, symlinks=True, with_pip=True)
            workdir, variables = folder, {"PATH": f"{base}/bin:{os.defpath}"}
        elif instruction == "ENV":
            variables |= (pair.split("=", 1) for pair in rest.replace("$PATH", variables["PATH"]).split())
        elif instruction == "WORKDIR":
            workdir = Path(rest)
            workdir.mkdir()
        elif instruction == "COPY" and not rest.startswith("--from"):
            _copy(rest.split()[:-1], workdir / rest.split()[-1])
        elif instruction == "RUN":
            subprocess.run(rest, shell=True, check=True, cwd=workdir, env=os.environ | variables)
    env = ["env", *map("=".join, variables.items())]
    return Image(
        command=[*env, *json.loads(last["ENTRYPOINT"]), *json.loads(last["CMD"])],
        health_check=[*env, *json.loads(last["HEALTHCHECK"].partition(" CMD ")[2])],
    )


def _copy(sources: list[str], target: Path) -> None:
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    for source in sources:
        if f"!{source}" not in rules:
            raise FileNotFoundError(f".dockerignore keeps {source} out of the build.")
        if (ROOT / source).is_dir():
            shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / source, target)
