"""The command that estimates the size of a tree before it is searched."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from solver.estimate.survey import SAMPLING, Sampling
from solver.search.options import OPTIONS, Options
from tai256c_site.cli import arguments as arg
from tai256c_site.cli import terminal
from tai256c_site.jobs.display.numbers import duration_text

if TYPE_CHECKING:
    from solver.estimate.estimator import Estimate


@arg.taking(
    arg.flags({name: one for name, one in OPTIONS.items() if one.estimate_flag} | SAMPLING) | arg.LOADING
)
def estimate(
    instance: arg.Instance,
    target: Annotated[str, typer.Option(metavar="VALUE", help="The bound whose tree is estimated.")],
    workers: arg.Workers = None,
    json: arg.Json = False,
    **given: Any,
) -> None:
    """Estimate the nodes and the time that a target takes, by the paper's sampling."""
    from solver.estimate import estimator
    from solver.search.context import Context

    loaded = arg.load_instance(instance, given)
    options = Options.of(order="breadth", target=target, **arg.picked(given, OPTIONS))
    sampling = Sampling.of(given)
    with terminal.stop_on_interrupt() as stop, terminal.progress_line() as show:

        def report(now: "Estimate") -> None:
            depth = len(now["sampled_nodes_per_depth"])
            show(
                f"depth {depth}, {now['sampled_nodes']:,} nodes visited, {now['estimated_nodes']:,} estimated"
            )

        found = estimator.estimate(Context(loaded, options), sampling, workers, report, stop)
    if json:
        terminal.print_json(found)
    elif found["status"] == "target_refuted":
        print(f"The target cannot be proved: a solution has the value {found['best_value_exact']}.")
    else:
        _print_estimate(found)


def _print_estimate(found: "Estimate") -> None:
    kind = "exactly" if found["exact"] else "about" if found["complete"] else "stopped early; so far about"
    repeats = found["repeat_nodes"]
    terminal.print_rows(
        {
            "Nodes": f"{kind} {found['estimated_nodes']:,}",
            "Spread": f"{min(repeats):,} to {max(repeats):,} in {len(repeats)} repeats"
            if repeats[1:]
            else None,
            "Time": f"about {duration_text(found['estimated_seconds'])} on {found['workers']} core(s)",
            "Sampled": f"{found['sampled_nodes']:,} nodes in {duration_text(found['seconds'])}",
        }
    )
