"""The page, in a real browser. What it shows is read back from the canvas."""

import numpy as np
import pytest

import alignkit as ak
from alignkit.views._colours import RESIDUE_CLASSES
from alignkit.views._html import alignment_page

COLOUR_OF = {letter: colour for _, letters, colour, _ in RESIDUE_CLASSES["protein"] for letter in letters}
COLOUR_OF["-"] = "#ffffff"
CELL_WIDTH, ROW_HEIGHT = 12, 18
MARKUP = [
    "</script><script>window.ran = 1</script>",
    "<img src=x onerror='window.ran=1'>",
    "<!--",
    "$x & é 人",
]


def page_of(alignment, columns=None, **options):
    return alignment_page(alignment._sheet(columns), **options)


@pytest.fixture(scope="module")
def large():
    rng = np.random.default_rng(8)
    letters = rng.choice(np.frombuffer("".join(COLOUR_OF).encode(), np.uint8), (5000, 2000))
    family = ak.MultipleAlignment(
        [row.tobytes().decode() for row in letters], [f"Gene_{k}" for k in range(5000)]
    )
    return family, page_of(family)


@pytest.fixture(autouse=True)
def no_errors_and_no_other_files(browser):
    yield
    assert browser.errors == []
    assert [url.partition(":")[0] for url in browser.requests] == ["file"]


def colours(browser, count, x="layout.left", y="layout.top", step=CELL_WIDTH):
    """The colours at the top left corners of `count` cells in a row."""
    pixels = browser.run(f"[...pen.getImageData({x}, {y}, {count * step}, 1).data]")
    return ["#" + bytes(pixels[start : start + 3]).hex() for start in range(0, len(pixels), 4 * step)]


def region(browser, box):
    return browser.run(f"pen.getImageData({box}).data.reduce((sum, value) => (sum * 31 + value) % 1e9, 0)")


def scroll(browser, column, row):
    browser.run(f"scroller.scrollTo({column * CELL_WIDTH}, {row * ROW_HEIGHT})")
    browser.settle()


def type_into(browser, field, text):
    browser.run(f"element('{field}').focus(); element('{field}').select()")
    browser.call("Input.insertText", text=text)
    browser.settle()


def point_at(browser, column, row):
    """The status line with the mouse on this cell of those in view."""
    left, top = browser.run("[layout.left, layout.top + canvas.getBoundingClientRect().top]")
    place = {"x": left + (column + 0.5) * CELL_WIDTH, "y": top + (row + 0.5) * ROW_HEIGHT}
    browser.call("Input.dispatchMouseEvent", type="mouseMoved", **place)
    browser.settle()
    return browser.run("element('status').textContent")


def choose(browser, scheme):
    browser.run(f"element('scheme').value = '{scheme}'; element('scheme').dispatchEvent(new Event('change'))")
    browser.run(
        f"new Promise((done) => setInterval(() => view.scheme === data.schemes.{scheme} && done(), 5))"
    )
    browser.settle()


def test_cells_tracks_and_schemes_are_drawn(browser):
    confidence = np.array([[1, 1, 0.5, np.nan, 0], [1, 1, 0.5, 1, 0]])
    browser.open(page_of(ak.MultipleAlignment(["MKE-P", "MKDGP"], confidence=confidence)))
    assert colours(browser, 5) == [COLOUR_OF[letter] for letter in "MKE-P"]
    # M and K are in the ink, not only in the colour.
    assert browser.run("pen.getImageData(layout.left, layout.top, 12, 18).data.some((value) => value < 60)")
    near_the_top = "layout.bottom + layout.consensusHeight + 10"
    conserved = [colour == "#55677d" for colour in colours(browser, 5, "layout.left + 2", near_the_top)]
    assert conserved == [True, True, False, False, True]
    sure = colours(browser, 5, "layout.left + 2", f"{near_the_top} + layout.trackHeight")
    assert [colour == "#2f8f7f" for colour in sure] == [True, True, False, True, False]
    assert point_at(browser, 2, 0) == "seq1: E 3, confidence 50% — column 3: conservation 0%, confidence 50%"

    choose(browser, "identity")
    assert [colour != "#ffffff" for colour in colours(browser, 5)] == [True, True, False, False, True]
    choose(browser, "confidence")
    assert colours(browser, 5) == ["#8fd3c7", "#8fd3c7", "#f7ecae", "#ffffff", "#f58a73"]


