"""The page in Chromium, used as a manager would, with its figures checked against `evaluate`.

Without a browser these are skipped, unless MQAP_REQUIRE_BROWSER is set.
"""

import os
import re
import shutil

import numpy as np
import pytest

import mqap
from plan_support import AWKWARD, clinic, grid, plant, random_options, storeys

NAMES = """() => [...document.querySelectorAll("#plans .labels tspan")].map((line) => {
  const { left, top, right, bottom } = line.getBoundingClientRect();
  return [left, top, right, bottom];
})"""
PLACEMENTS = """(side) => {
  const plan = document.querySelectorAll("#plans svg")[side];
  const rooms = [...plan.querySelectorAll(".room")].map((room) => room.getBoundingClientRect());
  return [...plan.querySelectorAll(".name")].map((name) => {
    const { x, y, width, height } = name.getBoundingClientRect();
    const [cx, cy] = [x + width / 2, y + height / 2];
    const room = rooms.findIndex((r) => r.left < cx && cx < r.right && r.top < cy && cy < r.bottom);
    return [+name.dataset.facility, room];
  });
}"""


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("MQAP_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        give_up("the page was not tested in a browser: playwright is not installed")
    installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(
                executable_path=next(filter(None, installed), None)
            )
        except Error as error:
            cause = error.message.splitlines()[0]
            give_up(f"the page was not tested in a browser: install chromium ({cause})")
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_context(offline=True).new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a result's page. Any error in the script, or any message, fails the test."""
    faults = []

    def record(fault):
        faults.append(str(fault))

    def open_page(problem, result, width=1400, **more):
        mqap.save_plan(problem, result, tmp_path / "plan.html", **more)
        tab.set_viewport_size({"width": width, "height": 1000})
        tab.goto((tmp_path / "plan.html").as_uri())
        return tab

    for event in ("pageerror", "console"):
        tab.on(event, record)
    yield open_page
    for event in ("pageerror", "console"):
        tab.remove_listener(event, record)
    assert faults == []


def figures(text):
    return re.findall(r"-?\d[\d.]*", text.replace(",", "").replace("−", "-"))


def assert_shown(text, value):
    """The text is the value, rounded to as many places as it has."""
    if isinstance(value, int):
        assert int(text) == value
    else:
        assert abs(float(text) - value) <= 0.5001 * 10.0 ** -len(text.partition(".")[2])


def chosen(page):
    return int(figures(page.inner_text("#heading .title"))[0])


def drawn_layout(page, side=0):
    """Each facility's room, by where on the screen its name is."""
    return [room for _, room in sorted(page.evaluate(PLACEMENTS, side))]


def check_option(page, problem, result):
    """The plan, the costs, the savings and the moves are those of the option in the heading."""
    solution = result[chosen(page) - 1]
    layout = drawn_layout(page)
    assert layout == solution.permutation.tolist()
    cards = page.locator(".cost > div").all_inner_texts()
    costs = problem.evaluate(layout).tolist()
    for text, cost in zip(page.locator(".cost b").all_inner_texts(), costs, strict=True):
        assert_shown(*figures(text), cost)
    if problem.current is None:
        return solution
    for at, (cost, before) in enumerate(zip(costs, problem.current_costs.tolist(), strict=True)):
        _, change, today = cards[3 * at : 3 * at + 3]
        assert_shown(*figures(today), before)
        if change == "No change":
            assert cost == pytest.approx(before)
            continue
        words = ("Gains", "Loses") if at in problem.maximize else ("Adds", "Saves")
        assert change.startswith(words[cost < before])
        amount, *percent = figures(change)
        assert_shown(amount, abs(cost - before))
        assert bool(percent) == bool(before)
        if percent and "<" not in change:
            assert_shown(percent[0], 100 * abs((cost - before) / before))
    moves = solution.compare(problem).moves
    listed = page.eval_on_selector_all("#moves li", "all => all.map((li) => li.textContent)")
    assert [re.sub(r" \(Floor \d\)", "", line) for line in listed] == [
        f"{name}{'new' if old is None else old} → {new}" for name, (old, new) in moves.items()
    ]
    assert page.locator("#plans .move").count() == sum(old is not None for old, _ in moves.values())
    return solution


def check_names_apart(page):
    boxes = np.array(page.evaluate(NAMES))
    # A line's box is taller than its letters.
    boxes[:, [1, 3]] += np.outer(boxes[:, 3] - boxes[:, 1], [0.15, -0.15])
    low = np.maximum(boxes[:, None, :2], boxes[:, :2])
    high = np.minimum(boxes[:, None, 2:], boxes[:, 2:])
    assert np.argwhere(np.triu((high > low).all(axis=2), 1)).tolist() == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def centre(page, selector):
    box = page.locator(selector).first.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_clicking_and_dragging_on_the_front(show):
    problem, result = plant()
    page = show(problem, result)
    assert check_option(page, problem, result) == result.knee()
    assert "Suggested" in page.inner_text("#heading")
    check_names_apart(page)
    page.select_option("#axis-y", label="people")
    # Two dots of known costs give the chart's scale.
    start, today = centre(page, "#chart .chosen"), centre(page, "#chart .today")
    known = result.knee().objectives[:2]
    dots = start + (result.objectives[:, :2] - known) * (today - start) / (
        problem.current_costs[:2] - known
    )
    first, last = result.objectives[:, :2].argmin(axis=0)
    page.mouse.click(*dots[first])
    assert np.abs(dots[check_option(page, problem, result).index] - dots[first]).max() < 1.5
    page.mouse.down()
    page.mouse.move(*dots[last], steps=4)
    page.mouse.up()
    assert np.abs(dots[check_option(page, problem, result).index] - dots[last]).max() < 1.5
    page.mouse.click(*today)
    assert page.inner_text("#heading .title") == "Today"
    assert drawn_layout(page) == problem.current.tolist()


def test_limits_by_slider_and_by_typing(show):
    problem, result = plant()
    page = show(problem, result)
    box = page.locator('[data-measure="2"] [type=range]').bounding_box()
    page.mouse.move(box["x"] + box["width"] - 6, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 5, box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()
    cap = float(page.input_value('[data-measure="2"] [type=number]'))
    assert 0 < cap < result.knee().costs["moving"]
    assert check_option(page, problem, result).costs["moving"] <= cap
    assert int(figures(page.inner_text("#within"))[0]) == (result.objectives[:, 2] <= cap).sum()
    page.get_by_label("Best in material").click()
    assert check_option(page, problem, result) == result.best("material", {"moving": cap})

    field = page.locator('[data-measure="0"] [type=number]')
    field.fill("100")
    field.press("Enter")
    assert page.inner_text("#within") == "No option meets all the limits."
    assert "Outside the limits" in page.inner_text("#heading")
    page.click("#reset")
    assert figures(page.inner_text("#within")) == [str(len(result))] * 2


def test_two_options_side_by_side(show):
    problem, result = plant()
    page = show(problem, result)
    page.get_by_label("Compare with Option 1", exact=True).click()
    first, second = result[0], result.knee()
    assert drawn_layout(page, 0) == first.permutation.tolist()
    assert drawn_layout(page, 1) == second.permutation.tolist()
    for at in range(3):
        cells = page.locator(f'#costs [data-measure="{at}"] td').all_inner_texts()
        a, b = first.objectives[at], second.objectives[at]
        for cell, value in zip(cells, [problem.current_costs[at], a, b, b - a], strict=True):
            assert_shown(figures(cell)[0], value)
    assert page.locator("#moves li").count() == (first.permutation != second.permutation).sum()
    check_names_apart(page)
    page.select_option("#compare", label="Compare with Today")
    assert drawn_layout(page, 0) == problem.current.tolist()
    page.select_option("#compare", label="Stop comparing")
    check_option(page, problem, result)


def test_the_keyboard_alone(show):
    problem, result = plant()
    page = show(problem, result)

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("(wanted) => document.activeElement.matches(wanted)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("#number")
    page.keyboard.type("7\n")
    assert chosen(page) == 7
    tab_to("#next")
    page.keyboard.press("Enter")
    assert chosen(page) == 8
    tab_to("#find")
    page.keyboard.type("Saw")
    sawing = str(problem.facility_names.index("Sawing"))
    assert page.get_attribute(".department.lit", "data-facility") == sawing
    tab_to("#chart")
    for key in ("Home", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert check_option(page, problem, result).index == 2
    assert page.get_attribute("#chart", "aria-valuetext").startswith("Option 3, material: ")
    tab_to('[data-measure="1"] [type=range]')
    page.keyboard.press("Home")
    assert check_option(page, problem, result) == result.best("people")


def test_floors_shared_rooms_rules_and_a_maximised_objective(show):
    problem, result = storeys()
    page = show(problem, result)
    check_option(page, problem, result)
    check_names_apart(page)
    assert page.locator(".floor-name").all_text_contents() == ["Floor 0", "Floor 1"]
    counts = [page.locator(f"#plans .{kind}").count() for kind in ("stairs", "apart", "together")]
    assert counts == [2, 3, 1]
    rooms = np.array(drawn_layout(page))
    for flow in page.locator("#plans .flow").all():
        floors = problem.floors[rooms[list(map(int, flow.get_attribute("data-of").split()))]]
        assert flow.get_attribute("d").count("M") == len(set(floors))  # A leg to each landing.
    assert page.locator("#plans .department.new").count() == 1
    boxes = [room.bounding_box() for room in page.locator("#plans .room").all()]
    ratios = np.array([box["width"] * box["height"] for box in boxes]) / problem.location_areas
    assert ratios == pytest.approx(ratios.mean(), rel=0.1)
    remarks = page.inner_text("#today-remarks")
    assert "leave out the new departments" in remarks
    assert "breaks the rules" in remarks
    field = page.get_by_role("spinbutton", name="quiet, at least")
    field.fill(str(result.objectives[:, 1].max()))
    field.press("Enter")
    assert check_option(page, problem, result) == result.best("quiet")
    page.click("#show-today")
    assert page.locator("#plans .name").count() == problem.n_facilities - 1


@pytest.mark.parametrize(
    ("objectives", "drawn", "today", "width"),
    [(1, True, True, 1400), (1, False, False, 1000), (2, False, True, 390), (5, True, False, 1400)],
)
def test_any_number_of_objectives_with_or_without_coordinates(
    show, objectives, drawn, today, width
):
    problem = grid(12, objectives, drawn=drawn, today=today)
    result = mqap.solve(problem, evaluations=2e4, seed=1)
    page = show(problem, result, width)
    check_option(page, problem, result)
    check_names_apart(page)
    assert ("estimated" in page.inner_text("#plan-notes")) != drawn
    if objectives == 5:
        page.select_option("#axis-x", "4")
        page.press("#chart", "Home")
        assert check_option(page, problem, result).objectives[4] == result.objectives[:, 4].min()


def test_names_run_upwards_in_a_long_row(show):
    problem = grid(28, 1, coordinates=np.arange(30)[:, None] * 4)
    result = mqap.solve(problem, evaluations=2e4, seed=1)
    page = show(problem, result)
    check_option(page, problem, result)
    check_names_apart(page)
    assert page.locator("#plans [data-cut]").count() == 0


def test_integers_beyond_53_bits_lose_no_digit(show):
    small = grid(5, 2)
    problem = small.replace(flows=small.flows * (10**13 + 1))
    result = mqap.solve(problem, mqap.Exhaustive())
    assert result.objectives.min() > 2**53
    check_option(show(problem, result), problem, result)


def test_names_stay_text(show):
    names = {"facility_names": AWKWARD, "location_names": AWKWARD, "objective_names": AWKWARD[:3]}
    problem = grid(6, 3, name=AWKWARD[0], **names)
    page = show(problem, mqap.solve(problem, mqap.Exhaustive()), units={0: AWKWARD[1]})
    page.hover("#plans .department")
    assert page.locator("#injected, img").count() == 0
    assert page.title() == f"{AWKWARD[0]}: layout options"
    assert sorted(page.locator("#find option").all_text_contents()[1:]) == sorted(AWKWARD)
    assert page.locator("#tip div").first.text_content() in AWKWARD
    check_names_apart(page)


def test_2000_options_of_200_departments(show):
    problem = grid(200, 3)
    result = random_options(problem, 2000)
    page = show(problem, result)
    page.press("#chart", "End")
    assert check_option(page, problem, result).index == 1999
    check_names_apart(page)
    page.mouse.move(*centre(page, "#chart .suggested"))
    page.mouse.down()
    page.mouse.move(*centre(page, "#chart"), steps=5)
    page.mouse.up()
    assert check_option(page, problem, result).index not in (1999, result.knee().index)
    # What makes it quick: the page holds elements for one plan, and none for each option.
    assert page.locator("*").count() < 25 * problem.n_facilities
    for _ in range(2):
        page.click("#zoom-in")
    assert "…" not in "".join(page.locator("#plans .name").all_text_contents())


@pytest.mark.parametrize("example", [plant, clinic])
def test_the_examples_print_on_one_sheet(show, example):
    page = show(*example())
    check_option(page, *example())
    check_names_apart(page)
    sheets = [page.pdf(format="Letter")]
    page.select_option("#compare", label="Compare with Today")
    sheets.append(page.pdf(format="A4"))
    assert [len(re.findall(rb"/Type\s*/Page\b", pdf)) for pdf in sheets] == [1, 1]


def test_without_scripts_the_suggestion_is_still_there(browser, tmp_path):
    problem, result = plant()
    mqap.save_plan(problem, result, tmp_path / "plan.html")
    page = browser.new_page(java_script_enabled=False)
    page.goto((tmp_path / "plan.html").as_uri())
    text = page.inner_text("body")
    assert f"option {result.knee().index + 1}" in text
    assert all(f"{name}: {room}" in text for name, room in result.knee().layout.items())
