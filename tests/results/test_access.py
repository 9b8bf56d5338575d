"""Arrays, slices, positions and constructors of both kinds of alignment."""

import pickle
import random

import numpy as np
import pytest

import alignkit as ak

ROWS = ["AC-GT-", "A--GTé", "ACCG--"]
NAN = np.nan
CONFIDENCE = np.array([[1, 0.5, NAN, 1, 1, NAN], [1, NAN, NAN, 0, 0.5, 0.25], [1, 1, 0.5, 0.5, NAN, NAN]])
SCORINGS = [
    ak.Scoring.preset("blastn"),
    ak.Scoring.preset("edit"),
    ak.Scoring(match=0.3, mismatch=-0.1, gap_open=0.7, gap_extend=0.1),
    ak.Scoring(match=2, mismatch=-3, gap_open=4, gap_extend=2, long_gap_open=7, long_gap_extend=1),
]


@pytest.fixture
def family():
    return ak.MultipleAlignment(ROWS, ["a", "b", "c"], descriptions=["x", "y", "z"], confidence=CONFIDENCE)


def random_pairs(count=60):
    rng = random.Random(8)
    for _ in range(count):
        query, target = ("".join(rng.choices("ACGTa", k=rng.randint(0, 25))) for _ in range(2))
        scoring, mode = rng.choice(SCORINGS), rng.choice(["global", "semiglobal", "overlap"])
        yield ak.align(query, target, scoring, mode=mode, strand=rng.choice("+-"))


def test_an_alignment_is_an_array_of_characters_or_codes(family):
    assert family.to_array().tolist() == np.asarray(family).tolist() == list(map(list, ROWS))
    assert np.asarray(family[:, :2], np.uint8).tolist() == [[65, 67], [65, 45], [65, 67]]
    assert np.asarray(family[:1, :2], "S1").tolist() == [[b"A", b"C"]]
    assert ak.align("GACTA", "GATA").to_array().tolist() == [list("GACTA"), list("GA-TA")]
    assert ak.MultipleAlignment(["", ""]).to_array().shape == (2, 0)


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, -2), [2, 0], np.array([True, False, True])])
@pytest.mark.parametrize(
    "columns", [slice(1, 4), slice(None, None, -1), [-1, 0], slice(3, 3), [], np.arange(6) > 2]
)
def test_slices_are_numpys_and_keep_names_and_confidence(family, rows, columns):
    part = family[rows, columns]
    assert part.to_array().tolist() == np.array(list(map(list, ROWS)))[rows][:, columns].tolist()
    assert list(part.names) == np.array(family.names)[rows].tolist()
    assert list(part.descriptions) == np.array(family.descriptions)[rows].tolist()
    np.testing.assert_array_equal(part.confidence, CONFIDENCE[rows][:, columns])
    assert not part.confidence.flags.writeable


def test_one_row_or_column_is_text(family):
    assert (family[1], family["c"], family[-1, 1:3], family[:, 1], family["b", -1]) == (
        *ROWS[1:],
        "CC",
        "C-C",
        "é",
    )
    assert family[["c", "a"]].rows == (ROWS[2], ROWS[0])


@pytest.mark.parametrize("key", [3, "d", (0, 6), (0, 0, 0), 1.5, [True], slice(0, 1, 0)])
def test_a_bad_index_is_an_alignkit_error(family, key):
    with pytest.raises(ak.ParameterError):
        family[key]


def test_confidence_has_column_means_and_stays_read_only(family):
    assert family.column_confidence.tolist() == [1, 0.75, 0.5, 0.5, 0.75, 0.25]
    assert np.isnan(family[:1].column_confidence[2])
    assert ak.MultipleAlignment(ROWS).column_confidence is None
    copy = pickle.loads(pickle.dumps(family))
    assert copy == family and not copy.confidence.flags.writeable


