import pytest

MODEL = "max\n 3 x\nst\n 2 x <= 5\ngeneral\n x\nend\n"


def test_runs_are_judged_and_only_missing_ones_are_added(client):
    instances, optima = {"right": MODEL, "wrong": MODEL.encode()}, {"right": 6, "wrong": 9}
    campaign = client.wait_campaign(client.start_campaign("c1", instances, {"plain": {}}, optima=optima))
    assert {run.instance: run.verdict == "ok" for run in campaign.runs} == {"right": True, "wrong": False}
    assert client.campaign_run(campaign, campaign.runs[0]).result.history[-1].objective == 6
    assert "<html" in client.campaign_report(campaign)

    client.start_campaign("c1", instances, {"plain": {}}, optima=optima, seeds=[0, 1])
    later = client.wait_campaign("c1")
    assert (later.total, later.done, later.wrong) == (4, 4, 2)
    assert {run.result.id for run in campaign.runs} < {run.result.id for run in later.runs}
    assert [listed.id for listed in client.campaigns()] == ["c1"]
    client.delete_campaign(later)
    assert (client.campaigns(), client.jobs()) == ([], [])


def test_waiting_gives_up_and_cancelling_ends_it(client, endless):
    campaign = client.start_campaign("c2", {"endless": endless}, {"long": {"time_limit": 600}})
    with pytest.raises(TimeoutError):
        client.wait_campaign(campaign, timeout=0)
    assert client.cancel_campaign(campaign).status == "cancelled"
    client.delete_campaign(campaign)
