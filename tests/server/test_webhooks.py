import json
import re
import shutil
import subprocess
import sys
import threading
import time
from email.utils import formatdate

import pytest

import cdsma
from cdsma.server.watch import webhooks
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.server.watch.sources_file import ScheduledSource
from cdsma.server.watch.webhooks import Delivery, Receiver
from cdsma.store import outbox
from tests.hooks import SECRET, Hooks
from tests.project.test_docs import blocks
from tests.support import ROOT, eventually, free_port


@pytest.fixture(autouse=True)
def _secret(monkeypatch):
    monkeypatch.setenv("CDSMA_WEBHOOK_SECRET", SECRET)


def deliveries(live, *urls):
    receivers = [Receiver.at(url) for url in urls]
    return [Delivery(live.outbox, found, receivers) for found in receivers]


def delivered(live):
    with Hooks() as hooks:
        (sending,) = deliveries(live, hooks.url)
        while sending.deliver_next():
            pass
    return hooks.events()


def flap(live, name, times):
    """Each time makes one event: an alarm or a recovery."""
    for _ in range(times):
        live.set_service("net", name, **{"clear": "target"} if live.service("net", name).alarms else {"target": 0})


def test_each_kind_of_event_has_the_body_that_the_docs_show(live):
    watcher = Watcher(live, WatchSettings(sources=[ScheduledSource(network="net", demand="gone.csv", every=0.001)]))
    live.add_service("net", "dns", ["r00", "r01"])
    eventually(lambda: watcher.round() or any(found.failures > 2 for found in live.watch_status().sources))
    live.migrate("net", "dns", candidates=1, steps=1), live.migrate("net", "dns", candidates=1)
    watcher.round()
    live.set_router("net", "r02", can_host=False), live.set_router("net", "r03", demand=2)
    live.set_router("net", "r07", can_host=False), live.migrate("net", "dns")
    events = delivered(live)
    kinds = ["service.recommended", "source.failing", "service.moved", "service.degraded", "service.alarm"]
    kinds += ["service.stranded", "service.alarm", "service.moved", "service.healthy"]
    assert [event["type"] for event in events] == kinds
    moved = events[2]["data"]
    assert moved["before"] == {"hosts": ["r00", "r01"], "value": 3.6} and moved["after"]["value"] == 1.2
    assert (moved["first_hop"], moved["last_hop"]) == (1, 2)
    shown = {(body := json.loads(text))["type"]: body for _, text in blocks(ROOT / "docs/webhooks.md", "json")}
    assert {event["type"]: [list(event), list(event["data"])] for event in events} == {
        kind: [list(body), list(body["data"])] for kind, body in shown.items()
    }
    assert live.outbox.backlog().waiting == 0


def test_a_recommendation_is_announced_when_it_appears_or_changes_and_by_one_copy(live):
    live.add_service("net", "dns", "r00")
    copies = [Watcher(live, WatchSettings()) for _ in range(2)]
    for demand in (2, 2.1, 2.2, 100):
        live.set_router("net", "r09", demand=demand)
        for watcher in copies:
            watcher.round()
    assert [event["data"]["after"]["hosts"] for event in delivered(live)] == [["r05"], ["r09"]]


@pytest.mark.parametrize("end", ["stranded", "removed", "another goal"])
def test_a_migration_that_is_cut_short_is_announced_as_far_as_it_got(live, end):
    live.add_service("net", "dns", "r00")
    live.migrate("net", "dns", dry_run=True), live.migrate("net", "dns", candidates=1, steps=2)
    assert live.outbox.backlog().waiting == 0
    if end == "stranded":
        live.set_router("net", "r02", drained=True)
    elif end == "removed":
        live.remove_service("net", "dns")
    else:
        live.set_service("net", "dns", objective="max")
    first = delivered(live)[0]
    assert (first["type"], first["data"]["after"]["hosts"]) == ("service.moved", ["r02"])


def test_a_refused_event_keeps_its_id_and_holds_back_only_its_own_service(live, monkeypatch):
    monkeypatch.setattr(webhooks, "FIRST_WAIT", 0.2)
    live.add_service("net", "bad", "r00"), live.add_service("net", "good", "r09")
    flap(live, "bad", 2), flap(live, "good", 2)
    with Hooks(lambda event: 500 if event["data"]["service"] == "bad" else 204) as hooks:
        (sending,) = deliveries(live, hooks.url)
        eventually(lambda: sending.deliver_next() is None or (len(hooks.attempts) > 3 and len(hooks.events()) > 1))
        assert [event["data"]["service"] for event in hooks.events()] == ["good", "good"]
        assert len({id for id, _, status in hooks.attempts if status == 500}) == 1
        hooks.answer = lambda _: 204
        eventually(lambda: sending.deliver_next() is None or len(hooks.events()) == 4)
    assert [event["type"] for event in hooks.events()] == ["service.alarm", "service.healthy"] * 2


