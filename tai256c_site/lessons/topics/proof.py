"""A tiny certificate from the solver's own writer, and what the real verifier says to changes in it."""

import gzip
import io
import json
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import solver
from solver.errors import InputError
from solver.model.problem import Problem
from solver.proof.certificate import certificate_chunks
from solver.search.node import Visit
from solver.search.slices import run_slice
from tai256c_site.lessons import trees
from tai256c_site.lessons.board import Board
from tai256c_site.lessons.forgeries import FORGERIES, Changes, Line
from tai256c_site.lessons.patterns import best_pattern, from_one, optimum, problem_on, value
from tai256c_site.lessons.questions import (
    Option,
    Question,
    choice_question,
    named,
    number_question,
    picture,
)

LONGEST_EDIT = 50_000


def scene(board: Board) -> dict[str, Any]:
    visits, lines = _certificate(board)
    forgeries = [
        {"key": key, "label": forgery.label, "story": forgery.story, "changes": _texts(changes)}
        for key, forgery in FORGERIES.items()
        if (changes := forgery.change(lines))
    ]
    return {
        "optimum": optimum(board),
        "unit": value(board, 1),
        "best": from_one(best_pattern(board).ones),
        "nodes": [trees.node_json(board, visited) for visited in visits],
        "lines": [_text(line) for line in lines],
        "parts": _parts(lines),
        "forgeries": forgeries,
    }


def verdict(board: Board, changes: tuple[tuple[int, str], ...]) -> dict[str, Any]:
    """Verify the certificate with the student's changes.

    Each change is a line's number, from 0, and the text in its place: no line, one or several.
    """
    texts = [_text(line) for line in _certificate(board)[1]]
    if sum(len(text) for _, text in changes) > LONGEST_EDIT:
        raise InputError(f"the changed lines may have {LONGEST_EDIT:,} characters in all")
    for number, text in changes:
        if not 0 <= number < len(texts):
            raise InputError(f"the certificate has no line {number + 1}")
        texts[number] = text
    content = "".join(f"{line}\n" for text in texts for line in text.split("\n") if line.strip())
    file = io.BytesIO(gzip.compress(content.encode(errors="replace"), compresslevel=1))
    found = solver.verify(file, problem_on(board), workers=1)
    bound = None if found.bound is None else str(found.bound)
    return {"valid": found.valid, "reason": found.reason, "bound": bound, "optimal": found.optimal}


def questions(board: Board) -> Iterator[Question]:
    yield from _covering_leaf(board)
    yield _highest_claim(board)
    yield _accepted_change(board)


def job(board: Board, fields: Mapping[str, str]) -> tuple[Problem, dict[str, Any]]:
    return problem_on(board), trees.search_options(board) | {"start": from_one(best_pattern(board).ones)}


@lru_cache(maxsize=32)
def _certificate(board: Board) -> tuple[list[Visit], list[Line]]:
    context, best = trees.search_context(board, "orbits"), best_pattern(board)
    done = run_slice(context, [context.root], seconds=math.inf, node_limit=trees.MOST_NODES, descend=True)
    if done.open:
        raise InputError(f"this board’s proof has over {trees.MOST_NODES} nodes, too many to walk")
    visits = sorted(done.visits, key=lambda visited: visited.node.path)
    chunks = certificate_chunks(context, best.cost, best, [(v.node.path, v.proof) for v in visits])
    return visits, [json.loads(line) for line in gzip.decompress(b"".join(chunks)).splitlines()]


def _text(line: Line | None) -> str:
    return "" if line is None else json.dumps(line, ensure_ascii=False)


def _texts(changes: Changes) -> list[tuple[int, str]]:
    return [(number, _text(line)) for number, line in changes.items()]


def _parts(lines: list[Line]) -> list[dict[str, Any]]:
    """The claim, the matrix, and then each node with the permutations before it and the evidence after it."""
    parts: list[dict[str, Any]] = [{"kind": "claim", "lines": [0]}, {"kind": "matrix", "lines": []}]
    waiting = []
    for number, line in enumerate(lines[1:], 1):
        if "permutation" in line:
            waiting.append(number)
        elif "node" in line:
            parts.append({"kind": line.get("close", "split"), "path": line["node"], "lines": [number]})
            parts[-1]["permutations"], waiting = waiting, []
        else:
            parts[-1]["lines"].append(number)
    return parts


def _covering_leaf(board: Board) -> Iterator[Question]:
    """Ask which of the last few leaves holds a given pattern."""
    problem, visits = problem_on(board), _certificate(board)[0]
    leaves = [v.node for v in visits if not trees.needs_split(v) and v.bound is not None][-4:]
    if len(leaves) < 2:
        return
    home = leaves[len(leaves) // 2]
    pattern = [*home.ones, *home.subproblem(problem).free[::-1].tolist()][: board.m]

    def fault(ones: tuple[int, ...], zeros: tuple[int, ...]) -> str | None:
        if absent := set(ones) - set(pattern):
            return f"That leaf has {named(absent)} dark, and the pattern has not."
        clash = set(zeros) & set(pattern)
        return f"That leaf has {named(clash)} light, and the pattern has not." if clash else None

    options = [
        Option(label, fault(leaf.ones, leaf.zeros), picture(leaf.ones, leaf.zeros))
        for label, leaf in zip("ABCD", leaves, strict=False)
    ]
    why = "It agrees with all that leaf’s fixed cells. Every pattern, or a moved copy of it, is in some leaf."
    prompt = "Which of these leaves vouches for this pattern?"
    yield choice_question("leaf", prompt, options, why, [picture(pattern)])


def _highest_claim(board: Board) -> Question:
    header, unit = _certificate(board)[1][0], value(board, 1)

    def fault(given: float) -> str:
        if given == optimum(board):
            return f"That is the cost. The file counts in units of {unit:,}."
        claimed = int(given) if given.is_integer() else given
        found = verdict(board, ((0, _text(header | {"bound": claimed})),))
        if found["valid"]:
            return "The verifier accepts that, since it is true. The same tree proves more."
        return f"The verifier refuses that: “{found['reason']}”."

    return number_question(
        "claim",
        f"A pattern of cost {optimum(board):,} exists, and the file counts in units of {unit:,}. What is the "
        "highest bound that any certificate for this board can get past the verifier, in those units?",
        header["bound"],
        "Anything higher is false, since that pattern is cheaper. No evidence can prove what is false.",
        fault,
    )


def _accepted_change(board: Board) -> Question:
    lines, options = _certificate(board)[1], []
    for forgery in (FORGERIES[key] for key in ("drop", "lower", "orbit", "problem")):
        if changes := forgery.change(lines):
            found = verdict(board, tuple(_texts(changes)))
            fault = None if found["valid"] else f"The verifier refuses that: “{found['reason']}”."
            options.append(Option(forgery.story, fault))
    why = (
        "A weaker claim is still true, and the same evidence proves it. It only no longer shows the optimum."
    )
    return choice_question("accepted", "Which change does the verifier accept?", options, why)
