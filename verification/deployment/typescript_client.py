"""Generates TypeScript's types, checks the program of docs/clients.md against them, and runs it.

uv run python -m verification.deployment.typescript_client

It needs Node.js and npm's registry. The commands and the program are those that the page prints.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from verification.deployment.paper import PAPER_AT_ONE_HOUR
from verification.harness import ROOT, running_server

if __name__ == "__main__":
    section = (ROOT / "docs/clients.md").read_text(encoding="utf-8").partition("\n## TypeScript")[2]
    program, commands = (re.search(rf"```{kind}\n(.*?)```", section, re.DOTALL)[1] for kind in ("ts", "bash"))
    with tempfile.TemporaryDirectory() as folder, running_server(api_keys="key") as server:
        Path(folder, "release.mts").write_text(program.replace("http://127.0.0.1:8000", server.url))
        Path(folder, "openapi").symlink_to(ROOT / "openapi")
        environment = os.environ | {"API_KEY": "key"}
        ran = subprocess.run(["sh", "-ec", commands], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    assert ran.returncode == 0, ran.stdout
    assert abs(float(ran.stdout.split()[-1]) - PAPER_AT_ONE_HOUR) < 1e-12, ran.stdout
    print("The TypeScript client type-checks, and got the paper's curve.")
