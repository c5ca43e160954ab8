"""Nothing in a Capella layer is dropped in silence. The numbers are made up."""

import math
import random

import pytest

import xmi2rel
from tests.readers.capella.test_capella_shapes import component, element, part, port, used, value, write


def rate(owner):
    return value(f"{owner}.rate", value("__UNIT__", id=f"{owner}.u", value="1/h"), name="failureRate", value="1.0E-3")


def analyse(tmp_path, *inside, beside="", extra=None, catalogue=""):
    extra = extra or {}
    pair = [used(name, rate(name), port(f"{name}.p", "IN"), extra.get(name, "")) for name in "AB"]
    path = write(tmp_path / "m.capella", *pair, *inside, beside=beside)
    text = path.read_text("utf-8").replace("<ownedModelRoots>", f"<ownedModelRoots>{catalogue}")
    path.write_text(text, "utf-8")
    return xmi2rel.analyze(path, mission_time=100, only="reliability")


def hopeful(result):
    return [item.name for item in result.unused if item.effect in ("too high", "either")]


@pytest.mark.parametrize("seed", range(20))
def test_an_unknown_relationship_or_value_is_listed(tmp_path, seed):
    draw = random.Random(seed)
    tag, kind, first, second = ("".join(draw.choices("bcdgkxz", k=8)) for _ in range(4))
    ends = [draw.choice((f"#{name}", f"#{name.lower()}", f"#{name}.p")) for name in "AB"]
    term = draw.choice(("MTBF", "failureRate", "serviceLife"))
    odd = draw.choice(
        [
            element(tag, kind, "Odd", **{first: ends[0], second: ends[1]}),
            element(tag, kind, "Odd", **{first: " ".join(ends)}),
            element(tag, kind, "Odd", value(term, value="5.0")),
            element(tag, kind, "Odd", **{term: "5"}),
            component("Odd", value("serviceLife", value="5.0"), actor="true"),
        ]
    )
    place = draw.choice(({"beside": odd}, {"extra": {"A": odd}}))
    assert ["Odd" in name for name in hopeful(analyse(tmp_path, **place))] == [True]


def test_an_interface_joins_its_user_to_its_supplier(tmp_path):
    extra = {
        "A": element("ownedInterfaceImplementations", "InterfaceImplementation", "i", implementedInterface="#I"),
        "B": element("ownedInterfaceUses", "InterfaceUse", "u", usedInterface="#I"),
    }
    result = analyse(tmp_path, beside=element("ownedInterfaces", "Interface", "I"), extra=extra)
    assert hopeful(result) == ["Interface I (A - B)"]


def test_a_lost_type_makes_the_result_incomplete(tmp_path):
    assert not analyse(tmp_path, part("c", "#gone", rate("c"))).complete


def test_a_rec_definition_is_not_counted(tmp_path):
    links = [element("ownedLinks", "CatalogElementLink", f"l{name}", target=f"#{name}") for name in "Tt"]
    catalogue = element("ownedExtensions", "RecCatalog", "c", element("ownedElements", "CatalogElement", "r", *links))
    result = analyse(tmp_path, used("Folder", used("T", rate("T"))), catalogue=catalogue)
    assert (result.reliability, result.complete, hopeful(result)) == (pytest.approx(math.exp(-0.2)), True, [])


def test_a_cardinality_may_be_arithmetic(tmp_path):
    def bound(tag):
        sides = [element(f"owned{side}Operand", "LiteralNumericValue", side, value="2") for side in ("Left", "Right")]
        return element(tag, "BinaryExpression", tag, *sides, operator="MUL")

    result = analyse(tmp_path, part("c", "#C", bound("ownedMinCard"), bound("ownedMaxCard")), component("C", rate("C")))
    assert result.reliability == pytest.approx(math.exp(-0.6))


def test_a_number_of_this_field_on_a_port_is_listed(tmp_path):
    plug = element("ownedFeatures", "PhysicalPort", "Plug", value("serviceLife", value="5.0"))
    assert ["serviceLife" in name for name in hopeful(analyse(tmp_path, extra={"A": plug}))] == [True]
