"""The rows against a chosen one, in the terminal and on the page."""

import pytest

import alignkit as ak
from alignkit.views._html import alignment_page

ROWS = {
    "cut": "----CGNR-CGTACTT",
    "ref": "ACGTACGA-CGTACGT",
    "inserted": "acguacgaTcguacgu",
    "deleted": "ACGTACGA-CG--CGT",
}


@pytest.fixture
def view(cli, tmp_path):
    ak.write_alignment(ROWS, tmp_path / "rows.afa")
    return lambda *options: cli("view", tmp_path / "rows.afa", *options)


def test_only_sure_differences_are_listed_by_the_references_positions(view):
    assert view("--differences", "--reference", "ref").out.splitlines()[1:] == [
        "Differences from ref in 6 columns, by its positions",
        "",
        "            111",
        "         568124",
        "           +",
        "ref      AC-TAG",
        "cut      CG-..T",
        "inserted ..T...",
        "deleted  ..---.",
    ]


def test_a_range_counts_along_the_reference(view):
    lines = view("--reference", "ref", "--columns", "3-9").out.splitlines()
    assert lines[3:7] == ["         34567889", "               +", "ref      GTACGA-C", "cut        CGNR-."]
    assert view("--reference", "ref", "--columns", "16-").status == 2
    assert "did you mean 'ref'" in view("--reference", "reff").err


def test_the_page_jumps_between_the_same_differences(browser):
    browser.open(alignment_page(ak.MultipleAlignment(ROWS)._sheet(), reference=1, differences=True))
    assert browser.run("[...view.columns].map(numberOf)") == ["5", "6", "8+", "11", "12", "14"]
    seen = []
    for button in "next", "next", "next", "previous", "previous", "previous":
        browser.run(f"element('{button}').click()")
        seen.append(browser.run("numberOf(view.markedColumn)"))
    assert seen == ["5", "6", "8+", "6", "5", "14"]
    assert browser.run("element('status').textContent").startswith(
        "Difference 6 of 6 — column 15, reference 14"
    )
    browser.run("element('differences').click()")
    assert browser.run("view.columns.length") == 16
    browser.run(
        "element('reference').dispatchEvent(new Event('focus')); element('reference').value = 1;"
        "element('reference').dispatchEvent(new Event('change'))"
    )
    browser.settle()
    assert browser.run("[data.names[view.rows[0]], numberOf(view.differing[0])]") == ["cut", "1"]
    assert browser.errors == []
