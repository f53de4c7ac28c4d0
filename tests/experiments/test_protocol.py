import random
from dataclasses import asdict
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from playwright.sync_api import expect
from pytest import approx

import cdsma
from cdsma.experiments.protocol.links import Links
from cdsma.experiments.protocol.messages import Reply
from cdsma.loader import from_frames, read
from cdsma.model.names import Labels
from cdsma.output.wording import ending
from tests.support import line


def with_unique_paths(seed):
    """Islands, one-way links, drained and barred routers, and many without demand. Random metrics never tie."""
    rng, shape = random.Random(seed), nx.watts_strogatz_graph(40, 4, 0.1, seed=seed)
    links = [
        {"source": str(one), "target": str(other), "metric": rng.uniform(1, 9), "oneway": rng.random() < seed % 2 / 5}
        for one, other in shape.edges
        if rng.random() < 0.8
    ]
    routers = [
        {
            "id": str(router),
            "demand": rng.choice([0, 1, rng.random()]),
            "can_host": router == 0 or rng.random() < 0.7,
            "drained": router > 0 and rng.random() < 0.05,
        }
        for router in shape
    ]
    return cdsma.Network(pd.DataFrame(routers), pd.DataFrame(links), default_metric="metric")


def members(step):
    return {member.id: (member.wcbc, member.effective_demand) for member in step.candidates}


@pytest.fixture
def sent(monkeypatch):
    """Every message, with its two ends."""
    messages, send = [], Links.send

    def listen(links, *message):
        messages.append(message)
        send(links, *message)

    monkeypatch.setattr(Links, "send", listen)
    return messages


@pytest.mark.parametrize("candidates", [1, 3, "25%"])
def test_with_exact_counts_it_makes_the_hops_of_place(candidates):
    hops = 0
    for seed in range(25):
        network = with_unique_paths(seed)
        run = cdsma.simulate(network, "0", window="exact", candidates=candidates)
        walk = cdsma.place(network, start="0", candidates=candidates, prove=False).cdsma
        assert [(step.host, step.cost) for step in run.steps] == [(step.host, step.cost) for step in walk.steps]
        for ours, theirs in zip(run.steps, walk.steps, strict=True):
            assert members(ours) == {router: approx(figures) for router, figures in members(theirs).items()}
        assert (run.outcome, [step.epoch for step in run.steps]) == ("settled", list(range(run.hops + 1)))
        hops += run.hops
    assert hops >= 20


def test_where_paths_tie_routers_split_by_next_hop_and_wcbc_by_whole_path():
    """Of the three paths from s to t, two begin with a. But s has two next hops, and halves its requests."""
    ends = [list(link) for link in ("sa", "sb", "ax", "ay", "bz", "xt", "yt", "zt")]
    routers = pd.DataFrame({"id": [*"sabxyzt"], "demand": [12, 0, 0, 0, 0, 0, 0]})
    network = from_frames(pd.DataFrame(ends, columns=["source", "target"]), routers)
    counted = members(cdsma.simulate(network, "t", window="exact").steps[0])
    scored = members(cdsma.place(network, start="t", prove=False).cdsma.steps[0])
    assert [counted[router][0] for router in "abxyz"] == approx([6, 6, 3, 3, 6])
    assert [scored[router][0] for router in "abxyz"] == approx([8, 4, 4, 4, 4])


def test_a_run_on_three_routers_has_the_messages_bytes_and_time_worked_out_by_hand():
    links = pd.DataFrame({"source": [*"ab"], "target": [*"bc"], "ms": [10, 30]})
    run = cdsma.simulate(from_frames(links), "a", window="exact", metric="hops")
    # From a: three waves over both links and a hand-over to b. From b: three waves, to a and c side by side.
    assert (run.host, run.control.messages, run.excess) == ("b", 12 + 2 + 12, 0)
    assert [step.seconds for step in run.steps] == approx([0, 2 + 3 * 0.08 + 0.01])
    assert run.seconds == approx(2.25 + 2 + 3 * 0.06)
    # Totals, counts, members and reports, and in the first round the two hosts.
    numbers = (2 + 6 + 6 + 15 + 2) + (2 + 4 + 6 + 10)
    assert (run.control.bytes, run.control.busiest_link) == (26 * 40 + 4 * numbers, ["a", "b"])


def test_no_link_carries_more_than_one_short_list_in_a_round(sent):
    run = cdsma.simulate(read("grid:9x9"), "0", candidates=4)
    lists = [(frozenset(ends), reply) for *ends, reply in sent if isinstance(reply, Reply) and reply.counts]
    assert len(lists) == len({(link, reply.epoch) for link, reply in lists}) == 80 * len(run.steps)
    assert max(len(reply.counts) for _, reply in lists) == 4
    assert (run.control.messages, run.control.bytes) == (len(sent), sum(message.size for *_, message in sent))


