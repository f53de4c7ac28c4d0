import math
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import cdsma
from cdsma.graph import compiled
from cdsma.loader import read


@pytest.mark.parametrize(
    "goal", [{}, {"sites": 2, "survive": True, "capacity": "100%"}, {"sites": 5, "objective": "max"}]
)
@pytest.mark.parametrize("source", ["grid:6x7", "ba:80", "topohub:sndlib/geant", "topohub:sndlib/germany50"])
def test_plain_and_compiled_kernels_give_the_same_answer(monkeypatch, source, goal):
    network, answers = read(source), []
    monkeypatch.setattr(compiled, "LOAD_AFTER", math.inf)
    monkeypatch.setattr(compiled, "COMPILE_AFTER", math.inf)
    for is_compiling in (False, True):
        monkeypatch.setattr(compiled._process, "is_compiling", is_compiling)
        answers.append(cdsma.place(network, metric="km" if "km" in network.links else "hops", **goal))
    plain, quick = answers
    assert plain.optimal and (plain.hosts, plain.value) == (quick.hosts, pytest.approx(quick.value))


@pytest.mark.parametrize(("source", "compiles"), [("grid:6x7", False), ("grid:60x70", True)])
def test_only_a_large_network_loads_numba(source, compiles):
    script = f"""
import math, sys, cdsma, cdsma.loader, cdsma.graph.compiled
cdsma.graph.compiled.LOAD_AFTER = cdsma.graph.compiled.COMPILE_AFTER = math.inf
cdsma.place(cdsma.loader.read({source!r}))
print("numba" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == str(compiles)


SMALL_QUESTIONS = """
import math, cdsma, cdsma.loader, cdsma.graph.compiled
cdsma.graph.compiled.LOAD_AFTER, cdsma.graph.compiled.COMPILE_AFTER = 0, math.inf  # However slow this machine is.
geant = cdsma.loader.read("topohub:sndlib/geant")
for goal in ({}, {"objective": "max", "sites": 6}, {"measure": "ms", "survive": True, "capacity": "60%"}):
    assert cdsma.place(geant, **{"sites": 3} | goal).optimal
"""


def test_a_small_question_about_several_sites_compiles_nothing(tmp_path):
    subprocess.run([sys.executable, "-c", SMALL_QUESTIONS], env=os.environ | {"NUMBA_CACHE_DIR": tmp_path}, check=True)
    assert not list(tmp_path.rglob("*.nbc"))


def test_only_an_unbroken_stretch_of_interpreting_leads_to_compiling(monkeypatch):
    process, now = compiled._Process(), [100.0]
    monkeypatch.setattr(compiled, "time", SimpleNamespace(monotonic=lambda: now[0]))

    def interpret(seconds, after):
        now[0] += after + seconds
        process.count_interpreted(now[0] - seconds)
        return process.is_compiling

    assert not any(interpret(2, after=1) for _ in range(20))
    assert [interpret(2, after=0.01) for _ in range(2)] == [False, True]
