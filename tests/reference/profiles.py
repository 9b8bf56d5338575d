"""A profile's local alignments cell by cell, and proteins with relatives to find."""

import numpy as np

from alignkit.multiple._profiles._adaptive import BACKGROUNDS, default_priors
from alignkit.multiple._profiles._coded_rows import LETTERS

AMINO_ACIDS = LETTERS["protein"]


def forward(weights, codes):
    """[residue, node]: the log weight of all alignments that end in that pair."""
    with np.errstate(divide="ignore"):
        emit, gaps = np.log(weights.emit.astype(float)), np.log(weights.gaps.astype(float))
    insert_open, insert_extend, delete_open, delete_extend, delete_close = gaps[:, 1:-1]
    table = np.empty((len(codes), weights.nodes))
    matched = inserted = deleted = np.full(weights.nodes, -np.inf)
    through = np.r_[0, np.cumsum(delete_extend[1:])]
    for i, code in enumerate(codes):
        arriving = np.logaddexp.reduce([matched[:-1], inserted[:-1], deleted[:-1] + delete_close])
        inserted = np.r_[np.logaddexp(matched[:-1] + insert_open, inserted[:-1] + insert_extend), -np.inf]
        matched = table[i] = emit[code] + np.logaddexp(0, np.r_[-np.inf, arriving])
        deleted = np.r_[-np.inf, np.logaddexp.accumulate(matched[:-1] + delete_open - through) + through]
    return table


def in_bytes(weights):
    return np.clip(np.floor(8 * np.log(np.maximum(weights, 1e-30).astype(float)) + 0.5), -127, 127).astype(
        int
    )


def filter_scores(weights, codes):
    """The best score without gaps that ends after an even number of residues, and the best with gaps."""
    scores, nodes = in_bytes(weights.emit), weights.nodes
    scores = np.where(np.frombuffer(weights.masked, bool), np.minimum(scores, 0), scores).tolist()
    insert_open, insert_extend, delete_open, delete_extend, close = weights.gaps
    moves = insert_open[1:], insert_extend[1:], delete_open[1:-1] * close[2:]
    moves += (delete_extend[1:-1] * close[2:] / close[1:-1],)
    open_i, extend_i, open_d, extend_d = ([*np.maximum(-in_bytes(each), 1).tolist(), 255] for each in moves)
    ungapped = gapped = 0
    U, H, E = ([0] * (nodes + 1) for _ in range(3))
    for i, code in enumerate([*codes, -1]):
        U = [0] + [min(max(U[k] + scores[code][k], 0), 255) for k in range(nodes)]
        ungapped = max(ungapped, *U) if i % 2 else ungapped
        above, H, F = H, [0], 0
        for k in range(nodes):
            H.append(min(max(0, above[k] + scores[code][k], E[k], F), 255))
            E[k] = max(H[-1] - open_i[k], E[k] - extend_i[k])
            F = max(H[-1] - open_d[k], F - extend_d[k])
        gapped = max(gapped, *H)
    return ungapped, gapped


def protein(rng, length):
    return "".join(rng.choices(AMINO_ACIDS, BACKGROUNDS["protein"].tolist(), k=length))


def relative(rng, sequence, rate):
    """With that share of the residues drawn anew from their substitutes, which keeps one in six."""
    substitutes = dict(zip(AMINO_ACIDS, default_priors("protein").substitutes.tolist(), strict=True))
    return "".join(
        rng.choices(AMINO_ACIDS, substitutes[x])[0] if rng.random() < rate else x for x in sequence
    )
