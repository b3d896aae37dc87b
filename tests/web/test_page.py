"""The page in a real Chromium."""

import json
import os
import shlex

import numpy as np
import pytest
from cases import FOUR, ROOT, assert_shown, output, run
from pages import CHROMIUM, browsing, middle, serving, settled

import slitstrip as ss

pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("SLITSTRIP_NEEDS_BROWSER")),
    reason="the page is not tested: there is no Chromium on the PATH",
)
EXAMPLES = json.loads((ROOT / "src/slitstrip/web/page/examples.json").read_text("utf-8"))
LEVELS = [1, 2, 3, 4]


@pytest.fixture(scope="module")
def site():
    assert CHROMIUM, "there is no Chromium on the PATH"
    with serving() as server, browsing() as browser:
        yield browser, server.url


@pytest.fixture
def page(site):
    """With the four slits solved. No test may cause an error, or a request to another host."""
    browser, url = site
    rights = ["clipboard-read", "clipboard-write"]
    context = browser.new_context(viewport={"width": 1280, "height": 720}, permissions=rights)
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("request", lambda r: r.url.startswith((url, "blob:")) or faults.append(r.url))
    page.goto(url)
    settled(page)
    yield page
    context.close()
    assert faults == []


def figure(page):
    settled(page)
    text = page.locator(".figure b").first.text_content().split()[0]
    assert sum(map(str.isdigit, text)) >= 10
    return pytest.approx(complex(text.replace("i", "j")), rel=2e-12, abs=1e-13)


def rows(page, kind="slits", columns=4):
    script = "rows => rows.map(row => [...row.querySelectorAll('input')].map(e => +e.value))"
    found = page.locator(f"table[aria-label={kind}] tbody tr").evaluate_all(script)
    return [row[:columns] for row in found]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    page.mouse.up()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def example(page, title):
    page.get_by_label("Examples").select_option(label=title)
    return settled(page)


def open_file(page, name, text):
    with page.expect_request_finished(lambda request: "open" in request.url):
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        page.get_by_label("File to open").set_input_files(file)


def download(page, choice, folder):
    with page.expect_download() as saved:
        page.get_by_label("Download").select_option(choice)
    saved.value.save_as(path := folder / saved.value.suggested_filename)
    return path


def copied(page, what):
    press(page, f"Copy {what}")
    page.get_by_text(f"The {what} is on the clipboard.").wait_for()
    return page.evaluate("navigator.clipboard.readText()")


def test_the_picture_follows_a_drag_and_the_result_is_the_last_place(page):
    assert ss.capacity(FOUR, LEVELS) == figure(page)
    x, y = middle(page, "slit 0, end 1")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 30, y - 10, steps=4)
    page.wait_for_selector("#field:not([data-pictures='1'])")
    assert page.get_by_role("status").get_attribute("aria-busy") == "true"
    page.mouse.move(x - 60, y - 20, steps=20)
    page.mouse.up()
    assert rows(page)[0][0] < 1.6
    assert ss.capacity(rows(page), LEVELS) == figure(page)
    assert "error" in settled(page)


def test_keys_typing_undo_and_a_reload(page):
    before = rows(page)
    page.get_by_label("slit 1, end 2").focus()
    page.keyboard.press("ArrowDown")
    assert rows(page)[1][3] < 1
    type_in(page, "slit 2, x1", "0.123456789012")
    type_in(page, "slit 2, y1", "much")
    page.reload()
    settled(page)
    assert rows(page)[2][:2] == [0.123456789012, -1]
    assert ss.capacity(rows(page), LEVELS) == figure(page)
    press(page, "Undo")
    page.keyboard.press("Control+z")
    assert rows(page) == before


