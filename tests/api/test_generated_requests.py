import subprocess
import sys

import pytest

from fieldops.api.tokens import issue_token
from fieldops.api.v1 import api

REAL_NAMES = """\
[parameters]
"path.farm" = "home"
"path.plot" = "north"
"path.station" = "station"
"path.sensor" = "gauge"
"""


@pytest.mark.services
def test_schemathesis_finds_no_server_error(live_server, manager, gauge, tmp_path, monkeypatch):
    # A refusal for rate would hide what the routes do.
    monkeypatch.setattr(api.throttle, "num_requests", 10**6)
    (tmp_path / "schemathesis.toml").write_text(REAL_NAMES)
    command = [
        sys.executable, "-m", "schemathesis.cli", "run", f"{live_server.url}/api/v1/openapi.json",
        "--header", f"Authorization: Bearer {issue_token(manager, 'test')}", "--seed", "1",
        "--max-examples", "30",
        "--checks", "not_a_server_error,response_schema_conformance", "--phases", "coverage,fuzzing",
        "--suppress-health-check", "all", "--request-timeout", "60",
    ]  # fmt: skip
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert gauge.readings.exists(), "no generated request got as far as storing anything"