def test_a_window_is_sampled_by_the_seed_and_each_request_counts_once():
    runs = [cdsma.simulate(read("grid:6x6"), "0", window=500, seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert {sum(member.effective_demand for member in step.candidates) for run in runs for step in run.steps} == {500}


def test_a_long_window_nears_the_exact_counts():
    sampled, exact = (cdsma.simulate(read("grid:4x5"), "0", window=size, candidates=20) for size in (10**9, "exact"))
    shares = {member.id: member.wcbc * 20 / 10**9 for member in sampled.steps[0].candidates[1:]}
    assert shares == approx({member.id: member.wcbc for member in exact.steps[0].candidates[1:]}, rel=1e-3)


def test_noise_never_takes_it_back_to_a_former_host():
    runs = [cdsma.simulate(read("ring:6"), "0", window=1, seed=seed) for seed in range(20)]
    assert all(len({step.host for step in run.steps}) == len(run.steps) for run in runs)
    assert {run.outcome for run in runs} == {"settled", "wavered"}


def test_some_loss_costs_time_and_messages_but_changes_no_hop():
    clean, lossy = (cdsma.simulate(line(30), "r00", candidates=3, loss=loss) for loss in (0, "10%"))
    assert [members(step) for step in lossy.steps] == [members(step) for step in clean.steps] and clean.hops > 2
    assert lossy.control.lost / lossy.control.messages == approx(0.1, abs=0.02)
    assert lossy.seconds > clean.seconds and (clean.control.lost, lossy.outcome) == (0, "settled")


@pytest.mark.parametrize("loss", [0.5, 0.6, 0.7])
def test_under_heavy_loss_it_ends_with_one_host_for_each_epoch(loss):
    runs = [cdsma.simulate(line(7), "r00", window="exact", candidates=1, loss=loss, seed=seed) for seed in range(40)]
    for run in runs:
        assert [(step.epoch, step.host) for step in run.steps] == [(hop, f"r0{hop}") for hop in range(run.hops + 1)]
        assert run.host == run.steps[-1].host and (run.outcome == "gave_up" or run.excess == 0)
    assert any(run.outcome == "gave_up" for run in runs) and any(run.hops for run in runs)


def test_with_all_lost_it_gives_up_where_it_began():
    run = cdsma.simulate(line(5), "r00", loss=1)
    assert (run.host, run.outcome, run.control.messages, run.control.lost) == ("r00", "gave_up", 10, 10)


def test_a_hand_over_whose_reply_is_lost_still_leaves_one_host(monkeypatch):
    send = Links.send

    def lose_those_replies(links, sender, receiver, message):
        if not (isinstance(message, Reply) and message.kind == "hand over"):
            send(links, sender, receiver, message)

    monkeypatch.setattr(Links, "send", lose_those_replies)
    run = cdsma.simulate(line(9), "r00", window="exact", candidates=2)
    assert ([step.host for step in run.steps], run.outcome) == (["r00", "r02", "r04"], "settled")


def test_a_start_on_an_island_stays_there_and_has_no_excess():
    routers = pd.DataFrame({"id": [*"abz"], "demand": [1, 1, 0]})
    run = cdsma.simulate(from_frames(pd.DataFrame({"source": ["a"], "target": ["b"]}), routers), "z")
    assert (run.host, run.excess, run.control.busiest_link, run.best_host) == ("z", None, [], "a")
    assert "100.0% of the demand cannot reach z." in run.notes
    assert ending(run, Labels()).endswith("settled at z. No demand can reach it there.")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--start nowhere", "nowhere"),
        ("--start 0 --window 0", "from 1 to"),
        ("--start 0 --window many", "or exact"),
        ("--start 0 --loss 5", "such as 0.05 or 5%"),
        ("--start 0 --loss nan", "from 0 to 1"),
    ],
)
def test_bad_options_are_refused(cli, flags, message):
    refused = cli(f"simulate --file ring:5 {flags}")
    assert refused.status == 1 and message in refused.err


def test_the_command_gives_text_json_and_a_plot_for_a_stored_network(cli, inventory, page):
    inventory.load(line(9), "net")
    asked = "simulate net --start r00 --candidates 2 --window exact"
    run = cdsma.simulate(inventory.network("net"), "r00", candidates=2, window="exact")
    assert cli(f"{asked} --json").json == asdict(run)
    said = "After 2 hops the service settled at r04. The mean distance is 2.22 hops, which is the proved optimum."
    assert cli(f"{asked} --plot run.html").out.startswith(said)
    page.goto(Path("run.html").resolve().as_uri())
    expect(page.locator("h1")).to_have_text(said)
    expect(page.locator(".chart circle")).to_have_count(3)
