"""What is stored of problems, jobs and their trees.

As in the solver, variables count from 0 and a *cost* is exact and minimised. Floats that stand for bounds,
and `Job.result`, are *values*: the objective as the problem's owner wrote it.
"""

from tai256c_site.jobs.models.job import Job, ListSummary
from tai256c_site.jobs.models.problem import NAME_LENGTH, StoredProblem
from tai256c_site.jobs.models.solutions import StoredClass
from tai256c_site.jobs.models.tree import Node, NodeDetail, Proof, bracket_values
from tai256c_site.jobs.models.work import Installation, Lease, OpenNode, Worker

__all__ = [
    "NAME_LENGTH",
    "Installation",
    "Job",
    "Lease",
    "ListSummary",
    "Node",
    "NodeDetail",
    "OpenNode",
    "Proof",
    "StoredClass",
    "StoredProblem",
    "Worker",
    "bracket_values",
]