def test_a_large_alignment_scrolls_under_fixed_names_and_ruler(browser, large):
    family, page = large
    browser.open(page)
    names, ruler = "0, layout.top, layout.left - 1, 200", "layout.left, 0, 600, layout.top - 1"
    before = region(browser, names), region(browser, ruler)
    scroll(browser, 1500, 0)
    assert region(browser, names) == before[0] and region(browser, ruler) != before[1]
    scroll(browser, 0, 4000)
    assert region(browser, names) != before[0] and region(browser, ruler) == before[1]
    scroll(browser, 1500, 4000)
    assert colours(browser, 60) == [COLOUR_OF[letter] for letter in family.rows[4000][1500:1560]]

    browser.call(
        "Input.dispatchMouseEvent", type="mouseWheel", x=600, y=300, deltaX=0, deltaY=10 * ROW_HEIGHT
    )
    browser.run(
        f"new Promise((done) => setInterval(() => scroller.scrollTop >= {4010 * ROW_HEIGHT} && done(), 5))"
    )
    browser.settle()
    assert colours(browser, 60) == [COLOUR_OF[letter] for letter in family.rows[4010][1500:1560]]

    scroll(browser, 9999, 9999)
    corner = colours(browser, 20, f"canvas.width - 24 - {20 * CELL_WIDTH}", f"layout.bottom - {ROW_HEIGHT}")
    assert corner == [COLOUR_OF[letter] for letter in family.rows[-1][-20:]]

    # What keeps it smooth: a frame's work is the cells in view, and the document stays small.
    drawn = browser.run("{let n = 0; const real = tile; tile = (...a) => (n++, real(...a)); draw(); n}")
    assert 1000 < drawn < 1280 * 860 / (CELL_WIDTH * ROW_HEIGHT)
    assert browser.run("document.querySelectorAll('*').length") < 60


def test_search_finds_jumps_steps_and_filters(browser, large):
    family, page = large
    browser.open(page)
    type_into(browser, "search", "gene_432")
    assert browser.run("element('found').textContent") == "1 of 11"
    assert browser.run("inView().firstRow < 432 && 432 < inView().endRow")
    assert colours(browser, 1, "2", f"inView().y + {432.5 * ROW_HEIGHT}") == ["#ffc933"]
    browser.call("Input.dispatchKeyEvent", type="keyDown", key="Enter")
    assert browser.run("element('found').textContent") == "2 of 11"
    assert browser.run("inView().firstRow < 4320 && 4320 < inView().endRow")
    browser.run("element('filter').click()")
    shown = colours(browser, 60, y=f"layout.top + {3 * ROW_HEIGHT}")
    assert shown == [COLOUR_OF[letter] for letter in family.rows[4322][:60]]
    type_into(browser, "search", "(.*")
    assert browser.run("element('found').textContent") == "no match"


def test_names_that_look_like_markup_stay_text(browser):
    family = ak.MultipleAlignment(
        ["ACGT"] * 4, MARKUP, descriptions=["<b>bold</b>"] * 4, method="</title><i>é"
    )
    browser.open(page_of(family))
    assert [point_at(browser, -2, row) for row in range(4)] == [f"{name} <b>bold</b>" for name in MARKUP]
    assert browser.run("document.querySelector('h1').textContent").endswith("</title><i>é")
    assert browser.run("[window.ran, document.querySelectorAll('img, b, i').length]") == [None, 0]
    type_into(browser, "search", "<img")
    assert browser.run("[element('found').textContent, view.current]") == ["1 of 1", 1]


def test_pairs_give_positions_in_their_sequences(browser):
    browser.open(page_of(ak.align("TTTTTGATTACAGG", "CCGATTACACC", mode="local")))
    assert point_at(browser, 0, 0).startswith("query: G 6 ")
    assert point_at(browser, 6, 1).startswith("target: A 9 ")
    browser.open(page_of(ak.align(list(range(300)), list(range(1, 300)), "edit")))
    assert point_at(browser, 0, 1).startswith("target: gap")
    assert browser.run("describeCell(1, 299)") == "target: 299 299"


def test_a_part_keeps_its_numbers(browser):
    family = ak.MultipleAlignment(["MKEAP", "M-DGP"])
    browser.open(page_of(family, scheme="identity", rows=slice(1, 2), columns=slice(3, 5)))
    assert point_at(browser, 1, 0) == "seq2: P 4 — column 5: conservation 100%"
    assert [colour != "#ffffff" for colour in colours(browser, 2)] == [False, True]


def test_the_end_of_a_genome_can_be_reached(browser):
    browser.open(page_of(ak.MultipleAlignment(["ACGT" * 750_000])))
    type_into(browser, "column", "2999990")
    assert browser.run("inView().firstColumn < 2999990 && inView().endColumn") == 3_000_000


@pytest.mark.parametrize("empty", [ak.MultipleAlignment([]), ak.align("AAA", "CCC", mode="local")])
def test_an_empty_alignment_opens(browser, empty):
    browser.open(page_of(empty))
    assert colours(browser, 1, "600", "400") == ["#ffffff"]