def test_trimming_drops_gappy_columns(family):
    assert family.trim().rows == ("ACGT", "A-GT", "ACG-")
    assert family.trim(max_gaps=0).rows == ("AG",) * 3
    assert family[:2].trim(max_gaps=1).rows == ("ACGT-", "A-GTé")
    with pytest.raises(ak.ParameterError, match="share from 0 to 1"):
        family.trim(max_gaps=50)


def test_positions_and_columns_map_to_each_other(family):
    for name, row in zip(family.names, ROWS, strict=True):
        columns = [column for column, letter in enumerate(row) if letter != "-"]
        assert [family.column_of(name, position) for position in range(len(columns))] == columns
        expected = [columns.index(column) if column in columns else None for column in range(len(row))]
        assert [family.position_at(name, column) for column in range(len(row))] == expected


def test_positions_of_a_pair_are_biopythons():
    for pair in random_pairs():
        if pair.gaps == pair.length:
            continue  # Biopython has no indices without a pair of residues
        indices = pair.to_biopython().indices[::-1].tolist()
        for row, side, sequence in zip(("query", "target"), indices, (pair.query, pair.target), strict=True):
            assert [pair.position_at(row, column) for column in range(pair.length)] == [
                None if at < 0 else at for at in side
            ]
            assert [pair.column_of(row, at) for at in range(len(sequence))] == [
                side.index(at) if at in side else None for at in range(len(sequence))
            ]


def test_a_cigar_or_rows_give_back_the_kernels_score():
    for pair in random_pairs():
        cigar = pair.cigar.replace("=", "M").replace("X", "=")
        starts = {"query_start": pair.query_start, "target_start": pair.target_start}
        rebuilt = ak.Alignment.from_cigar(
            pair.query, pair.target, cigar, pair.scoring, strand=pair.strand, **starts
        )
        for other in (rebuilt, ak.Alignment.from_rows(*pair.rows, pair.scoring), pair[:, :]):
            assert (other.rows, other.cigar, repr(other.score)) == (
                pair.rows,
                pair.cigar,
                repr(pair.score + 0),
            )


def test_columns_of_a_pair_are_a_pair():
    for pair in random_pairs():
        part = pair[:, 3:-2]
        assert part.rows == (pair[0][3:-2], pair["target", 3:-2])
        assert part.score == ak.Alignment.from_rows(*part.rows, pair.scoring).score


def test_sam_clips_count_from_the_aligned_strand():
    pair = ak.Alignment.from_cigar(
        "GGCTGTAATCCA", "CCCAGGATTACAGAAA", "1S9M2S", SCORINGS[0], target_start=4, strand="-"
    )
    assert (pair.query_start, pair.query_end, pair.cigar, pair.score) == (2, 11, "9=", 18)


def test_rows_of_tokens_have_none_for_a_gap():
    pair = ak.Alignment.from_rows(["to", "be", None], ["to", None, None], SCORINGS[1])
    assert (pair.cigar, pair.score, pair.query) == ("1=1I", 1, ("to", "be"))


@pytest.mark.parametrize(
    ("cigar", "scoring", "message"),
    [
        ("5M", SCORINGS[0], "needs 5 residues of the query, which has 4"),
        ("99999999999999D", SCORINGS[0], "of the target"),
        ("2M1N1M", SCORINGS[0], "not a CIGAR"),
        ("4M", 62, "must be a Scoring"),
        ("4M", None, "stated scoring"),
        ("1I1D", ak.Scoring(match=1, mismatch=-1, gap=1, adjacent_gaps=False), "touches a deletion"),
    ],
)
def test_a_cigar_that_does_not_fit_is_refused(cigar, scoring, message):
    with pytest.raises(ak.AlignkitError, match=message):
        ak.Alignment.from_cigar("ACGT", "ACGT", cigar, scoring)


def test_a_pair_scored_with_a_lambda_pickles():
    pair = ak.Alignment.from_rows("ACTTTGA", "AC---GA", ak.Scoring(match=2, mismatch=-9, gap=lambda k: k * k))
    copy = pickle.loads(pickle.dumps(pair))
    assert (copy, copy.score, copy[:, :4].score) == (pair, -1, 0)
