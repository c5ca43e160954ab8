"""Reports made by the commands, opened in Chromium. Any console message or request fails the test."""

import pytest
from playwright.sync_api import sync_playwright

from tests.reports.examples import brakes, long_names, many_top_events, repaired_brakes, station, worn_pair
from tests.terminal import Folder


@pytest.fixture(scope="package")
def reports(tmp_path_factory, fixtures):
    folder = Folder(tmp_path_factory.mktemp("reports"))
    commands = {
        "station": ("analyze", folder.write("station.xmi", station())),
        "long": ("analyze", folder.write("long.xmi", long_names())),
        "paths": ("analyze", fixtures / "twelve-components.xmi"),
        "safety": ("analyze", fixtures / "safety-function.xmi"),
        "simulated": ("analyze", folder.write("worn.xmi", worn_pair())),
        "monitor": ("monitor", fixtures / "bearing-rig.xmi", "--log", fixtures / "bearing-rig-log.csv"),
        "learn": ("learn", fixtures / "engine-room.xmi", "--history", fixtures / "engine-room-history.csv"),
    }
    for name, (system, settings) in (
        ("brakes", brakes()),
        ("repaired", repaired_brakes()),
        ("many", many_top_events(assemblies=20)),
    ):
        commands[name] = (
            "analyze",
            folder.write(f"{name}.xmi", system),
            "--config",
            folder.write(f"{name}.toml", settings),
        )
    for name, command in commands.items():
        ended = folder.run(*command, "--report", f"{name}.html")
        assert ended.status == 0, ended.err
    return folder.path


@pytest.fixture(scope="package")
def browser(chromium):
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, reports):
    pages, addresses, events = [], [], []

    def opened(name, width=1366, **options):
        page = browser.new_page(viewport={"width": width, "height": 768}, **options)
        page.on("request", lambda request: events.append(request.url))
        page.on("pageerror", events.append)
        page.on("console", events.append)
        pages.append(page)
        addresses.append((reports / f"{name}.html").as_uri())
        page.goto(addresses[-1])
        return page

    yield opened
    for page in pages:
        page.close()
    assert events == addresses
