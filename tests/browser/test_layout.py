import pytest

A4_PX = 688
# What sticks out of its box or the page, and the labels of a chart that touch each other or leave it.
_FAULTS = """() => {
  const page = document.documentElement, found = page.scrollWidth > innerWidth ? ["the page"] : [];
  for (const one of document.querySelectorAll(".card, .box, td, th, dt, dd, summary, h1, h2"))
    if (one.scrollWidth > one.clientWidth + 1 && !one.matches(".parallel .box")) found.push(one.textContent);
  for (const chart of document.querySelectorAll(".chart")) {
    const frame = chart.getBoundingClientRect();
    const labels = [...chart.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([text, a], n) => {
      const touches = ([, b]) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || labels.slice(n + 1).some(touches)) found.push(text);
    });
  }
  return found;
}"""


@pytest.mark.parametrize("name", ["station", "long"])
def test_the_four_answers_are_on_the_first_screen(visit, name):
    page = visit(name)
    assert page.locator("#verdict h3").all_inner_texts() == [
        "How reliable is it?",
        "Does it meet its targets?",
        "What hurts most?",
        "What should we buy?",
    ]
    cards = page.locator("#verdict").bounding_box()
    assert cards["y"] + cards["height"] <= 768


@pytest.mark.parametrize(
    "name", ["station", "long", "paths", "brakes", "many", "safety", "simulated", "repaired", "monitor", "learn"]
)
def test_nothing_overlaps_or_sticks_out(visit, name):
    page = visit(name)
    for media, width in (("screen", 1366), ("screen", 375), ("print", A4_PX)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 768})
        assert page.evaluate(_FAULTS) == [], (media, width)