def test_an_event_waits_for_each_receiver_and_a_forgotten_one_lets_go(live, cypher, monkeypatch):
    monkeypatch.setattr(outbox, "TAKEN_AT_ONCE", 1)
    live.add_service("net", "dns", "r00"), flap(live, "dns", 2)
    with Hooks() as hooks:
        alive, dead = deliveries(live, hooks.url, f"http://127.0.0.1:{free_port()}/")
        assert [sending.deliver_next() for sending in (alive, dead)] == [True, False]
        assert sorted(found.waiting for found in live.outbox.backlog().receivers) == [1, 2]
        assert "cannot be reached" in live.panel("dashboard/events")[0]["waits_for"][0]
        cypher("""MATCH (n:CdsmaEvent|CdsmaReceiver)
                  SET n.at = n.at - duration('P8D'), n.tried_at = n.tried_at - duration('P8D')""")
        assert deliveries(live, hooks.url)[0].deliver_next() and live.outbox.backlog().waiting == 0


def test_a_second_copy_waits_for_the_first_ones_attempt(live):
    live.add_service("net", "dns", "r00"), flap(live, "dns", 1)
    assert live.outbox.take("hook", [], "one", 60) and live.outbox.take("hook", [], "other", 60) == []
    assert live.outbox.take("hook", [], "one", 0) == live.outbox.take("hook", [], "other", 60)


def test_a_redirect_is_not_followed_and_a_silent_receiver_times_out(live, monkeypatch, caplog):
    monkeypatch.setattr(webhooks, "TIMEOUT_SECONDS", 0.3)
    live.add_service("net", "dns", "r00"), flap(live, "dns", 1)
    released = threading.Event()
    with (
        Hooks() as elsewhere,
        Hooks(lambda _: 307, {"location": elsewhere.url}) as moved,
        Hooks(lambda _: released.wait(60) and None) as silent,
    ):
        assert not any(sending.deliver_next() for sending in deliveries(live, moved.url, silent.url))
        released.set()
    assert elsewhere.attempts == [] and live.outbox.backlog().waiting == 1
    assert "redirects are not followed" in caplog.text and "did not answer within 0.3 seconds" in caplog.text


@pytest.mark.parametrize(
    ("asked", "attempts"),
    [("120", 1), (formatdate(time.time() + 3000, usegmt=True), 1), ("soon", 2)],
    ids=["seconds", "date", "neither"],
)
def test_it_waits_as_long_as_the_receiver_asks(live, monkeypatch, asked, attempts):
    monkeypatch.setattr(webhooks, "FIRST_WAIT", 0.0)
    live.add_service("net", "dns", "r00"), flap(live, "dns", 1)
    with Hooks(lambda _: 429, {"retry-after": asked}) as hooks:
        (sending,) = deliveries(live, hooks.url)
        assert not sending.deliver_next() and not sending.deliver_next() and len(hooks.attempts) == attempts


def test_a_410_stops_that_receiver_alone_until_its_node_is_deleted(live, cypher, cli, caplog):
    live.add_service("net", "dns", "r00"), flap(live, "dns", 2)
    with Hooks(lambda _: 410) as gone, Hooks() as hooks:
        for sending in deliveries(live, gone.url, hooks.url) * 3 + deliveries(live, gone.url, hooks.url):
            sending.deliver_next()
        assert (len(gone.attempts), len(hooks.events()), live.outbox.backlog().waiting) == (1, 2, 0)
        assert "410 Gone" in caplog.text and "410 Gone" in cli("service list").out
        cypher("MATCH (r:CdsmaReceiver) WHERE r.stopped_at IS NOT NULL DELETE r"), flap(live, "dns", 1)
        sending.deliver_next(), deliveries(live, gone.url)[0].deliver_next()
        assert len(gone.attempts) == 2


def test_a_receiver_that_is_no_longer_configured_goes_unless_another_copy_has_it(live, cypher):
    live.add_service("net", "dns", "r00"), flap(live, "dns", 1)
    with Hooks() as hooks, Hooks(lambda _: 500) as other:
        kept, *_ = deliveries(live, hooks.url, other.url, f"http://127.0.0.1:{free_port()}/")
        kept.deliver_next()
        webhooks.dismiss_other_receivers(live.outbox, [Receiver.at(hooks.url)])
        assert [found.name for found in live.watch_status().receivers] == [Receiver.at(hooks.url).name]
        deliveries(live, other.url)[0].deliver_next()
        cypher("MATCH (r:CdsmaReceiver) SET r.dismissed_at = r.dismissed_at - duration('PT1M')")
        deliveries(live, hooks.url)[0].deliver_next()
    assert len(cypher("MATCH (r:CdsmaReceiver) RETURN r")) == 2 and live.outbox.backlog().waiting == 1


def test_an_event_is_signed_with_each_secret_and_a_short_one_gets_a_warning(live, monkeypatch, caplog):
    Receiver.at("http://127.0.0.1/")
    assert not caplog.text
    monkeypatch.setenv("CDSMA_WEBHOOK_SECRET", f"whsec_aHVudGVyNQ== {SECRET}")
    live.add_service("net", "dns", "r00"), flap(live, "dns", 1)
    assert len(delivered(live)) == 1 and "has 7 bytes, and should have 24 to 64" in caplog.text


