"""Runs the code of docs/python.md as it stands there."""

import re

import pytest
from conftest import ROOT, TOKEN


@pytest.fixture
def run(server, client, monkeypatch):
    monkeypatch.setenv("COPPICE_SERVER", server.url)
    monkeypatch.setenv("COPPICE_TOKEN", TOKEN)
    monkeypatch.chdir(ROOT)

    def section(title):
        manual = (ROOT / "docs" / "python.md").read_text()
        names = {}
        exec(re.search(rf"^## {title}\n.*?^```python\n(.*?)^```", manual, re.DOTALL | re.MULTILINE)[1], names)  # noqa: S102
        return names

    return section


def test_the_client(run):
    names = run("Files")
    assert names["job"].status == "optimal"
    assert names["solution"].objective == names["job"].objective
    assert names["solution"]["tables"] > 0


@pytest.mark.parametrize(
    ("title", "printed"),
    [
        ("Without a cluster", "optimal 20.0 4.0 0.0"),
        ("SciPy", "0 -20.0 [4. 0.]"),
        ("PuLP", "optimal 4.0 0.0 120.0"),
        ("Pyomo", "optimal 4.0 0.0"),
        ("CVXPY", "optimal 20.0 [4. 0.]"),
    ],
)
def test_what_the_examples_print(run, capsys, title, printed):
    run(title)
    assert capsys.readouterr().out == printed + "\n"


def test_campaigns(run, client):
    campaign = run("Campaigns")["campaign"]
    assert (campaign.status, campaign.total, campaign.solved, campaign.wrong) == ("finished", 4, 4, 0)
    client.delete_campaign(campaign)
