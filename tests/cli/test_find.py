import json

import pytest


@pytest.fixture
def files(tmp_path):
    (tmp_path / "guides.fa").write_text(">a\nGATTACAGGC\n>b\nTTGGCCATGA\n")
    (tmp_path / "genome.fa").write_text(">one\nccGATTCAGGCcc\n>two\nccTCATGGCCAAcc\n")
    return tmp_path / "guides.fa", tmp_path / "genome.fa"


def test_edits_get_a_column_when_they_are_allowed(cli, files):
    done = cli("find", *files, "--max-edits", 1, "--strand", "both")
    assert done.out.splitlines() == [
        "pattern_name\ttarget_name\tstart\tend\tstrand\tedits",
        "a\tone\t2\t11\t+\t1",
        "b\ttwo\t2\t12\t-\t0",
    ]
    assert not done.err
    counted = json.loads(cli("find", *files, "--max-edits", 1, "--count", "--format", "json").out)
    assert [row["count"] for row in counted] == [1, 0, 0, 0]


def test_a_pattern_with_sites_on_the_other_strand_alone_is_named(cli, files):
    done = cli("find", *files, "--max-edits", 1)
    assert done.err == "alignkit: notice: 'b' has sites on the other strand alone; give --strand both\n"


@pytest.mark.parametrize("method", [(), ("--method", "kmp"), ("--method", "naive")])
def test_codes_and_u_stand_for_bases_unless_the_text_is_literal(cli, method):
    for pattern in "RAATTY", "GAAUUC":
        assert cli("find", pattern, "GGGAATTCGG", *method).out.splitlines()[1:] == [
            "pattern\ttarget\t2\t8\t+"
        ]
        assert cli("find", pattern, "GGGAATTCGG", "--text", *method).out.splitlines()[1:] == []


def test_edits_do_not_go_with_an_exact_method_or_too_short_a_pattern(cli):
    assert "--method is for exact" in cli("find", "ACGT", "ACGT", "--max-edits", 1, "--method", "kmp").err
    done = cli("find", "ACG", "ACGT", "--max-edits", 3)
    assert done.status and "match everywhere" in done.err and not done.out
