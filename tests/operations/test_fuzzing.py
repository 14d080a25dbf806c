"""schemathesis against the server's own description. `FUZZING=thorough` adds its boundary cases, and SQLite."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from app.storage import credentials
from tests.formats.crawl import PARAMETER, Crawl
from tests.formats.sample import furnish

THOROUGH = os.environ.get("FUZZING") == "thorough"
DEPTH = (
    ("--phases=examples,coverage,fuzzing", "-n", "40")
    if THOROUGH
    else ("--phases=examples,fuzzing", "-n", "3")
)
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# The server would call whatever address was made up for these.
CALLS_OUT = r"(?i)^(POST|PATCH) \S*/webhooks(/\{\w+\})?$|subscription|oidc"


def real_ids(crawl):
    firsts = (PARAMETER.search(pattern) for pattern in crawl.description["paths"])
    found = {}
    for first in filter(None, firsts):
        for key in (first[1], first.string[: first.end()]):
            found.setdefault(key, set()).update(crawl.ids_at(first.string[: first.start()]))
    return {name: sorted(ids) for name, ids in found.items()}


def reads_of_one_record(site):
    counted = r'vastus_requests_total\{method="GET",route="[^"]*_id\}[^"]*",status="200"\} (\S+)'
    return sum(map(float, re.findall(counted, site.api.get(f"{site.url}/metrics").text)))


@pytest.mark.timeout(3600 if THOROUGH else 600)
@pytest.mark.parametrize(
    "database_url", ["sqlite", "postgresql"] if THOROUGH else ["postgresql"], indirect=True
)
def test_no_request_gets_a_5xx_or_an_answer_that_is_not_described(own_site, database_url, tmp_path):
    site = own_site(database_url)
    furnish(site)
    ids = real_ids(Crawl(site))
    with site.database.transaction() as db:
        own, token = credentials.issue_token(db, "admin", "Fuzzing")
    reads_before = reads_of_one_record(site)

    run = subprocess.run(
        [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{site.url}/openapi.json", *DEPTH),
            *(
                "--header",
                f"Authorization: Bearer {token}",
                "--checks",
                CHECKS,
                "--exclude-name-regex",
                CALLS_OUT,
            ),
            *("--seed=1", "--no-shrink", "--max-redirects=0", "--request-timeout=120", "--warnings=off"),
            *("--suppress-health-check=all", "--generation-database=none"),
        ],
        cwd=tmp_path,
        env=os.environ
        | {
            "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("fuzzing_hooks.py")),
            "FUZZING_IDS": json.dumps(ids),
            "FUZZING_TOKEN_ID": own.id,
            "NO_PROXY": "127.0.0.1",
        },
        capture_output=True,
        text=True,
    )
    print(run.stdout, run.stderr)
    assert run.returncode == 0
    assert reads_of_one_record(site) > reads_before + 10, "too few real ids got through"
    assert site.client(token=token).get("/patients").is_success, (
        "the run locked itself out, and so tested little"
    )
