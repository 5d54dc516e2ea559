"""Draw docs/plan.png, the top of the clinic's page. Needs the `test` extra and Chromium.

Usage: python benchmarks/plan_picture.py
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import mqap

ROOT = Path(__file__).resolve().parent.parent
UNITS = {"routings": "m a day", "supplies": "cents a day", "closeness": "points", "moving": "k€"}


def main() -> None:
    problem = mqap.read(ROOT / "examples" / "clinic.xlsx", metric="manhattan")
    result = mqap.solve(problem, evaluations=10**7, seed=1)
    chosen = result.knee(caps={"moving": 50, "routings": problem.current_costs[0]})
    with tempfile.TemporaryDirectory() as directory, sync_playwright() as playwright:
        path = Path(directory, "plan.html")
        mqap.save_plan(problem, result, path, suggested=chosen, units=UNITS)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 820})
        page.goto(path.as_uri())
        limit = page.get_by_role("spinbutton", name="moving")
        limit.fill("250")
        limit.blur()
        page.evaluate("scrollTo(0, 0)")
        card = page.locator("#choice").bounding_box()
        top = {"x": 0, "y": 0, "width": 1280, "height": card["y"] + card["height"] + 10}
        page.screenshot(path=ROOT / "docs" / "plan.png", clip=top, full_page=True)


if __name__ == "__main__":
    main()