def test_drawing_snapping_and_deleting(page):
    example(page, "An empty strip")
    page.get_by_label("Snap").check()
    press(page, "Slit")
    drag(page, (201, 303), (333, 352))
    assert np.allclose(rows(page), np.round(rows(page), 1), rtol=0, atol=1e-14)
    press(page, "Polyline")
    for corner in (500, 300), (600, 300), (550, 400), (500, 300):
        page.mouse.click(*corner)
    strip = ss.Strip(rows(page), joined=True)
    assert strip.bodies.tolist() == [0, 1, 1, 1]
    assert ss.capacity(strip) == figure(page)
    press(page, "Vortex")
    page.mouse.click(400, 420)
    assert ss.flow(strip, vortices=rows(page, "vortices")).blockage == figure(page)
    press(page, "Void")
    drag(page, (700, 350), (730, 350))
    assert ss.conduction(strip, voids=rows(page, "voids")).extra_conductance == figure(page)
    page.keyboard.press("Delete")
    assert ss.conduction(strip).extra_conductance == figure(page)


def test_panning_and_zooming_move_the_view_alone(page):
    before, (x, y) = rows(page), middle(page, "slit 0, end 1")
    drag(page, (60, 130), (100, 150))
    assert middle(page, "slit 0, end 1") == pytest.approx((x + 40, y + 20), abs=1)
    press(page, "Zoom in")
    assert middle(page, "slit 0, end 1")[0] > x + 80
    assert rows(page) == before


def test_a_bad_geometry_is_marked_and_kept(page):
    type_in(page, "slit 2, x2", "-3.5")
    with pytest.raises(ss.GeometryError) as refusal:
        ss.Strip(rows(page))
    assert settled(page) == str(refusal.value)
    marked = page.locator("#editor g.fault").evaluate_all("all => all.map(g => g.dataset.index)")
    assert marked == ["2", "3"]
    assert len(rows(page)) == 4


def test_a_point_follows_the_pointer_in_the_other_domain(page):
    example(page, "Their conformal map")
    page.locator("#disk-stage").hover()
    page.wait_for_selector("#strip-mark")
    text = page.locator("#pointer").text_content().replace("−", "-").replace("i", "j")
    z, w = (complex(part.split("=")[1].replace(" ", "")) for part in text.split(","))
    assert ss.circular_preimage(FOUR)(w) == pytest.approx(z, abs=1e-6)


def test_a_file_opens_with_its_names_as_text_and_downloads_whole(page, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    text = f"name,x1 (mm),y1 (mm),x2 (mm),y2 (mm),level\n{name},0,0,1,0.5,2\nb,2,0,3,0,-1\n"
    open_file(page, "plates.csv", text)
    page.locator("th", has_text=name).wait_for()
    assert ss.capacity([(0, 1 + 0.5j), (2, 3)], [2, -1]) == figure(page)
    assert page.locator("img").count() == 0
    strip = ss.read(download(page, "geometry", tmp_path))
    assert (strip.names, strip.unit, strip.levels.tolist()) == ((name, "b"), 1e-3, [2, -1])
    assert ss.load(download(page, ".npz", tmp_path)).capacity == figure(page)
    assert download(page, ".png", tmp_path).read_bytes().startswith(b"\x89PNG")

    open_file(page, "<b>.csv", "1,2\nthree\n")
    page.locator(".failure", has_text="<b>.csv").wait_for()
    assert len(rows(page)) == 2


def test_the_geometry_of_a_line_is_the_same_line(page, tmp_path):
    example(page, "A microstrip")
    path = download(page, "geometry", tmp_path)
    assert output("stripline", path)["impedance"][0][0] == figure(page)


@pytest.mark.parametrize("title", [EXAMPLES[k]["title"] for k in (1, 3, 4, 5, 6, 8)])
def test_the_copied_python_and_command_give_the_same_result(page, title, tmp_path):
    example(page, title)
    assert page.locator(".failure").count() == 0
    shown = ss.load(download(page, ".npz", tmp_path))
    exec(copied(page, "Python"), names := {})
    assert_shown(repr(shown), repr(names["result"]))
    line, _, geometry = copied(page, "command").removesuffix("END").partition(" <<'END'\n")
    done = run(*shlex.split(line)[1:], input=geometry)
    assert_shown(page.locator("#results").text_content(), done.stdout)
