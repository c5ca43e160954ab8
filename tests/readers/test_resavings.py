"""A file that was saved another way gives the same result, or a message that names the doubt."""

import re

import pytest
from pytest import approx

from tests.terminal import rig
from xmi2rel.readers.io.decoding import guess_text

NAME = "Kühlung – groß"


def declared(text, encoding):
    return re.sub('encoding="[^"]*"', f'encoding="{encoding}"', text, count=1)


SAVINGS = {
    "UTF-8 with a mark": lambda text: declared(text, "UTF-8").encode("utf-8-sig"),
    "UTF-8 declared as 1252": lambda text: declared(text, "windows-1252").encode(),
    "1252 declared as UTF-8": lambda text: declared(text, "UTF-8").encode("cp1252"),
    "UTF-16": lambda text: declared(text, "UTF-16").encode("utf-16"),
    "UTF-16 declared as UTF-8": lambda text: declared(text, "UTF-8").encode("utf-16"),
    "UTF-8 declared as UTF-16": lambda text: declared(text, "UTF-16").encode(),
    "UTF-16 without a mark": lambda text: declared(text, "UTF-16").encode("utf-16-be"),
    "CRLF": lambda text: declared(text, "UTF-8").replace("\n", "\r\n").encode(),
    "CR": lambda text: declared(text, "UTF-8").replace("\n", "\r").encode(),
    "padded": lambda text: f"\n {declared(text, 'UTF-8')}\n\x1a".encode(),
    "one line": lambda text: re.sub(r">\s+<", "><", declared(text, "UTF-8")).encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(("model", "encoding"), [("uuv.xmi", "cp1252"), ("uuv.capella", "utf-8")])
def test_models(folder, fixtures, model, encoding, saving):
    text = (fixtures / model).read_text(encoding=encoding).replace("Fins", NAME)
    folder.write(model, SAVINGS[saving](text))
    folder.write("data.csv", f"element,MTTR\n{NAME},1")
    result = folder.analyze("--data", "data.csv", "--only", "reliability", model=model).json
    assert result["reliability"] == approx(0.431104, abs=5e-7)


@pytest.mark.parametrize(
    "text",
    [
        "element,MTBF\nPump,1500.5",
        "element\tMTBF\r\nPump\t1500,5\r\n",
        "element;MTBF\nPump;1.500,5",
        'element,MTBF\nPump,"1,500.5"',
        "element;MTBF\nPump;1\u202f500,5\u00a0h",
        "element;MTBF\nPump;1'500.5",
        "element;MTBF\nPump;1,5005E+03",
        "Rates, 2024\n\n Element ;mtbf\n;[min]\n\nPump;90030\n;\n",
        "element,MTBF [min]\nUnit,minutes\nPump,90030",
        "element,MTBF,failureRate,MTTR\n# draft\nPump,1500.5,n/a,-\nValve,TBD,,?",
    ],
)
def test_sheets(folder, text):
    assert folder.with_sheet(text).rate == approx(1 / 1500.5)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('element,MTBF\nPump,"1,500"', "is ambiguous"),
        ("element;MTBF\nPump;1.500", "is ambiguous"),
        ("element;MTBF;redundancyGroup\nPump;1.500;2.1", "is ambiguous"),
        ("element,MTBF\nPump,1,500", "more cells than the header"),
        ("element,MTBF,note\nPump,1,500", "may be one number"),
        *((f"element;MTBF\nPump;{date}", "is a date") for date in ("01. Mai", "1-May", "May-01", "1/5/2024", "1.5.24")),
    ],
)
def test_doubtful_sheets(folder, text, reason):
    message = folder.with_sheet(text).refusal
    assert message.startswith("data.csv:2:") and reason in message


def test_a_block_called_unit_is_no_row_of_units(folder):
    system = rig(MTBF=1000)
    system.root.leaf("Unit", MTBF=10)
    folder.write("rig.xmi", system)
    assert folder.with_sheet("element,nonEssential\nUnit,true").rate == approx(1e-3)


def test_a_stray_byte_leaves_the_other_letters_alone():
    assert guess_text("Größe ".encode() + b"caf\xe9") == "Größe café"
    assert guess_text("„Groß“ für".encode("cp1252")) == "„Groß“ für"
    assert guess_text(b"\x81") != guess_text(b"\x8d")


def costs(folder, pump, valve, header="twinCost"):
    return folder.with_sheet(f"element,MTBF,twinRateFactor,{header}\nPump,900,0.5,{pump}\nValve,900,0.5,{valve}")


@pytest.mark.parametrize(
    "given",
    [("€30", "40 EUR"), ("$30", "40 CAD"), ("30", "£40"), ("0.03k€", "40 euros"), (30, "€40", "twinCost [EUR]")],
)
def test_one_currency_in_several_spellings(folder, given):
    assert [point["cost"] for point in costs(folder, *given).json["trade"]["front"]] == [0, 30, 70]


@pytest.mark.parametrize(
    "given", [("€30", "$40"), ("30 USD", "40 CAD"), ("3 k€", "£40"), (30, "$40", "twinCost [EUR]"), (30, "$40 EUR")]
)
def test_mixed_currencies_are_refused(folder, given):
    assert "data.csv:3: XR220 twinCost of Valve is in" in costs(folder, *given).refusal


def test_currencies_are_compared_across_files_and_tags(folder):
    folder.write("rig.xmi", rig(MTBF=900, twinRateFactor=0.5, twinCost="30 USD"))
    assert "XR220" in folder.with_sheet("element,spareCost\nValve,€5").refusal
    assert folder.with_sheet("element,twinCost,spareCost\nPump,€25,\nValve,,€5").status == 0
