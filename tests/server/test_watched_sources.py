import socket
import sys
import time
from types import SimpleNamespace

import pytest

from cdsma.server.watch import feed
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.server.watch.sources_file import ScheduledSource
from tests.support import eventually

pytestmark = pytest.mark.system


def links(routers):
    return "from,to\n" + "".join(f"r{n:02},r{n + 1:02}\n" for n in range(routers - 1))


def demand(*amounts):
    return "id,demand\n" + "".join(f"r{n:02},{amount}\n" for n, amount in enumerate(amounts))


def watching(live, *sources):
    scheduled = [ScheduledSource(**{"network": "net", "every": 1e-9, "settle": 0} | source) for source in sources]
    return Watcher(live, WatchSettings(cooldown=0, sources=scheduled))


def until(watcher, check):
    return eventually(lambda: watcher.round() or check())


def stored_demand(live):
    return live.graph("net").demand.tolist()


def test_a_failed_fetch_leaves_the_inventory_as_it_was(live, file):
    path = file("links.csv", "")
    watcher = watching(live, {"load": str(path)})
    for content, message in (("", "is empty"), (links(2), "removes 8 of the 10")):
        path.write_text(content)
        until(watcher, lambda said=message: any(said in problem.message for problem in watcher.problems.values()))
        assert (live.networks()[0].revision, list(watcher.problems)) == (1, [("source", "net", "Source 1")])
    path.write_text(links(11))
    until(watcher, lambda: not watcher.problems)
    assert live.networks()[0].routers == 11


def test_a_file_is_applied_only_once_it_has_stopped_changing(live, file, monkeypatch):
    path, rest = file("links.csv", links(7)), [links(11), links(9)]
    writer = SimpleNamespace(
        time=time.time, monotonic=time.monotonic, sleep=lambda _: rest and path.write_text(rest.pop())
    )
    monkeypatch.setattr(feed, "time", writer)
    until(watching(live, {"load": str(path), "settle": 5}), lambda: live.networks()[0].routers == 11)
    assert [revision.routers for revision in live.revisions("net")] == [11, 10]


@pytest.mark.parametrize("in_snapshot", [False, True])
def test_a_demand_that_zeroes_most_routers_is_refused(live, file, in_snapshot):
    path = file("users.csv", demand(*range(1, 11)))
    source = {"load": [str(file("links.csv", links(10))), str(path)]} if in_snapshot else {"demand": str(path)}
    watcher = watching(live, source)
    until(watcher, lambda: stored_demand(live)[9] == 10)
    path.write_text(demand(1, *[0] * 9) if in_snapshot else demand(1))
    until(watcher, lambda: any("0 at 9 of the 10 routers" in problem.message for problem in watcher.problems.values()))
    assert stored_demand(live) == list(range(1, 11))
    assert live.set_demand("net", {"r00": 1}).routers


def test_a_first_demand_may_name_few_routers(live, file):
    until(watching(live, {"demand": str(file("users.csv", demand(4)))}), lambda: sum(stored_demand(live)) == 4)


@pytest.mark.parametrize(
    ("first", "keep", "expected"),
    [
        ("load", False, [1] * 5 + [90, 0, 0, 0, 0]),
        ("load", True, [1] * 5 + [90, 2, 2, 2, 2]),
        ("demand", True, [1] * 5 + [90, 2, 2, 2, 2]),
    ],
)
def test_of_two_sources_of_demand_one_wins(live, file, caplog, first, keep, expected):
    old = str(file("routers.csv", demand(90, *[2] * 9)))
    loser = {"load": [str(file("links.csv", links(10))), old]} if first == "load" else {"demand": old}
    watcher = watching(live, loser, {"demand": str(file("users.csv", demand(*[1] * 5, 90))), "keep": keep})
    live.add_service("net", "dns", "r04", automatic=True)
    until(watcher, lambda: stored_demand(live) == expected and "Source 2 wins" in caplog.text)
    revision = live.networks()[0].revision
    for _ in range(6):
        time.sleep(0.05), watcher.round()
    assert (live.networks()[0].revision, live.service("net", "dns").host) == (revision, "r05")
    assert caplog.text.count("Source 1 and Source 2 both carry the demand of net") == 1


def test_a_new_router_gets_its_demand_before_anything_is_judged(live, file):
    path, users = file("links.csv", links(10)), file("users.csv", demand(*[0.1] * 11))
    watcher = watching(live, {"load": str(path)}, {"demand": str(users), "every": 3600, "skip_unknown": True})
    until(watcher, lambda: stored_demand(live)[0] == 0.1)
    path.write_text(links(11))
    until(watcher, lambda: live.networks()[0].routers == 11)
    assert stored_demand(live) == [0.1] * 11


def test_a_silent_source_delays_no_rescue(live, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    live.add_service("net", "dns", "r00", automatic=True)
    live.set_router("net", "r00", drained=True)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        watcher = watching(live, {"load": f"netbox:http://127.0.0.1:{silent.getsockname()[1]}"})
        watcher.round()
        silent.settimeout(60)
        with silent.accept()[0]:
            assert live.history("net", "dns")[0].reason == "rescue" and watcher.problems == {}


def python(code):
    return [sys.executable, "-c", code]


def test_a_command_runs_with_no_shell(live, file):
    words = [*python("import sys; print('from,to'); print(*sys.argv[1:], sep=',')"), "r09", "$(id); *"]
    until(
        watching(live, {"command": words, "load": str(file("links.csv", links(10)))}),
        lambda: live.networks()[0].routers == 11,
    )
    assert "$(id); *" in live.network("net").routers["id"].tolist()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*python(f"import sys; print({links(11)!r}); sys.exit('no route')"), "hunter2"], "status 1: no route"),
        (["sh", "-c", "sleep 600 & wait", "hunter2"], "did not end within 1 s"),
        (["ssh core1 hunter2"], "Cannot run ssh: No such file or directory. Each argument is an entry"),
    ],
)
def test_a_command_that_fails_changes_nothing_and_shows_no_argument(live, words, message):
    watcher = watching(live, {"command": words, "timeout": 1})
    (problem,) = until(watcher, lambda: list(watcher.problems.values()))
    assert message in problem.message and "hunter2" not in problem.message and live.networks()[0].revision == 1


def test_a_log_is_read_while_it_grows(live, file):
    log = file("query.log", "[1] unbound[9:0] info: 192.0.2.9 x.test. A IN\n" * 3)
    source = {"demand": str(log), "prefixes": str(file("p.csv", "192.0.2.0/24,r01\n")), "settle": 3600}
    until(watching(live, source), lambda: stored_demand(live)[:3] == [0, 3, 0])


def test_a_half_life_smooths_a_burst(live, file, monkeypatch):
    path, now = file("users.csv", demand(*[8] * 10)), [0.0]
    monkeypatch.setattr(feed, "time", SimpleNamespace(time=time.time, monotonic=lambda: now[0], sleep=time.sleep))
    watcher = watching(live, {"demand": str(path), "half_life": 50, "every": 100})
    until(watcher, lambda: stored_demand(live) == [8] * 10)
    path.write_text(demand(48, *[8] * 8))
    now[0] = 100.0
    until(watcher, lambda: stored_demand(live) == [38, *[8] * 8, 2])
