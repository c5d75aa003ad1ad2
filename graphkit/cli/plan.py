"""`graphkit plan`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphkit.cli import options
from graphkit.cli.clock import elapsed_s
from graphkit.errors import InputError
from graphkit.methods.settings import METHODS, PAPER_METHODS

if TYPE_CHECKING:
    from graphkit.api.result import Result

_EXPORTS = {"dxf": "layout.dxf", "orbit": "layout.orbit.csv"}


def plan(
    study_file: options.StudyFile = None,
    example: options.Example = None,
    out: options.Out = None,
    time_limit: options.TimeLimit = 60,
    gap: options.Gap = 0.001,
    method: Annotated[str, typer.Option(metavar="M", help=f"{', '.join(METHODS)}.")] = "auto",
    solver: options.Solver = "highs",
    seed: options.Seed = 0,
    threads: options.Threads = None,
    iterations: options.Iterations = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="An option of the method; may be repeated."),
    ] = None,
    export: Annotated[
        list[str] | None,
        typer.Option(metavar="FORMAT", help="Also write dxf or orbit; may be repeated."),
    ] = None,
    ac_check: options.AcCheck = False,
) -> None:
    """Plan a study's cable layout, and write the results."""
    method_options = dict(map(_key_and_value, option or []))
    exports = _export_files(export or [])
    if method in ("auto", *PAPER_METHODS):
        from graphkit.planning.worker import start_early

        start_early()

    from graphkit.cli.guarded import guarded_plan
    from graphkit.cli.live import compiling_announced
    from graphkit.cli.terminal import say, warn

    with compiling_announced():
        study = options.chosen_study(study_file, example)
    folder = options.output_folder(out, study)
    say(f"{study.name}: {study.objective} objective, method {method}, {time_limit:g} s", "bold")
    warn(study.warnings)
    if _EXPORTS["orbit"] in exports and study.rules.topology != "strings":
        may = "have ties" if study.rules.has_rings else "branch"
        warn([f"ORBIT knows only strings, and this layout may {may}. Set rules.topology: strings."])
    saved = guarded_plan(
        study,
        folder,
        exports,
        time_limit,
        ac_check,
        method=method,
        gap=gap,
        solver=solver,
        seed=seed,
        threads=threads,
        iterations=iterations,
        method_options=method_options,
    )
    _show(saved.result, saved.files)
    warn(warning for warning in saved.result.warnings if warning not in study.warnings)
    # It may be the user's own, so it is not removed as other stale outputs are.
    earlier = [saved.files[0].with_name(name) for name in _EXPORTS.values()]
    warn(
        f"{path} is not from this run."
        for path in earlier
        if path.exists() and path not in saved.files
    )
    if saved.refusals:
        raise InputError(" ".join(saved.refusals))


def _export_files(given: list[str]) -> list[str]:
    formats = dict.fromkeys(" ".join(given).lower().replace(",", " ").split())
    if unknown := [name for name in formats if name not in _EXPORTS]:
        raise InputError(
            f"--export {unknown[0]}: give {' or '.join(_EXPORTS)}. Every other output is written "
            "without asking."
        )
    return [_EXPORTS[name] for name in formats]


def _key_and_value(given: str) -> tuple[str, Any]:
    key, equals, text = (part.strip() for part in given.partition("="))
    if not key or not equals:
        raise InputError(f"--option {given}: write it as KEY=VALUE.")
    try:
        return key.replace("-", "_"), json.loads(text.lower())
    except ValueError:
        return key.replace("-", "_"), text


def _ran_out_of_time(result: Result) -> bool:
    settings = result.settings
    unproven = settings["method"] == "auto" and result.status != "optimal"
    return unproven and elapsed_s() > 0.8 * settings["time_limit"]


def _show(result: Result, written: list[Path]) -> None:
    from graphkit.cli.terminal import say, show_accounts, show_files, show_table
    from graphkit.writers import summary
    from graphkit.writers.outputs import EXPORT_FILES, GEOJSON_FILE, OUTPUT_FILES

    if result.settings.get("interrupted"):
        say("\nStopped early. This is the best layout so far.", "yellow")
    say(f"\n{summary.value_line(result)}: {summary.proof_line(result)}", "bold")
    if all_pairs := summary.all_pairs_line(result):
        say(all_pairs)
    say(summary.farm_line(result))
    for line in summary.siting_lines(result):
        say(line)
    if _ran_out_of_time(result):
        say("A longer --time-limit may find a better layout, or prove this one.")
    if saving := summary.saving_line(result):
        say(saving)
    if result.model_objective is not None:
        say(f"The model's own objective is {summary.amount(result.model_objective)}")
    currency = summary.currency_of(result.assumptions)
    show_accounts(
        result.costs, result.energy, summary.unit_of(result.objective, currency), currency
    )
    for line in summary.ring_lines(result, result.objective, currency):
        say(line)
    show_table(summary.AC_HEADS, summary.ac_lines(result.ac_check), words=(0, 4))
    if fidelity := summary.fidelity_line(result):
        say(fidelity)
    show_files(written, OUTPUT_FILES | EXPORT_FILES)
    if GEOJSON_FILE not in [path.name for path in written]:
        say(f"No {GEOJSON_FILE}: the CRS '{result.crs}' cannot be converted to WGS84.")
