"""One value of a property in several spellings is one value."""

import pytest

import cdsma
from tests.support import logged_notes, network


def line(*cities):
    demands = {"a": 9, "b": 9, "c": 1, "d": 1}
    routers = {name: {"city": city, "demand": demands[name]} for name, city in zip("abcd", cities, strict=True)}
    return network("a-b b-c c-d", routers)


@pytest.mark.parametrize("other", ["SÃO PAULO", "São  Paulo", "Sao Paulo", "sao-paulo", "Sao.Paulo", "São\xa0Paulo"])
def test_one_city_in_two_spellings_is_one(other):
    found = line("São Paulo", other, "Rio", "Rio")
    with logged_notes() as notes:
        assert cdsma.place(found, sites=2, spread="city").hosts == ["a", "c"]
    assert "spelt in several ways" in notes[0]
    assert cdsma.place(found, sites=2, among={"city": "São Paulo"}).hosts == ["a", "b"]
    assert (
        cdsma.place(found, sites=2, survive_any="city").hosts
        == cdsma.place(line("S", "S", "Rio", "Rio"), sites=2, survive_any="city").hosts
    )


@pytest.mark.parametrize("cities", [("1-12", "11-2"), ("-1", "1"), ("か", "が")])
def test_values_that_only_look_alike_stay_apart(cities):
    assert cdsma.place(line(*cities, "x", "y"), sites=2, spread="city").hosts == ["a", "b"]
