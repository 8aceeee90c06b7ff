"""Generated requests, valid and not: no 500, and no answer outside its schema.

FUZZ_EXAMPLES sets how many each route gets.
"""

import os
import subprocess
import sys
from pathlib import Path

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_generated_requests(server, tmp_path):
    command = [
        str(Path(sys.executable).with_name("schemathesis")),
        *("run", f"{server}/openapi.json", "--checks", CHECKS, "--seed", "1", "--generation-database", "none"),
        *("--max-examples", os.environ.get("FUZZ_EXAMPLES", "15"), "--suppress-health-check", "all"),
        *("--phases", "examples,coverage,fuzzing" if "FUZZ_EXAMPLES" in os.environ else "fuzzing"),
        *("--request-timeout", "120", "--no-color"),
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"NO_PROXY": "*"})
    print(result.stdout)
    assert result.returncode == 0
