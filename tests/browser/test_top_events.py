import pytest


@pytest.mark.parametrize("width", [1366, 375])
def test_a_top_event_leads_to_its_tree_and_back(visit, width):
    page = visit("brakes", width)
    assert not page.locator("#top-4").is_visible()
    page.locator("#topevents").get_by_role("link", name="Loss of braking").click()
    assert page.locator("#top-4 .tree").is_visible()
    assert "Normal AND Emergency" in page.locator("#top-4 table").inner_text()
    heading = page.locator("summary:has(+ #top-4)")
    assert "Loss of braking" in heading.inner_text()
    assert 0 <= heading.bounding_box()["y"] < 768
    page.locator("#top-4 .back a").click()
    assert 0 <= round(page.locator("#topevents").bounding_box()["y"]) < 768


@pytest.mark.parametrize("name", ["brakes", "many"])
def test_every_link_has_one_place_to_go(visit, name):
    astray = "links => links.map(a => a.hash).filter(hash => document.querySelectorAll(hash).length != 1)"
    assert visit(name).eval_on_selector_all("a", astray) == []


def test_links_and_matrix_survive_sorting(visit):
    page = visit("brakes")
    page.locator("#topevents").get_by_role("button", name="Unreliability").click()
    assert page.locator("#topevents tbody a").first.get_attribute("href") == "#top-4"
    for _ in range(2):
        page.locator("#matrix").get_by_role("button", name="No warning").click()
    assert set(page.locator("#matrix td:first-child").all_inner_texts()[:2]) == {"Lamp", "Normal"}
