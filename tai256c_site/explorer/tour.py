"""A short guided tour of a search. Its stops are worked out from the stored nodes, so any job has one."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize

from solver.model.numbers import count_text
from solver.search.node import Decision
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.display.drawing import has_only_plan
from tai256c_site.jobs.display.numbers import duration_text, value_text
from tai256c_site.jobs.display.standing import Standing, status_of
from tai256c_site.jobs.models import Job, Node

BOUNDED = (Decision.BRANCHED, Decision.PRUNED)  # other nodes may be closed before their group is worked out


class Stop(NamedTuple):
    """One stop of the tour.

    `number` is the node to select. `shows` is what its picture has: orbits, fractional or solution.
    """

    title: str
    text: str
    number: int
    shows: str


def stops(job: Job) -> list[Stop]:
    """List the tour's stops. One is left out if the tree has nothing of its kind."""
    nodes, standing = job.nodes.select_related("detail").order_by("number"), serializers.standing(job)
    if (root := nodes.first()) is None:
        return []
    return [
        _root(job, root, standing),
        *_symmetry_ends(root, nodes),
        *_pruning(job, nodes),
        *_dead_end(job, nodes),
        *_solution(job, nodes, standing),
        *_last_leaf(job, nodes, standing),
    ]


def _root(job: Job, root: Node, standing: Standing) -> Stop:
    order, size = root.to_visit().group_order, root.orbit_size
    symmetries = f"The problem has {count_text(order, grouped=True)} symmetries"
    if root.decision != Decision.BRANCHED:
        text = f"The search begins here, and this one node settles it. {standing.headline}"
        return Stop("The root", f"{symmetries}. {text}" if order > 1 else text, root.number, "orbits")
    if size == 1:
        text = (
            "The search begins here, and its bound falls short. So it branches on one "
            "variable: the left child fixes it to 1, and the right child to 0."
        )
        return Stop("The first branching", text, root.number, "fractional")
    members = f"all {size:,} variables" if size == job.problem.size else f"the {size:,} outlined variables"
    if size < job.problem.size and has_only_plan(job.context.problem):
        members = f"the outlined placement and {size - 1:,} more"
    text = (
        f"{symmetries}. They move {members} onto each other, so these form one orbit. If any of them is 1, "
        "we may assume that the first is: that is the left child. The right child sets them all to 0."
    )
    return Stop("The first orbit", text, root.number, "orbits")


def _symmetry_ends(root: Node, nodes: QuerySet) -> Iterator[Stop]:
    order = root.to_visit().group_order
    if order > 1 and (node := nodes.filter(decision__in=BOUNDED, detail__group_order="1").first()):
        text = (
            "A symmetry is of use only while it keeps the fixed variables as they are. Here, at depth "
            f"{node.depth}, only the identity is left of the {count_text(order, grouped=True)}. Every orbit "
            "is now a single variable, so bounds must do the work."
        )
        yield Stop("Symmetry runs out", text, node.number, "fractional")


def _pruning(job: Job, nodes: QuerySet) -> Iterator[Stop]:
    pruned = nodes.filter(decision=Decision.PRUNED)
    pruned = pruned.filter(cost__lt=job.context.problem.impossible_cost).exclude(detail__cutoff=None)
    if node := pruned.exclude(lower=None).first() or pruned.first():
        bound, cutoff = (value_text(job.context.problem.value(c)) for c in (node.cost, node.detail.cutoff))
        total = sum(level[Decision.PRUNED] for level in job.levels)
        text = (
            f"This node’s bound, {bound}, reaches {cutoff}, the value that it had to reach. So none of its "
            f"solutions needs a look, and nothing grows below it. "
            f"The search pruned {total:,} node{pluralize(total)}."
        )
        yield Stop("A pruning", text, node.number, "fractional")


def _dead_end(job: Job, nodes: QuerySet) -> Iterator[Stop]:
    if job.problem.may_have_rows and (
        node := nodes.filter(decision=Decision.INFEASIBLE, depth__gt=0).first()
    ):
        text = (
            "Each variable that is fixed can force others through the constraints. Here they leave no "
            "solution, so the node closes without a bound."
        )
        yield Stop("A dead end", text, node.number, "orbits")


def _solution(job: Job, nodes: QuerySet, standing: Standing) -> Iterator[Stop]:
    """Stop at the first node by which the best solution was known.

    A node's cutoff tells that, unless a target, an allowed gap or a list sets it. The history then does.
    """
    if job.best is None or standing.best_value is None:
        return
    if job.context.target is None and not job.context.options.gap and not job.context.lists:
        node = nodes.filter(detail__cutoff=job.context.cutoff(job.best)).first()
    else:
        best = float(Fraction(standing.best_value))
        node = nodes.filter(number=next((point[1] for point in job.history if point[3] == best), 0)).first()
    if node is None:
        return
    when = f"By this node, after {duration_text(node.at)}," if node.path else "Already at the root,"
    text = f"{when} the search had the solution shown here, of value {value_text(standing.best_value)}."
    optimal = standing.stated_bound == standing.best_value
    if later := job.visited - node.number:
        text += f" The {later:,} later node{pluralize(later)} found nothing better"
        text += ": finding it is only half of a proof." if optimal else "."
    yield Stop("The optimum found" if optimal else "The best solution", text, node.number, "solution")


def _last_leaf(job: Job, nodes: QuerySet, standing: Standing) -> Iterator[Stop]:
    if job.visited > 1 and (node := nodes.exclude(decision=Decision.BRANCHED).last()):
        status = standing.claim["status"] if standing.claim else standing.status
        covered = status_of(status).closes_tree or not job.unvisited
        text = f"This is the last leaf that the search closed, after {duration_text(node.at)}. "
        if covered and job.best is not None:
            copies = ", or a symmetric copy of it," if nodes[0].to_visit().group_order > 1 else ""
            text += f"Every solution{copies} now lies in a closed leaf. "
        text += f"{standing.headline} {standing.list_headline}".strip()
        yield Stop("The last leaf", text, node.number, "fractional")