def test_a_source_shows_at_its_first_failure_and_goes_when_it_is_not_configured(live, file, serve, tmp_path):
    source = ScheduledSource(network="net", demand=str(tmp_path / "users.csv"), every=3600, settle=0)
    failing = Watcher(live, WatchSettings(sources=[source]))
    (status,) = eventually(lambda: failing.round() or live.watch_status().sources)
    assert (status.failures, status.last_success, live.outbox.backlog().waiting) == (1, None, 0)
    assert live.panel("dashboard/failing_sources")[0]["error"] == status.error
    file("users.csv", "id,demand\nr00,1\nr01,1\nr02,1\nr03,1\nr04,1\nr05,1\n")
    working = Watcher(live, WatchSettings(sources=[source]))
    eventually(lambda: working.round() or not live.panel("dashboard/failing_sources"))
    served = serve().http.get("/api/v1/watch").json()
    assert served["last_round"] and served["sources"][0]["last_success"] > served["sources"][0]["last_failure"]
    Watcher(live, WatchSettings()).round()
    assert [row["what"] for row in live.panel("dashboard/watch")] == ["The watch loop"]


def test_past_the_limit_the_oldest_are_dropped_and_counted(live, cypher, serve):
    live.add_service("net", "dns", "r00"), flap(live, "dns", 3)
    cypher("UNWIND range(1, $more) AS n CREATE (:CdsmaEvent {at: datetime(), number: 3})", more=outbox.MOST_WAITING - 3)
    flap(live, "dns", 2)
    assert cypher("MATCH (e:CdsmaEvent {network: 'net'}) RETURN e.number AS n ORDER BY n") == [
        {"n": n} for n in (3, 4, 5)
    ]
    metrics = serve().http.get("/metrics").text
    assert "cdsma_events_waiting 10000.0" in metrics and "cdsma_events_dropped_total 2.0" in metrics


def test_the_command_lines_move_reaches_the_example_and_no_secret_reaches_a_log(live, serve, cli, cypher, file):
    cli("service add net dns --at r00"), cli("migrate net dns")
    port, dead = free_port(), f"http://me:hunter2@127.0.0.1:{free_port()}/hunter3?token=hunter4"
    sources = file("sources.toml", f'[[webhook]]\nurl = "{dead}"\nsecret_env = "OTHER"')
    with subprocess.Popen(
        [sys.executable, ROOT / "examples/webhook_receiver.py", str(port)], stdout=subprocess.PIPE, text=True
    ) as example:
        try:
            service = serve("--webhook", f"http://127.0.0.1:{port}/", "--sources", sources, OTHER="aHVudGVyNQ==")
            assert example.stdout.readline().startswith("service.moved {'network': 'net', 'service': 'dns'")
            assert service.http.post(f"http://127.0.0.1:{port}/", content="{}").status_code == 401
        finally:
            example.kill()
    eventually(
        lambda: service.log.read_text().count("cannot be reached") and "_failing{" in service.http.get("/metrics").text
    )
    seen = service.log.read_text() + service.http.get("/metrics").text + repr(cypher("MATCH (n) RETURN n"))
    assert not any(secret in seen for secret in ("hunter", "aHVudGVyNQ", SECRET[6:]))
    assert "webhook" not in json.dumps(service.http.get("/openapi.json").json()).lower()


@pytest.mark.parametrize(
    ("url", "secret", "message"),
    [
        ("ftp://127.0.0.1/hunter2", SECRET, "must be like https"),
        ("hunter2", SECRET, "must be like https"),
        ("http://[hunter2", SECRET, "must be like https"),
        ("http://127.0.0.1/", "", "Set CDSMA_WEBHOOK_SECRET"),
        ("http://127.0.0.1/", "hunter222", "must be in base64"),
    ],
)
def test_a_receiver_that_cannot_work_is_refused_without_its_secrets(url, secret, message, monkeypatch):
    monkeypatch.setenv("CDSMA_WEBHOOK_SECRET", secret)
    with pytest.raises(cdsma.CdsmaError, match=message) as refusal:
        Receiver.at(url)
    assert "hunter" not in str(refusal.value)


def test_promtool_accepts_the_alerts_and_they_use_metrics_that_exist(live, serve, tmp_path):
    if not shutil.which("promtool"):
        pytest.skip("promtool is not on PATH")
    rules = ROOT / "examples/alerts.yml"
    subprocess.run(["promtool", "test", "rules", tests := rules.with_name("alerts_test.yml")], check=True)
    assert set(re.findall(r"alert: (\w+)", rules.read_text())) == set(
        re.findall(r'alertname="(\w+)', tests.read_text())
    )
    metrics = serve("--watch").http.get("/metrics").text
    used = set(re.findall(r"cdsma_\w+", rules.read_text()))
    assert used and used <= set(re.findall(r"# TYPE (\w+)", metrics))
