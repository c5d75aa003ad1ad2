"""The report in headless Chromium, with a real pointer."""

import os
import shutil

import pytest

BROWSER = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
ODD = "<b>Ø$x^$</b>"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not BROWSER:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"])


@pytest.fixture
def page(browser, saved):
    """The open report. It may raise no error, and ask for nothing but itself."""
    page = browser.new_page(viewport={"width": 1200, "height": 1300}, offline=True)
    events, address = [], (saved / "report.html").as_uri()
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", events.append)
    page.on("console", events.append)
    page.goto(address)
    yield page
    page.close()
    assert events == [address]


def cable_ends(page, row):
    """Where a cable starts and ends on the screen."""
    return page.evaluate(
        """row => {
            const line = document.querySelector(`[data-row="${row}"] .line`);
            return [0, line.getTotalLength()].flatMap((along) => {
                const point = line.getPointAtLength(along).matrixTransform(line.getScreenCTM());
                return [point.x, point.y];
            });
        }""",
        row,
    )


def test_the_figures_are_shown(page):
    shown = [page.inner_text(f"#{name}") for name in ("value", "gap", "saving", "lcoe")]
    # LCOE: (30 MW * 100,000 + 60,000) a year, over 16,875 MWh less 14.2 MWh of cable loss.
    assert shown == ["61,422", "2.000%", "20.00%", "181.49"]
    assert page.inner_text("#costs tbody tr:nth-child(5)").split() == ["Losses", "1,422", "2.3%"]
    assert "all layouts of 6 candidate cables" in page.inner_text("#proof")
    assert "Lifetime years\t10" in page.inner_text("#assumptions")
    counts = [page.locator(part).count() for part in ("#loading rect", "#progress .bound", ".rose")]
    assert counts == [2, 1, 1]


def test_the_rose_points_into_the_wind(page):
    boxes = page.eval_on_selector_all(
        ".rose path[fill]", "all => all.map((p) => p.getBBox()).map((b) => [b.x, b.y])"
    )
    (west_x, west_y), (north_x, north_y) = boxes
    assert west_x < 4 * west_y < 0
    assert north_y < 4 * north_x < 0


def test_names_stay_text(page):
    assert page.inner_text("h1") == "</title><script>document.body.remove()</script>"
    assert page.inner_text(".warnings") == "<img src=x onerror=document.body.remove()>"
    assert page.locator("#schedule td:first-child").all_inner_texts() == ["007", "=1+1", ODD]
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)


def test_hovering_shows_that_cable(page):
    x, top, _, bottom = cable_ends(page, 2)
    assert top < bottom  # north is up
    page.mouse.move(x + 3, (top + bottom) / 2)
    terms, values = (page.locator(f"#details {tag}").all_inner_texts() for tag in ("dt", "dd"))
    details = dict(zip(terms, values, strict=True))
    assert (details["From"], details["Length (km)"], details["Loading"]) == (ODD, "2.000", "83%")
    page.mouse.move(x + 100, top)
    assert page.is_hidden("#details")


def test_pan_zoom_and_scale(page):
    before = x, y, end_x, _ = cable_ends(page, 0)  # 1 km long
    page.mouse.move(x, y)
    page.mouse.wheel(0, -200)
    page.wait_for_selector("#map.zoomed")
    zoomed = cable_ends(page, 0)
    assert zoomed[:2] == pytest.approx([x, y], abs=1.5)
    assert zoomed[0] - zoomed[2] > 1.5 * (x - end_x)
    metres, unit = page.inner_text("#scale").split()
    bar_px = page.locator("#scale").bounding_box()["width"]
    assert (unit, 1000 * bar_px / (zoomed[0] - zoomed[2])) == (
        "m",
        pytest.approx(int(metres), 0.01),
    )

    page.mouse.down()
    page.mouse.move(x + 40, y - 30)
    page.mouse.up()
    assert cable_ends(page, 0)[:2] == pytest.approx([zoomed[0] + 40, zoomed[1] - 30], abs=1.5)
    page.click("#zoom-reset")
    assert cable_ends(page, 0) == pytest.approx(before, abs=0.1)


def test_a_phone_does_not_scroll_sideways(page):
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
