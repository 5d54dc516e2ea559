"""Draw docs/plan.png, the top of an example's page. Needs the `test` extra and Chromium.

Usage: python benchmarks/plan_picture.py
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import mqap

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    problem = mqap.read(ROOT / "examples" / "plant.xlsx")
    result = mqap.solve(problem, evaluations=10**7, seed=1)
    with tempfile.TemporaryDirectory() as directory, sync_playwright() as playwright:
        path = Path(directory, "plan.html")
        mqap.save_plan(problem, result, path)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(path.as_uri())
        card = page.locator("#choice").bounding_box()
        top = {"x": 0, "y": 0, "width": 1440, "height": card["y"] + card["height"] + 10}
        page.screenshot(path=ROOT / "docs" / "plan.png", clip=top, full_page=True)


if __name__ == "__main__":
    main()
