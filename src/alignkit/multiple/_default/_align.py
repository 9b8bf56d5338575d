"""`align_multiple`: the choice of a method, and the steps that `fast`, `accurate` and `auto` share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from importlib import import_module
from typing import Any

from alignkit import kernels
from alignkit.core._errors import ParameterError, SequenceError, notify, unknown_name
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.core._pool import Progress, thread_count
from alignkit.core._sequence import Sequence, as_sequences
from alignkit.kernels.plain import layout
from alignkit.multiple._default._consistency import align_consistently
from alignkit.multiple._default._guide import build_guide
from alignkit.multiple._default._model import encode
from alignkit.multiple._default._progressive import WHOLE_CELLS, Progression
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring

OWN_METHODS = ("auto", "accurate", "fast")
K: dict[str, Any] = {"units": 150}


def other_methods() -> dict[str, Callable[..., MultipleAlignment]]:
    parts = (import_module(f"alignkit.multiple.{part}") for part in ("_exact", "_classic"))
    return {name: function for part in parts for name, function in part.METHODS.items()}


def align_multiple(
    sequences: Any,
    scoring: Scoring | str | None = None,
    *,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> MultipleAlignment:
    """Align any number of protein, DNA or RNA sequences.

    Examples
    --------
    >>> align_multiple(["GATTACAGATCCA", "GATTACGATCCA", "GATTACAGATCCA"]).rows
    ('GATTACAGATCCA', 'GATTAC-GATCCA', 'GATTACAGATCCA')
    """
    records = as_sequences(sequences)
    if not records:
        raise SequenceError("there are no sequences to align")
    scoring = None if scoring is None else resolve_scoring(scoring)
    threads = thread_count(threads)
    repeated = [name for name, count in Counter(record.name for record in records).items() if count > 1]
    if repeated:
        notify(f"more than one sequence is named {repeated[0]!r}; all are kept")
    if method in OWN_METHODS:
        _check_options(_align, method, options)
        return _align(records, scoring, method, threads, progress or (lambda *_: None), **options)
    others = other_methods()
    if not isinstance(method, str) or method not in others:
        raise ParameterError(unknown_name("method", method, [*OWN_METHODS, *others]))
    _check_options(others[method], method, options)
    return others[method](records, scoring, threads=threads, progress=progress, **options)


def _check_options(function: Callable[..., Any], method: str, options: dict[str, Any]) -> None:
    if not options:
        return
    import inspect

    parameters = inspect.signature(function).parameters.values()
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return
    known = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for name in options:
        if name not in known:
            own = ", ".join(each for each in known if each not in ("threads", "progress")) or "none"
            raise ParameterError(f"the method {method!r} has no option {name!r}; its own options: {own}")


def _align(
    records: list[Sequence],
    scoring: Scoring | None,
    method: str,
    threads: int,
    progress: Progress,
    *,
    kind: str | None = None,
) -> MultipleAlignment:
    codes, model, kind = encode(records, scoring, kind)
    distinct = sorted(set(codes), key=lambda each: (len(each), each))
    guide = build_guide(distinct, model.letters, kind, threads, progress)
    weights = guide.weights()

    def leaf(node: int) -> Any:
        return kernels.active.profiles.Profile(model.letters, [distinct[node]], [weights[node]])

    progression = Progression(model, guide, leaf, False)
    if method == "auto":
        method = "accurate" if len(distinct[-1]) ** 2 <= WHOLE_CELLS * 2 else "fast"
    if method == "fast":
        profile = progression.profiles([guide.root], {}, threads, progress, "alignment")[guide.root]
    else:
        profile = align_consistently(progression, guide.cut(K["units"]), threads, progress)
    places = {distinct[node]: found for node, found, _ in progression.placements(profile.length)}
    return MultipleAlignment(
        [layout.spread(r.residues, places[c], profile.length) for r, c in zip(records, codes, strict=True)],
        [record.name for record in records],
        descriptions=[record.description for record in records],
        method=method,
    )
