"""Set cover, as a decision: can p columns of a 0-1 matrix cover every row?

A column that covers only what another does is left out, which loses no cover. A short local search finds most covers.
Where it finds none, HiGHS solves the integer program, and only its proof of infeasibility counts as a no:

    x binary,  sum_j x_j <= p,  and for each row i  sum_j a_ij * x_j >= 1
"""

import numpy as np

from cdsma.graph.compiled import kernel
from cdsma.graph.deadline import Deadline

# A cover that this many swaps do not find most likely does not exist.
SWAPS = 400


class GaveUpError(Exception):
    """The time or the memory ran out before it was decided whether there is a cover."""


def find_cover(covers: np.ndarray, start: np.ndarray, deadline: Deadline) -> np.ndarray | None:
    """`covers[column, row]` is a flag. Return as many columns as `start` has, or None if no such cover exists."""
    if not covers.any(axis=0).all():
        return None
    columns = np.union1d(_undominated(covers), start)
    chosen = np.searchsorted(columns, start)
    if _cover_by_swaps(covers[columns], chosen, SWAPS):
        return np.asarray(columns[chosen])
    found = _cover_by_highs(covers[columns], len(start), deadline)
    if found is None:
        return None
    spare = start[~np.isin(start, columns[found])]
    return np.concatenate([columns[found], spare])[: len(start)]


def _undominated(covers: np.ndarray) -> np.ndarray:
    """Leave out each column that covers only what another does."""
    bits = np.packbits(covers, axis=1)
    words = np.ascontiguousarray(np.pad(bits, [(0, 0), (0, -bits.shape[1] % 8)])).view(np.uint64)
    return _maximal(words, np.argsort(-covers.sum(axis=1), kind="stable"))


@kernel
def _maximal(words: np.ndarray, largest_first: np.ndarray) -> np.ndarray:
    """Each row of `words` is a set, as bits. Return those that are in no larger or earlier one."""
    kept, count = np.empty(len(words), np.int64), 0
    for column in largest_first:
        other = 0
        while other < count and not _is_subset(words, column, kept[other]):
            other += 1
        if other == count:
            kept[count] = column
            count += 1
    return kept[:count]


@kernel
def _is_subset(words: np.ndarray, one: int, other: int) -> bool:
    for word in range(words.shape[1]):  # noqa: SIM110, since numba compiles no generator.
        if words[one, word] & ~words[other, word]:
            return False
    return True


@kernel
def _cover_by_swaps(covers: np.ndarray, chosen: np.ndarray, swaps: int) -> bool:
    """Change `chosen` in place, and say whether it became a cover.

    Rows gain `weight` for as long as they are uncovered. Each swap covers the heaviest, at the least loss of weight,
    and may not undo the swap before it. `times[row]` counts the chosen columns that cover a row.
    """
    columns, rows = covers.shape
    weight, times, owner = np.ones(rows), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    for slot in range(len(chosen)):
        for row in range(rows):
            times[row] += covers[chosen[slot], row]
            owner[row] += slot * covers[chosen[slot], row]  # The slot itself, where only one covers the row.
    last_slot, last_column, loss = -1, -1, np.zeros(len(chosen))
    for _ in range(swaps):
        uncovered = -1
        for row in range(rows):
            if times[row] == 0:
                weight[row] += 1
                if uncovered < 0 or weight[row] > weight[uncovered]:
                    uncovered = row
        if uncovered < 0:
            return True
        best, leaving, entering = -np.inf, -1, -1
        for column in range(columns):
            if covers[column, uncovered] and column != last_column:
                gain = 0.0
                loss[:] = 0.0
                for row in range(rows):
                    if times[row] == 0:
                        gain += weight[row] * covers[column, row]
                    elif times[row] == 1 and not covers[column, row]:
                        loss[owner[row]] += weight[row]
                for slot in range(len(chosen)):
                    if slot != last_slot and gain - loss[slot] > best:
                        best, leaving, entering = gain - loss[slot], slot, column
        last_slot, last_column = leaving, -1
        if leaving >= 0:
            for row in range(rows):
                change = int(covers[entering, row]) - int(covers[chosen[leaving], row])
                times[row] += change
                owner[row] += leaving * change
            last_column = chosen[leaving]
            chosen[leaving] = entering
    return False


def _cover_by_highs(covers: np.ndarray, most: int, deadline: Deadline) -> np.ndarray | None:
    import highspy

    # A row whose columns include all of another's is covered whenever that one is. It misses only columns that the
    # other misses too, so the rows to keep are those whose missed columns are in no other row's.
    rows = np.sort(_undominated(~covers.T))
    row, column = np.nonzero(covers[:, rows].T)
    count, every = len(covers), np.arange(len(covers), dtype=np.int32)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    settings = {"output_flag": False, "time_limit": deadline.remaining, "mip_max_improving_sols": 1}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, every, np.ones(count))
    solver.changeColsIntegrality(count, every, np.full(count, highspy.HighsVarType.kInteger.value, np.uint8))
    starts = np.searchsorted(row, np.arange(len(rows))).astype(np.int32)
    solver.addRows(
        len(rows), np.ones(len(rows)), np.full(len(rows), np.inf), len(row), starts, column, np.ones(len(row))
    )
    solver.addRow(0, most, count, every, np.ones(count))
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.has_passed()))
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    found = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
    if len(found) > most or not covers[found].any(axis=0).all():
        raise GaveUpError
    return found
