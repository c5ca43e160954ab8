"""Write docs/report.png, the top of the UUV's report. It needs Chromium on PATH and the test extra."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parents[1]
WIDTH = 1000


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("chromium is not on PATH")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder, "report.html")
        arguments = ["analyze", str(DOCS.parent / "fixtures" / "uuv.xmi"), "--target", "0.75", "--report", str(report)]
        subprocess.run([sys.executable, "-m", "xmi2rel", *arguments], check=True)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking", "--disable-lcd-text"]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 768})
        page.goto(report.as_uri())
        bottom = page.locator("#front .card").evaluate("card => card.getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 12}
        page.screenshot(path=DOCS / "report.png", full_page=True, clip=clip)


if __name__ == "__main__":
    main()
