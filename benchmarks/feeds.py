"""Ten million flows beside pyarrow's bare read of the same file, and how the time for a dump grows."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from benchmarks.harness import heading, process, row, show, timed
from benchmarks.networks import random_links
from cdsma.loader import read
from tests import lsdb

FLOWS, PREFIXES, ROUTERS, AT_ONCE = 10_000_000, 100_000, 1000, 500_000
# Each prints its own seconds, so that neither pays for starting Python.
TIMED = "import sys, time; {}; start = time.perf_counter(); {}; print(time.perf_counter() - start)"
BARE = TIMED.format("import pyarrow.{0}", "pyarrow.{0}.read_{0}(sys.argv[1])")
OURS = TIMED.format("from cdsma.loader import read_demand", "read_demand(sys.argv[1], prefixes=sys.argv[2])")


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        prefixes = Path(folder) / "prefixes.csv"
        for kind in ("csv", "json"):
            _write_flows(flows := Path(folder) / f"flows.{kind}", prefixes)
            title = f"{FLOWS:,} flows in {flows.stat().st_size / 1e6:,.0f} MB of {kind.upper()}, {PREFIXES:,} prefixes"
            heading(title, "Time", "Peak memory")
            for label, code in {"pyarrow reads the file": BARE.format(kind), "`read_demand`": OURS}.items():
                runs = [process([sys.executable, "-P", "-c", code, str(flows), str(prefixes)]) for _ in range(3)]
                seconds, megabytes = sorted(float(run.output) for run in runs)[1], max(run.megabytes for run in runs)
                row(label, show(seconds), f"{megabytes:.0f} MB")
            flows.unlink()
            print()

        heading("A dump with two links for each router", "10,000 routers", "100,000 routers", "Ratio")
        for label, printer in {"OSPF": lsdb.ospf, "IS-IS": lsdb.isis}.items():
            seconds = []
            for size in (10_000, 100_000):
                (dump := Path(folder) / "dump.txt").write_text(printer(_routers(size)))
                seconds.append(timed(partial(read, dump))[0])
            row(f"{label}, as IOS prints it", *map(show, seconds), f"{seconds[1] / seconds[0]:.1f}")


def _write_flows(flows: Path, prefixes: Path) -> None:
    """As pmacct writes them. A tenth are IPv6, clients are drawn evenly, and each one's own router exports it."""
    rng = np.random.default_rng(0)

    def joined(*parts: object) -> pa.Array:
        texts = [part if isinstance(part, str) else pa.array(part).cast(pa.string()) for part in parts]
        return pc.binary_join_element_wise(*texts, "")

    def block(number: np.ndarray, v4_end: object, v6_end: object) -> pa.Array:
        v4 = joined(20 + number // 65536, ".", number // 256 % 256, ".", number % 256, ".", v4_end)
        return pc.if_else(number % 10 == 0, joined("2001:", 1 + number // 9000, ":", number % 9000, "::", v6_end), v4)

    def router(number: np.ndarray) -> pa.Array:
        return joined("10.0.", number % ROUTERS // 256, ".", number % ROUTERS % 256)

    def batch() -> pa.Table:
        number, host = rng.integers(0, PREFIXES, AT_ONCE), rng.integers(1, 255, AT_ONCE)
        columns = {
            "PEER_SRC_IP": router(number),
            "SRC_IP": block(number, host, host),
            "DST_IP": joined("192.0.2.", host),
        }
        limits = {"SRC_PORT": 65536, "DST_PORT": 1024, "SAMPLING_RATE": 1000, "PACKETS": 1000, "BYTES": 10**6}
        return pa.table(columns | {name: rng.integers(1, most, AT_ONCE) for name, most in limits.items()})

    every, plain = np.arange(PREFIXES), pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    pyarrow.csv.write_csv(pa.table({"prefix": block(every, "0/24", "/48"), "router": router(every)}), prefixes, plain)
    with flows.open("wb") as file:
        if flows.suffix == ".csv":
            file.write(",".join(batch().column_names).encode() + b"\n")
        for _ in range(FLOWS // AT_ONCE):
            if flows.suffix == ".csv":
                pyarrow.csv.write_csv(batch(), file, plain)
            else:
                file.write(batch().to_pandas().rename(columns=str.lower).to_json(orient="records", lines=True).encode())


def _routers(size: int) -> list[lsdb.Router]:
    routers, links = [lsdb.Router(number + 1) for number in range(size)], random_links(size, 2 * size)
    for source, target, metric in links.to_numpy().tolist():
        routers[source].links.append((target + 1, metric))
        routers[target].links.append((source + 1, metric))
    return routers
