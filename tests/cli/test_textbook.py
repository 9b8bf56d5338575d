"""The textbooks' names and conventions on the command line."""

import json
import math

import pytest

PAIR = "HEAGAWGHEE PAWHEAE --matrix BLOSUM50 --gap 8"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows.afa").write_text(">a\nAC-T\n>b\nacGT\n>c\nA--T\n>d\nGCG-\n")
    (tmp_path / "proteins.fa").write_text(">long\nMKWVTFISLLFHHGDAEWQLVLNVWGKVEADIPGHGQ\n")


@pytest.fixture
def out(cli):
    def run(line):
        result = cli(*line.split())
        assert result.status == 0, result.err
        return result.out

    return run


@pytest.mark.parametrize("spelling", ["pair --method {}", "pair --mode {}", "pair --engine {}", "{}"])
@pytest.mark.parametrize(
    ("name", "mode", "score"),  # the scores are those of Durbin's worked example
    [("needleman-wunsch", "global", 1), ("Smith-Waterman", "local", 28), ("GOTOH", "global", 1)],
)
def test_a_name_means_the_same_wherever_it_is_typed(out, spelling, name, mode, score):
    (record,) = json.loads(out(f"{spelling.format(name)} {PAIR} --format json"))
    assert (record["mode"], record["score"]) == (mode, score)


@pytest.mark.parametrize(
    ("named", "plain"),
    [
        ("gotoh --mode local", "--mode local"),
        ("smith-waterman --mode local", "--mode local"),
        ("smith-waterman --table", "--mode local --table"),
        ("smith-waterman --suboptimal 2", "--suboptimal 2"),
        ("needleman-wunsch --mode overlap", "--mode overlap"),
        ("needleman-wunsch --free-end query_start", "--free-end query_start"),
        ("hirschberg", "--engine hirschberg"),
    ],
)
def test_a_name_combines_with_other_options(out, named, plain):
    assert out(f"pair {PAIR} --method {named}") == out(f"pair {PAIR} {plain}")


@pytest.mark.parametrize(
    ("name", "method"), [("blast", "seeded"), ("FASTA", "diagonal"), ("smith-waterman", "exact")]
)
def test_search_takes_the_names_of_the_programs(out, monkeypatch, name, method):
    import alignkit.database

    search, asked = alignkit.database.iter_search, []

    def noting(*arguments, **options):
        asked.append(options["method"])
        return search(*arguments, **options)

    monkeypatch.setattr(alignkit.database, "iter_search", noting)
    assert "100%" in out(f"search proteins.fa proteins.fa --method {name}")
    assert asked == [method]


def test_blast_is_a_command_too(out):
    assert out("blast proteins.fa proteins.fa") == out("search proteins.fa proteins.fa --method seeded")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("smith-waterman ACGT ACT --mode global", "takes no other mode"),
        ("smith-waterman ACGT ACT --free-end query_end", "takes no other mode"),
        ("needleman-wunsch ACGT ACT --mode smith-waterman", "takes no other mode"),
        ("needleman-wunsch ACGT ACT --mode local", "the local method is smith-waterman"),
        ("gotoh ACGT ACT --gap-cost k^2", "affine"),
        ("hirschberg ACGT ACT --engine full", "another --engine"),
        ("hirschberg ACGT ACT --table", "keeps no table"),
        ("needleman ACGT ACT", "did you mean 'needleman-wunsch'"),
        ("pair ACGT ACT --method needleman_wunch", "did you mean 'needleman-wunsch'"),
        ("pair ACGT ACT --method blast", "alignkit search --method blast"),
        ("search ACGT proteins.fa --method gotoh", "alignkit pair --method gotoh"),
        ("msa ACGT ACT --method Needleman-Wunsch", "alignkit pair --method needleman-wunsch"),
        ("pair ACGT ACT --unordered-gaps", "goes with --count-possible"),
        ("pair ACGT ACT --unordered-gaps --hamming", "goes with --count-possible"),
        ("score rows.afa --gap-row", "goes with --profile"),
        ("score rows.afa --gap-row --pairs", "does not go with --pairs"),
    ],
)
def test_a_contradiction_is_refused_with_advice(cli, line, advice):
    result = cli(*line.split())
    assert result.status == 2
    assert advice in result.err


def test_unordered_gaps_are_counted_by_a_binomial_coefficient(out):
    assert out("pair GATTACA GATC --count-possible --unordered-gaps").split()[-1] == str(math.comb(11, 4))


def test_a_profile_with_a_gap_row_gives_shares_of_all_sequences(out):
    shares = {
        "A": [0.75, 0, 0, 0],
        "C": [0, 0.75, 0, 0],
        "G": [0.25, 0, 0.5, 0],
        "T": [0, 0, 0, 0.75],
        "-": [0, 0.25, 0.5, 0.25],
    }
    for format in ("pretty", "tsv"):
        lines = out(f"score rows.afa --profile --gap-row --format {format}").splitlines()[1:]
        assert {line[0]: [float(cell) for cell in line.split()[1:]] for line in lines} == shares
    records = json.loads(out("score rows.afa --profile --gap-row --format json"))
    assert records[-1] == {"symbol": "-", "1": 0, "2": 0.25, "3": 0.5, "4": 0.25}


@pytest.mark.parametrize("method", ["center-star", "l-star --clique-size 2"])
def test_the_center_is_named(cli, method):
    # The second sequence is one edit from each of the others, and they are two from each other.
    result = cli(*f"msa TAAA AAAA ATAA AATA --scoring edit --method {method}".split())
    assert result.err.startswith("alignkit: center seq2, score 9,")


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ("--free-end target_start --free-end target_end", "semiglobal alignment, score 4"),
        ("--free-end target_start", "free-ends alignment, score 2"),
        ("--method smith-waterman", "local alignment, score 4"),
    ],
)
def test_the_drawn_table_takes_free_ends_and_names(out, tmp_path, options, title):
    pytest.importorskip("matplotlib")
    out(f"plot table GATT CCGATTA --match 1 --mismatch -1 --gap 2 {options} -o table.svg")
    assert title in (tmp_path / "table.svg").read_text("utf-8")
