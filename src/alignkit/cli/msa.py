"""`alignkit msa`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any, cast

import click

from alignkit import formats, multiple
from alignkit.cli._cluster import cluster, scheduler_option
from alignkit.cli._help import Sectioned
from alignkit.cli._inputs import is_file, sequences_from
from alignkit.cli._io import notice, progress_bar, say
from alignkit.cli._options import (
    DURATION,
    SCORING_SECTIONS,
    SIZE,
    Command,
    Name,
    scoring_options,
    threads_option,
)
from alignkit.cli._textbook import refuse_misplaced
from alignkit.cli._trimming import in_tree_order, trimmed, trimming_options
from alignkit.core._alphabet import KINDS
from alignkit.core._errors import AlignkitError, FormatError, SequenceError
from alignkit.core._sequence import Sequence
from alignkit.formats._endings import format_from_ending, split_ending
from alignkit.formats._input import open_text
from alignkit.formats._nexus import tell_of_mrbayes
from alignkit.formats._output import open_output
from alignkit.formats._write import ALIGNMENT_FORMATS, output_format
from alignkit.multiple._align import align_family, align_multiple
from alignkit.multiple._methods import METHODS, MethodName, method_options
from alignkit.multiple._profiles._coded_rows import LETTERS
from alignkit.multiple._trees._gate import tree_in
from alignkit.multiple._trees._tree import Tree
from alignkit.results._multiple_alignment import MultipleAlignment

_ENDINGS = {"fasta": "afa", "clustal": "aln", "stockholm": "sto", "phylip": "phy", "nexus": "nex"}
# The tasks other than aligning sequences, and the options that each takes.
_TASKS = {
    "add_to": ("kind", "keep_length", "strand"),
    "merge": ("kind",),
    "refine": ("rounds", "free_end_gaps"),
    "local": ("width",),
}


def _flag(option: str) -> str:
    return "--type" if option == "kind" else f"--{option.replace('_', '-')}"


def _method_options(command: Command) -> Command:
    """Options that only some methods or tasks take. One that is not given is None."""
    whole = click.IntRange(min=1)
    for option, kind, metavar, text in reversed([
        ("kind", Name(KINDS, "type"), "TYPE", "protein, dna or rna.  [default: detected]"),
        ("strand", Name(("+", "both"), "strand"), "+|both", "both: turn those on the other strand."),
        ("codons", None, None, "Align coding sequences by their translations, so that no gap cuts a codon."),
        ("genetic_code", int, "N", "With --codons: NCBI's number of the genetic code.  [default: 1]"),
        ("tree", str, "FILE", "A guide tree in Newick format."),
        ("keep_length", None, None, "With --add-to: leave out residues that would need new columns."),
        ("time_limit", DURATION, "SECONDS", "exact, carrillo-lipman, l-star: stop searching after this."),
        ("memory_limit", SIZE, "SIZE", "exact, carrillo-lipman: such as 4G."),
        ("slack", float, "X", "carrillo-lipman: how far a pair may fall short of its optimum."),
        ("piece_length", whole, "N", "divide-and-conquer: the longest piece to align exactly."),
        ("free_end_gaps", None, None, "Exact methods, barton-sternberg, --refine: end gaps are free."),
        ("clique_size", whole, "N", "l-star: the number of sequences aligned exactly at a time."),
        ("rounds", click.IntRange(min=0), "N", "barton-sternberg, --refine: the most rounds of refinement."),
        ("width", whole, "N", "motif, --local: the number of columns."),
    ]):  # fmt: skip
        shape: dict[str, Any] = {"type": kind, "metavar": metavar} if kind else {"is_flag": True}
        flags = ["--type", "--kind"] if option == "kind" else [_flag(option)]
        command = click.option(*flags, option, default=None, help=text, **shape)(command)
    return command


_SECTIONS = {
    "Everyday options": "--output --format --method --strand --codons --genetic-code --type --quiet",
    "Choosing columns and rows": "--min-confidence --max-gaps --columns --order",
    "Guide trees": "--tree --tree-out",
    "Other tasks": "--add-to --keep-length --merge --refine --local",
    "Exact and textbook methods": "--time-limit --memory-limit --free-end-gaps --slack --piece-length "
    "--clique-size --rounds --width",
    **SCORING_SECTIONS,
}


@click.command("msa", cls=Sectioned, sections=_SECTIONS)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option(
    "--method",
    metavar="NAME",
    help=f"{', '.join(METHODS)}.  [default: auto]",
)
@click.option(
    "--format",
    type=Name(ALIGNMENT_FORMATS, "format"),
    metavar="FORMAT",
    help=f"{', '.join(ALIGNMENT_FORMATS)}.  [default: by the output's ending, or fasta]",
)
@click.option(
    "-o",
    "--output",
    default="-",
    metavar="FILE|FOLDER",
    help="Write here; a folder gets one alignment for each input file.  [default: standard output]",
)
@click.option("--tree-out", metavar="FILE", help="Also write the guide tree, in Newick format.")
@click.option("--min-confidence", type=float, metavar="P", help="Leave out the columns of lower confidence.")
@trimming_options
@click.option(
    "--order",
    type=Name(("input", "tree"), "order"),
    default="input",
    metavar="input|tree",
    help="tree lists the rows by the guide tree, so that relatives stand together.  [default: input]",
)
@click.option(
    "--add-to", metavar="ALIGNMENT", help="Add the sequences to this alignment, which stays as it is."
)
@click.option("--merge", is_flag=True, help="The inputs are two alignments; align them with each other.")
@click.option("--refine", is_flag=True, help="The input is an alignment; improve its sum-of-pairs score.")
@click.option("--local", is_flag=True, help="Align only the best block that all sequences share.")
@click.option("-q", "--quiet", is_flag=True, help="Show neither progress nor what the method chose.")
@threads_option
@scheduler_option
@_method_options
@scoring_options
def command(
    inputs: tuple[str, ...],
    method: str | None,
    format: str | None,
    output: str,
    tree_out: str | None,
    min_confidence: float | None,
    columns: slice | None,
    max_gaps: float | None,
    order: str,
    quiet: bool,
    threads: int | None,
    scheduler: str | None,
    scoring_for: Callable[..., Any],
    **given: Any,
) -> None:
    """Align a family of sequences.

    INPUT is a file, - for standard input, or two or more sequences typed out.

    Without a scoring option, auto, accurate and fast use a model that was fitted to reference alignments.

    \b
    Examples:
      alignkit msa proteins.fa -o proteins.aln
      alignkit msa GATTACA GATACA GATTTACA
      alignkit msa genomes.fa --strand both -o genomes.afa
      alignkit msa genes.fa --codons
      alignkit msa huge.fa --method fast --tree-out guide.nwk -o huge.afa
      alignkit msa families/*.fa -o aligned/
      alignkit msa new.fa --add-to family.sto --keep-length
      alignkit msa first.aln second.aln --merge
      alignkit msa four.fa --method exact --time-limit 60
    """
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise click.UsageError("--min-confidence must be from 0 to 1")
    tasks = {name: value for name in _TASKS if (value := given.pop(name))}
    options = {name: value for name, value in given.items() if value is not None}
    if len(tasks) + (method is not None) > 1:
        raise click.UsageError("give only one of --method, --add-to, --merge, --refine and --local")
    task, method = next(iter(tasks), None), (method or "auto").lower()
    refuse_misplaced(method)
    subject = _flag(task) if task else f"--method {method}"
    known = _TASKS[task] if task else (*method_options(method), "strand", "codons", "genetic_code")
    unwanted = [name for name in options if name not in known]
    unwanted += ["min_confidence"] if min_confidence is not None and "confidence" not in known else []
    if "tree" not in known and method != "motif":
        unwanted += ["tree_out"] * bool(tree_out) + ["order"] * (order == "tree")
    unwanted += ["scheduler"] if task and scheduler is not None else []
    if unwanted:
        raise click.UsageError(f"{_flag(unwanted[0])} does not go with {subject}")

    if "genetic_code" in options and "codons" not in options:
        raise click.UsageError("--genetic-code goes with --codons")
    if "codons" in options:
        scoring_for = partial(_for_protein, scoring_for)

    is_folder = output != "-" and (os.path.isdir(output) or output.endswith(("/", os.sep)))
    is_folder |= not task and len(inputs) > 1 and all(map(is_file, inputs))
    if is_folder and output == "-":
        raise click.UsageError("several files are several families: give -o FOLDER, or join them with cat")
    if is_folder and (task or tree_out or "tree" in options):
        raise click.UsageError(
            f"{subject if task else 'a guide tree'} goes with one output file, not a folder"
        )
    format = output_format(format, "-" if is_folder else output, ALIGNMENT_FORMATS, "fasta")
    if tree_out and format_from_ending(tree_out) not in (None, "newick"):
        raise click.UsageError("the guide tree is written as Newick; give it an ending such as .nwk")
    if "tree" in options:
        with open_text(options["tree"]) as text:
            options["tree"] = tree_in(text)
    if "confidence" in known:
        wanted = format in ("json", "html", "stockholm")
        options["confidence"] = True if min_confidence is not None else None if wanted else False
    options["threads"] = threads

    def finish(alignment: MultipleAlignment, destination: str, label: str = "") -> None:
        if not quiet and (summary := _summary(alignment, None if task else method)):
            say(label + summary)
        tree = alignment.details.get("tree")
        alignment = trimmed(alignment, columns, max_gaps, min_confidence)
        if order == "tree":
            alignment = in_tree_order(alignment)
        formats.write_alignment(alignment, destination, format)
        tell_of_mrbayes(alignment, format)
        if tree_out:
            with open_output(tree_out) as stream:
                stream.write(f"{tree or Tree(alignment.names[:1], [])}\n")

    if is_folder or scheduler is not None:
        families = _families(inputs, output, format) if is_folder else {output: inputs}
        for destination, alignment in _align_families(families, method, options, scoring_for, scheduler):
            finish(alignment, destination, f"{destination}: " if is_folder else "")
        return
    with ExitStack() as display:
        if "on_bounds" in known:
            from alignkit.cli._exact_progress import gap_display

            options["on_bounds"] = display.enter_context(gap_display(quiet))
        elif not quiet:
            options["progress"] = display.enter_context(progress_bar())
        if task:
            alignment = _run_task(task, tasks[task], inputs, options, scoring_for)
        else:
            sequences = _read(inputs)
            alignment = align_multiple(
                sequences, scoring_for(sequences), method=cast(MethodName, method), **options
            )
    finish(alignment, output)


def _for_protein(scoring_for: Callable[..., Any], _sequences: Any) -> Any:
    return scoring_for([LETTERS["protein"]])


def _read(inputs: tuple[str, ...]) -> list[Sequence]:
    if len(inputs) == 1 and not is_file(inputs[0]):
        raise FormatError(f"{inputs[0]!r}: no such file; to type sequences, give two or more")
    return [each for k, name in enumerate(inputs, 1) for each in sequences_from(name, f"seq{k}")]


def _run_task(
    task: str, value: Any, inputs: tuple[str, ...], options: dict[str, Any], scoring_for: Callable[..., Any]
) -> MultipleAlignment:
    if task == "add_to":
        given = formats.read_alignment(value)
        sequences: list[Sequence] = []
        for number, name in enumerate(inputs, len(given) + 1):
            sequences += sequences_from(name, f"seq{number}")
        return multiple.add_sequences(given, sequences, scoring_for(given.sequences + sequences), **options)
    if task == "local":
        sequences = _read(inputs)
        return multiple.align_local(sequences, scoring_for(sequences), **options).with_coordinates()
    if len(inputs) != (2 if task == "merge" else 1):
        raise click.UsageError(f"--{task} takes {'two alignments' if task == 'merge' else 'one alignment'}")
    parts = [formats.read_alignment(name) for name in inputs]
    scoring = scoring_for([each for part in parts for each in part.sequences])
    if task == "merge":
        return multiple.merge_alignments(parts[0], parts[1], scoring, kind=options.get("kind"))
    del options["threads"]
    return multiple.refine_alignment(parts[0], scoring, **options)


def _families(inputs: tuple[str, ...], folder: str, format: str) -> dict[str, tuple[str, ...]]:
    """Each input under the file that its alignment goes to."""
    families: dict[str, tuple[str, ...]] = {}
    sources = set(map(os.path.realpath, inputs))
    for source in inputs:
        if source == "-" or not is_file(source):
            raise click.UsageError(
                f"an output folder takes its names from input files, and {source!r} is none"
            )
        stem = split_ending(os.path.basename(source))[0]
        destination = os.path.join(folder, f"{stem}.{_ENDINGS.get(format.partition('-')[0], format)}")
        if destination in families:
            raise click.UsageError(f"{families[destination][0]} and {source} would both go to {destination}")
        if os.path.realpath(destination) in sources:
            raise click.UsageError(f"{destination} is an input; choose another folder")
        families[destination] = (source,)
    os.makedirs(folder, exist_ok=True)
    return families


def _align_families(
    families: dict[str, tuple[str, ...]],
    method: str,
    options: dict[str, Any],
    scoring_for: Callable[..., Any],
    scheduler: str | None,
) -> Iterator[tuple[str, MultipleAlignment]]:
    """Each destination and its alignment. A family that fails is reported, and the others go on."""
    from alignkit.core._executor import map_shared

    failures: list[str] = []

    def fail(destination: str, error: AlignkitError) -> None:
        if len(families) == 1:
            raise error
        failures.append(families[destination][0])
        say(f"error: {failures[-1]}: {str(error).removeprefix(failures[-1] + ': ')}")

    def jobs() -> Iterator[tuple[str, list[Sequence], Any]]:
        for destination, inputs in families.items():
            try:
                sequences = _read(inputs)
                yield destination, sequences, scoring_for(sequences)
            except AlignkitError as error:
                fail(destination, error)

    with cluster(scheduler) as executor:
        # A cluster runs one family per thread already.
        shared = {**options, "method": method, "threads": options["threads"] or (executor and 1)}
        for destination, outcome, notices in map_shared(align_family, shared, jobs(), executor=executor):
            for message in notices:
                notice(f"{families[destination][0]}: {message}" if len(families) > 1 else message)
            if isinstance(outcome, AlignkitError):
                fail(destination, outcome)
            else:
                yield destination, outcome
    if failures:
        raise SequenceError(f"{len(failures)} of {len(families)} families could not be aligned")


def _summary(alignment: MultipleAlignment, method: str | None) -> str | None:
    details = alignment.details
    if "strategy" in details:
        kind = f"{details['kind']} " if details["kind"] else ""
        count = f"{len(alignment):,} {kind}sequence{'s' * (len(alignment) != 1)}"
        return f"{count}; auto chose {details['strategy']}" if method == "auto" else None

    from alignkit.cli._exact_progress import verdict

    facts = [
        f"{key} {details[key]:.10g}"
        for key in ("score", "bound", "guarantee")
        if details.get(key) is not None
    ]
    if "center" in details:
        facts.insert(0, f"center {alignment.names[details['center']]}")
    return verdict(alignment) or ", ".join(facts)
