import math
import random
import re
from collections import Counter
from html.parser import HTMLParser

import numpy as np
import pytest

import alignkit as ak
from alignkit.views._blocks import text_width
from alignkit.views._colours import shade
from alignkit.views._terminal import terminal_view

FAMILY = ak.MultipleAlignment(["ACGT-ACGTACG", "ACGA-ACGTTCG", "acgc-A--TGCG", "ACGGTA--AACG"], list("abcd"))


def sheet_of(alignment):
    return alignment._sheet()


def alignment_html(alignment):
    return alignment._repr_html_()


def view(alignment, columns=None, **options):
    return "".join(terminal_view(alignment._sheet(columns), **options))


def random_family(rows, columns, letters="ACDEFGHIKLMNPQRSTVWY--"):
    rng = random.Random(rows)
    return ak.MultipleAlignment("".join(rng.choices(letters, k=columns)) for _ in range(rows))


def test_a_worked_example():
    # Columns 7 and 8 have two rows of four: 1/3. Column 9 is 3:1, 1 - 0.811/2. Column 10 is 2:1:1, 1 - 1.5/2.
    assert view(FAMILY, ascii_only=True).splitlines() == [
        "4 sequences, 12 columns",
        "",
        "             1       10",
        "             ....:....|..",
        "a            ACGT-ACGTACG 11",
        "b            ACGA-ACGTTCG 11",
        "c            acgc-A--TGCG  9",
        "d            ACGGTA--AACG 10",
        "consensus    ACGN-ACGTACG",
        "conservation ***00*3352**",
    ]


@pytest.mark.parametrize(
    ("rows", "letters", "size"), [(2, "ACGT-", 4), (7, "ACGT-", 4), (40, "DEFHIKL--", 20)]
)
def test_conservation_is_as_defined(rows, letters, size):
    family = random_family(rows, 60, letters)
    expected = []
    for column in zip(*family.rows, strict=True):
        counts = Counter(letter for letter in column if letter != "-")
        present = counts.total()
        entropy = -sum(count / present * math.log(count / present) for count in counts.values())
        expected.append(
            present > 1 and (1 - entropy / math.log(min(size, present))) * (present - 1) / (rows - 1)
        )
    assert sheet_of(family).conservation == pytest.approx(np.array(expected, float), abs=1e-8)


@pytest.mark.parametrize("columns", [1, 59, 60, 61, 120, 1234])
@pytest.mark.parametrize("width", [30, 80, 133])
def test_wrapping_fits_the_width_and_loses_nothing(columns, width):
    family = random_family(3, columns)
    lines = view(family, width=width).splitlines()[1:]
    assert max(map(len, lines)) <= width
    for name, row in zip(family.names, family.rows, strict=True):
        pieces = [line.split() for line in lines if line.startswith(name)]
        assert "".join(piece[1] for piece in pieces) == row
        assert int(pieces[-1][2]) == len(row.replace("-", ""))


def test_a_part_keeps_its_numbers():
    lines = view(FAMILY, rows=slice(2, 3), columns=slice(5, 12)).splitlines()
    assert [line[13:] for line in lines[2:6]] == ["6  10", "....|..", "A--TGCG 9", "ACGTACG"]


def test_a_pair_counts_along_its_own_sequences():
    pair = ak.align("TTTTTGATTACAGG", "CCGATTACACC", mode="local")
    assert [line.split()[1:] for line in view(pair).splitlines()[4:6]] == [
        ["GATTACA", "12"],
        ["GATTACA", "9"],
    ]
    reverse = ak.align("CCTGTAATCAAAAA", "CCGATTACACC", mode="local", strand="-")
    assert view(reverse).splitlines()[4].split()[1:] == ["GATTACA", "3"]


def test_a_dash_in_text_is_no_gap():
    assert view(ak.align("a-b", "a-b", "edit"), ascii_only=True).splitlines()[-1] == "conservation ***"


