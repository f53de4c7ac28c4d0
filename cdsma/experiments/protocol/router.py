"""One router's part: it counts the requests that it forwards, and answers for its branch of the routing tree."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from cdsma.experiments.protocol.exchange import Exchange, Process
from cdsma.experiments.protocol.links import Links, RoutingTables
from cdsma.experiments.protocol.messages import Ask, Count, MemberReport, Reply
from cdsma.method.subgraph import rank_of


@dataclass
class Memory:
    """All that a router keeps, for one epoch. `listed` has the routers that each neighbour named in its list."""

    epoch: int
    requests: float = 0.0
    members: tuple[int, ...] = ()
    listed: dict[int, set[int]] = field(default_factory=dict)

    def leading_to(self, routers: Collection[int]) -> list[int]:
        return [neighbour for neighbour, listed in self.listed.items() if not listed.isdisjoint(routers)]


class Router:
    """Its lists are `wanted` long. It calls `take_over` with all hosts so far, when it is to be the next."""

    def __init__(
        self,
        number: int,
        can_host: bool,
        wanted: int,
        links: Links,
        routing: RoutingTables,
        take_over: Callable[[tuple[int, ...]], None],
    ) -> None:
        self.number, self._can_host, self._wanted = number, can_host, wanted
        self._routing, self._take_over = routing, take_over
        self._exchange, self._memory = Exchange(number, links, self._answer_neighbour), Memory(0)

    def memory(self, epoch: int) -> Memory:
        if epoch > self._memory.epoch:
            self._memory = Memory(epoch)
        return self._memory

    def forward(self, epoch: int, unmarked: float) -> float:
        """Count requests that no member has seen, and return how many are still so."""
        memory = self.memory(epoch)
        memory.requests += unmarked
        return 0.0 if self.number in memory.members else unmarked

    def answer(self, ask: Ask) -> Process[Reply]:
        answers = {"count": self._count, "mark": self._mark, "report": self._report, "hand over": self._hand_over}
        return answers[ask.kind](ask, self.memory(ask.epoch))

    def _answer_neighbour(self, neighbour: int, ask: Ask) -> Process[Reply]:
        """Only the first next hop gets a real answer, so that the asks follow a tree."""
        if ask.epoch < self._memory.epoch or [neighbour] != self._routing.next_hops(self.number, ask.host)[:1]:
            return Reply(ask.kind, ask.epoch)
        return (yield from self.answer(ask))

    def _count(self, ask: Ask, memory: Memory) -> Process[Reply]:
        nearer = {ask.host, *self._routing.next_hops(self.number, ask.host)}
        neighbours = [sender for sender in self._routing.senders(self.number) if sender not in nearer]
        own = Count(self.number, memory.requests, float(rank_of(memory.requests, ask.total)), self._can_host)
        replies = yield from self._exchange.ask_each(neighbours, ask)
        for neighbour, reply in zip(neighbours, replies, strict=True):
            memory.listed[neighbour] = {count.router for count in reply.counts}
        counts = [count for reply in replies for count in reply.counts] + [own] * (self.number != ask.host)
        return replace(_joined(ask, replies), counts=_highest(counts, self._wanted))

    def _mark(self, ask: Ask, memory: Memory) -> Process[Reply]:
        memory.members, memory.requests = ask.routers, 0.0
        return _joined(ask, (yield from self._exchange.ask_each(memory.leading_to(memory.members), ask)))

    def _report(self, ask: Ask, memory: Memory) -> Process[Reply]:
        replies = yield from self._exchange.ask_each(memory.leading_to(memory.members), ask)
        reports = [report for reply in replies for report in reply.reports]
        if self.number in memory.members:
            reports.append(
                MemberReport(self.number, memory.requests, self._routing.distances(self.number, memory.members))
            )
        return replace(_joined(ask, replies), reports=reports)

    def _hand_over(self, ask: Ask, memory: Memory) -> Process[Reply]:
        if self.number == ask.routers[-1]:
            self.memory(ask.epoch + 1)
            self._take_over(ask.routers)
        return _joined(ask, (yield from self._exchange.ask_each(memory.leading_to(ask.routers[-1:]), ask)))


def _joined(ask: Ask, replies: list[Reply]) -> Reply:
    return Reply(ask.kind, ask.epoch, is_whole=all(reply.is_whole for reply in replies))


def _highest(counts: list[Count], wanted: int) -> list[Count]:
    """As in a step of cDSMA: where some of the top cannot host, as many of the highest that can are added."""
    ranked = sorted(counts, key=lambda count: (-count.rank, count.router))
    hosts = set([count.router for count in ranked if count.can_host][:wanted])
    return ranked[:wanted] + [count for count in ranked[wanted:] if count.router in hosts]
