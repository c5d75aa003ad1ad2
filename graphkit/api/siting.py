"""The first stage of a plan whose substations may move."""

import time
from collections.abc import Callable
from typing import Any

from graphkit.api.progress import Progress
from graphkit.api.result_maker import ResultMaker
from graphkit.api.run_method import read_warm_start
from graphkit.api.study import Study
from graphkit.costs.priced import priced_farm
from graphkit.errors import NoLayoutError
from graphkit.methods.settings import Settings
from graphkit.model.ground import polygon_rings
from graphkit.model.plain import labels_of, plain
from graphkit.network.open_water import siting_area
from graphkit.network.routers import positions_of
from graphkit.planning.compilation import Stopwatch
from graphkit.planning.incumbent import Incumbent
from graphkit.planning.siting import SHARE_OF_TIME, SiteSearch, Survey, Trial
from graphkit.problem.feasibility import check_feasible
from graphkit.problem.problem import problem_of

_NOTE = "Choosing where the substations stand."


def sited(
    study: Study,
    settings: Settings,
    began_s: float,
    compiling: Stopwatch,
    on_progress: Callable[[Progress], None] | None,
    warm_start: object,
) -> tuple[ResultMaker, Trial]:
    """The maker of results at the chosen positions, with no layout yet, and the best layout there.

    After Ctrl-C the maker holds that layout, and says that it was interrupted.
    """

    def maker_for(trial: Trial, holds_it: bool) -> ResultMaker:
        maker = ResultMaker(
            trial.study, trial.problem, Incumbent(trial.problem, settings, began_s, compiling)
        )
        maker.siting = _record(study, search.survey, trial, settings.method)
        if holds_it and not study.blocks:
            maker.incumbent.offer(trial.verdict)
        return maker

    def tell() -> None:
        if on_progress and (best := None if study.blocks else search.survey.best):
            on_progress(
                Progress(
                    time.monotonic() - began_s,
                    best.verdict.value,
                    None,
                    _NOTE,
                    lambda: maker_for(best, True).result(),
                )
            )

    def seconds_left() -> float:
        return (
            began_s + SHARE_OF_TIME * settings.time_limit + compiling.granted_s() - time.monotonic()
        )

    start = (
        None if warm_start is None else read_warm_start(study, priced_farm(study), warm_start)[1]
    )
    search, interrupted = SiteSearch(study, settings, seconds_left, tell), False
    try:
        search.run(start)
    except KeyboardInterrupt:
        if study.blocks or not search.survey.best:
            raise
        interrupted = True
    if not (best := search.survey.best):
        check_feasible(study.name, problem_of(study))
        raise NoLayoutError(
            f"{study.name}: no valid layout was found at any position that was tried, though one "
            "may exist. Allow more time, widen siting.area, or relax a rule."
        )
    maker = maker_for(best, interrupted)
    maker.interrupted, maker.timings["siting_s"] = interrupted, time.monotonic() - began_s
    return maker, best


def _record(study: Study, survey: Survey, chosen: Trial, method: str) -> dict[str, Any]:
    """What the result keeps of the search."""
    labels, farm, substations = labels_of(study.graph), chosen.problem.farm, []
    for node in study.siting.substations if study.siting else ():
        given, place = (positions_of(each, [node])[0] for each in (study, chosen.study))
        substations.append(
            {
                "id": labels[node],
                "given": given,
                "chosen": place,
                "export_route": farm.exports.get(farm.ids.index(node)),
                "grid": survey.grids.get(node, []),
                "cell_m": survey.cell_m.get(node, 0.0),
            }
        )
    # The search's price at the given positions would mislead beside blocks or a heuristic.
    is_fair = method in ("auto", "search") and not study.blocks
    given_value = survey.given.verdict.value if survey.given and is_fair else None
    return plain(
        {
            "substations": substations,
            "given_value": given_value,
            "area": polygon_rings(siting_area(study)),
        }
    )