def test_tokens_line_up():
    lines = view(ak.align(["to", "be", None], ["to", "really", "be", None], "edit")).splitlines()
    assert [line[13:] for line in lines[4:6]] == [
        "to     -      be     None    3",
        "to     really be     None    4",
    ]


def test_colour_adds_nothing_but_colour():
    coloured = view(FAMILY, colour=True)
    assert re.sub(r"\x1b\[[0-9;]*m", "", coloured) == view(FAMILY)
    backgrounds = {(text[0].upper(), colour) for colour, text in re.findall(r"48;5;(\d+)m(\w+)", coloured)}
    assert len(backgrounds) == len({colour for _, colour in backgrounds}) == 4


def test_names_cannot_steer_the_terminal_or_shift_the_columns():
    names = ["\x1b]0;title\x07", "人类血红蛋白", "e\u0301", "x" * 90 + "_001", "line\nbreak"]
    text = view(ak.MultipleAlignment(["ACGT"] * 5, names))
    assert text.replace("\n", "").isprintable()
    assert "_001" in text
    rows = text.splitlines()[4:9]
    assert {text_width(row) for row in rows} == {len(rows[0])}
    assert len(rows[1]) == len(rows[0]) - 6 == len(rows[2]) - 7


def test_clustal_colours_go_by_the_column():
    sheet = sheet_of(ak.MultipleAlignment(["LKGCCL", "IRACLE", "VKECIK", "MEDCVD"]))
    palette, shades, legend = shade(sheet, "clustal")
    label = {colour: name for name, colour in legend}
    assert [label.get(palette[k]) for k in shades[0]] == [
        "hydrophobic",
        "positive",
        "G",
        "C",
        "hydrophobic",
        None,
    ]


def test_confidence_is_a_track_and_a_scheme():
    family = ak.MultipleAlignment(["AC-", "ACG"], confidence=np.array([[1, 0.2, np.nan], [1, 0.6, 0]]))
    assert view(family, ascii_only=True).splitlines()[-1] == "confidence   *40"
    assert shade(sheet_of(family), "confidence").shades.tolist() == [[101, 21, 0], [101, 61, 1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheme": "clustl"}, "did you mean 'clustal'"),
        ({"scheme": "clustal"}, "needs protein"),
        ({"scheme": "confidence"}, "needs an alignment with confidence"),
        ({"columns": slice(50, 60)}, "none of the alignment's 12 columns"),
        ({"rows": (1, 2)}, "must be a slice"),
        ({"rows": slice(0, 4, 2)}, "without a step"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(ak.ParameterError, match=message):
        view(FAMILY, **options)


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_the_notebook_keeps_markup_as_text():
    parsed = Parsed(
        alignment_html(ak.MultipleAlignment(["<i>", "&lt"], ["<img src=x>", "</pre>"], method="<u>"))
    )
    assert parsed.tags == {"pre", "b", "span"}
    assert "<img src=x>  <i>" in parsed.text and "</pre>       &lt" in parsed.text
    assert "The first" not in parsed.text


@pytest.mark.parametrize(
    ("shape", "note"),
    [((500, 3000), "The first 30 rows and 180 columns"), ((2, 100_000), "The first 990 columns")],
)
def test_the_notebook_cuts_a_large_alignment_and_says_so(shape, note):
    family = random_family(*shape)
    html = alignment_html(family)
    text = Parsed(html).text
    assert len(html) < 400_000 and note in text
    shown = "".join(line.split()[1] for line in text.splitlines() if line.startswith("seq1 "))
    assert shown == family.rows[0][: int(note.split()[-2])]


@pytest.mark.parametrize(
    "empty", [ak.MultipleAlignment([]), ak.MultipleAlignment(["", ""]), ak.align("AAA", "CCC", mode="local")]
)
def test_an_empty_alignment_is_its_title(empty):
    assert view(empty, colour=True) == Parsed(alignment_html(empty)).text + "\n"
