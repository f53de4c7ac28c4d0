import math
import subprocess
import sys

import pytest

import cdsma
from cdsma.graph.compiled import _Kernel
from cdsma.loader import read


@pytest.mark.parametrize("source", ["grid:6x7", "ba:80", "topohub:sndlib/geant", "topohub:sndlib/germany50"])
def test_plain_and_compiled_kernels_give_the_same_answer(monkeypatch, source):
    network, answers = read(source), []
    for seconds in (math.inf, 0.0):
        monkeypatch.setattr(_Kernel, "plain_seconds_left", seconds)
        answers.append(cdsma.place(network, metric="km" if "km" in network.links else "hops"))
    plain, compiled = answers
    assert plain.optimal and (plain.hosts, plain.value) == (compiled.hosts, pytest.approx(compiled.value))


@pytest.mark.parametrize(("source", "compiles"), [("grid:6x7", False), ("grid:60x70", True)])
def test_only_a_large_network_loads_numba(source, compiles):
    script = f"""
import math, sys, cdsma, cdsma.loader, cdsma.graph.compiled
cdsma.graph.compiled._Kernel.plain_seconds_left = math.inf
cdsma.place(cdsma.loader.read({source!r}))
print("numba" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == str(compiles)
