import pytest

from tests.reports.examples import FORMULA, MARKUP

_MARKS = "marks => marks.map(mark => [mark.closest('.box').title, mark.textContent.split(', ').sort()])"


def marks(page):
    return dict(page.locator(".members .box .mark:not(:empty)").evaluate_all(_MARKS))


def test_the_slider_marks_twins_spares_and_candidates(visit):
    page = visit("station")
    page.locator("#budget").fill(page.locator("#budget").get_attribute("max"))
    assert page.locator(".picked-cost").all_inner_texts() == ["35", "35"]
    assert marks(page) == {
        "Pump[1]": ["twin"],
        "Pump[2]": ["2 spares", "twin"],
        "Diesel": ["1 spare"],
        MARKUP.replace("/", "\\/"): ["twin"],
        FORMULA: ["twin"],
    }
    page.locator("#diagram-budget").fill("0")
    assert (marks(page), page.locator("#picked").inner_text()) == ({}, "change nothing")
    assert page.locator("#budget").input_value() == "0"


def test_a_point_is_picked_by_a_click(visit):
    page = visit("paths")
    point = page.locator("circle[data-option='1']")
    point.click()
    assert marks(page) == {"s1": ["twin"]}
    assert page.locator(".net .mark:not(:empty)").get_attribute("data-choice") == "s1"
    assert page.locator("#ring").get_attribute("cx") == point.get_attribute("cx")
    assert page.locator("tr.picked td").first.inner_text() == "1,159"


def test_the_keyboard_reaches_the_slider_a_sort_an_option_and_the_tree(visit):
    page = visit("station")

    def tab_to(selector):
        for _ in range(200):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#budget")
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    assert marks(page) == {FORMULA: ["twin"]}
    tab_to("#front th button")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    tab_to("#front td button")
    page.keyboard.press("Space")
    assert page.locator("#budget").get_attribute("aria-valuetext") == "35"
    page.locator("nav a[href='#trees']").press("Enter")
    tab_to("#trees summary")
    assert page.locator("#trees .node:visible").count() > 10
    page.keyboard.press("Enter")
    assert page.locator("#trees .node:visible").count() == 1


def test_the_tree_folds_by_a_click_and_prints_unfolded(visit):
    page = visit("station")
    page.locator("#trees summary").first.click()
    assert page.locator("#trees .node:visible").count() == 1
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#trees .node:visible").count() == page.locator("#trees .node").count()


@pytest.mark.parametrize(("name", "section"), [("station", "components"), ("monitor", "steps"), ("learn", "rates")])
def test_tables_sort_by_number(visit, name, section):
    table = visit(name).locator(f"#{section} table").first

    def column():
        cells = table.locator("tbody tr").evaluate_all("rows => rows.map(row => row.querySelector('.n').textContent)")
        return [float(cell.split()[0].replace(",", "")) for cell in cells]

    before = column()
    assert len(set(before)) > 3
    table.locator("th.n button").first.click()
    assert column() == sorted(before)
    table.locator("th.n button").first.click()
    assert column() == sorted(before, reverse=True)


def test_reliabilities_that_round_to_one_still_sort(visit):
    page = visit("learn")
    cells = page.locator("#course tbody td.n:nth-child(1 of .n)")
    ordered = ["0.5", "1 - 2.00e-9", "1 - 3.00e-18", "1 - 1.00e-19", "never"]
    cells.evaluate_all("(cells, texts) => cells.forEach((cell, n) => cell.textContent = texts[n % 5])", ordered[::-1])
    page.locator("#course th.n button").first.click()
    found = list(dict.fromkeys(cells.all_inner_texts()))
    assert found == ordered[-len(found) :]
    assert len(found) >= 4


@pytest.mark.parametrize(
    ("name", "section", "text"),
    [("station", "inputs", "sensor 7"), ("monitor", "steps", "no damage"), ("learn", "rates", "gearbox")],
)
def test_a_filter_keeps_the_matching_rows_on_screen_and_all_on_paper(visit, name, section, text):
    page = visit(name)
    rows = page.locator(f"#{section} table").last.locator("tbody tr")
    matching = [row for row in rows.all_text_contents() if text in row.lower()]
    assert 0 < len(matching) < rows.count()
    page.locator(f"#{section} input").last.fill(text.upper())
    assert rows.locator("visible=true").all_text_contents() == matching
    page.emulate_media(media="print")
    assert rows.locator("visible=true").count() == rows.count()


def test_it_reads_without_javascript(visit):
    plain, scripted = visit("station", java_script_enabled=False), visit("station")
    assert marks(plain) == marks(scripted) != {}
    assert plain.locator("input:visible, button").count() == 0
    assert plain.locator("td").all_text_contents() == scripted.locator("td").all_text_contents()
    plain.locator("#trees summary").first.click()
    assert plain.locator("#trees .node:visible").count() == 1


def test_four_designs_are_chosen_and_compared_over_all_top_events(visit):
    page = visit("brakes")
    lists, row = page.locator("#designs select"), page.locator("#designs tr", has_text="Loss of braking")
    lists.nth(0).select_option(index=2)
    lists.nth(1).select_option(index=0)
    lists.nth(2).select_option(label="None")
    assert [" ".join(text.split()) for text in row.locator("td").all_inner_texts()] == [
        "1.25e-5 targets met",
        "4.96e-5 targets met",
        "",
    ]
