import re
from pathlib import Path

from app.fhir.capabilities import KINDS
from app.fhir.measures import OF_RUNS, OF_SESSIONS
from tests.support.receiver import Receiver

PAGE = (Path(__file__).parents[2] / "docs" / "integration.md").read_text("utf-8")


def test_the_examples_run_from_the_order_to_the_webhook(own_site, monkeypatch, tmp_path, capsys):
    site, names = own_site(), {}
    site.simulated_station(speed=10)
    monkeypatch.chdir(tmp_path)
    with Receiver() as receiver:
        tokens = {"VASTUS_TOKEN": site.token("integration"), "VASTUS_ADMIN_TOKEN": site.token("admin")}
        for name, value in (
            tokens | {"VASTUS_URL": site.url, "RECEIVER_URL": receiver.url, "no_proxy": "127.0.0.1"}
        ).items():
            monkeypatch.setenv(name, value)
        for example in re.findall(r"^```python\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE):
            exec(example, names)
        names["api"].close()

        assert (names["session"]["status"], names["order"].refresh().status) == ("completed", "completed")
        assert f"mean peak RMS {names['session']['result']['vm']['peak_mean']} " in capsys.readouterr().out
        assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
        assert [each["id"] for each in names["changed"]] == [names["session"]["id"]]

        later = site.finished_session(program_id=site.program(rounds=1)["id"])
        [(_, headers, body)] = receiver.wait_for(1)
        assert names["report_for"](body, headers).id == later["id"]


def test_the_tables_list_every_search_parameter_and_every_measure():
    for kind in KINDS:
        listed = re.search(rf"^\| `{kind.name}` \|.*\|(.*)\|$", PAGE, re.MULTILINE)[1]
        assert re.findall("`(.*?)`", listed) == [name for name in kind.parameters if not name.startswith("_")]
    assert [each.name for each in (*OF_SESSIONS, *OF_RUNS) if f"`{each.name}`" not in PAGE] == []
