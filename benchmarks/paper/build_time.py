"""How long the paper's models take to build: `python -m benchmarks.paper.build_time`."""

import time

import graphkit as gk
from benchmarks.paper.runs import study_path
from benchmarks.paper.tables import markdown
from formulations.paper.losses import Chords, Exact, Tangent
from formulations.paper.model import paper_model
from graphkit.methods.paper.network import paper_network
from graphkit.problem.problem import problem_of


def build_table():
    """From case B1's priced candidates to the solver's matrix, once each."""
    problem, rows = problem_of(gk.load_study(study_path("B1"))), []
    rating_mw = problem.farm.nameplate_mw[0]
    ways = {
        "apwl": Chords(rating_mw),
        "apwl, no segment binaries": Chords(rating_mw, segment_binaries=False),
        "miqp": Exact(),
        "taylor": Tangent(rating_mw),
    }
    for name, losses in ways.items():
        began, used = time.perf_counter(), time.process_time()
        matrices = paper_model(paper_network(problem), losses).matrices
        seconds = f"{time.perf_counter() - began:.2f}", f"{time.process_time() - used:.2f}"
        integers = ((matrices.vtypes != "C") & (matrices.ub > 0)).sum()
        sizes = [*matrices.A.shape, integers, matrices.A.nnz]
        rows.append([name, *(f"{size:,}" for size in sizes), *seconds])
    heads = ["model of B1", "rows", "columns", "binaries", "non-zeros", "build, s", "CPU, s"]
    return markdown(heads, rows)


if __name__ == "__main__":
    print(build_table())
