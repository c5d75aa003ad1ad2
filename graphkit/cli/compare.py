"""`graphkit compare`."""

from typing import Annotated

import typer

from graphkit.cli import clock, interrupts, options

_SAVING_S, _SAVING_PER_NODE_S = 1.3, 0.002


def compare(
    study_file: options.StudyFile = None,
    example: options.Example = None,
    out: options.Out = None,
    time_limit: options.TimeLimit = 60,
    gap: options.Gap = 0.001,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="M",
            help="Repeat it, or separate names by commas.  "
            "[default: auto, search, mst, esau-williams, sweep; clarke-wright with rings]",
        ),
    ] = None,
    solver: options.Solver = "highs",
    seed: options.Seed = 0,
    threads: options.Threads = None,
    iterations: options.Iterations = None,
) -> None:
    """Run several methods on a study, and set them side by side."""
    from graphkit.cli.live import compiling_announced
    from graphkit.cli.terminal import say, show_files, show_table, warn
    from graphkit.comparison.compare import DEFAULT_METHODS
    from graphkit.comparison.compare import compare as compare_methods
    from graphkit.comparison.comparison import COMPARISON_FILES, HEADS, faults_of, lines_of
    from graphkit.writers import summary
    from graphkit.writers.outputs import check_outputs

    with compiling_announced():
        study = options.chosen_study(study_file, example)
    folder = options.output_folder(out, study)
    check_outputs(folder, COMPARISON_FILES, study.input_hashes)
    say(f"{study.name}: {study.objective} objective, {time_limit:g} s in all", "bold")
    warn(study.warnings)
    names = [name for given in method or [] for name in given.replace(",", " ").split()]
    saving_s = _SAVING_S + _SAVING_PER_NODE_S * len(study.graph)
    interrupts.resume()
    comparison = compare_methods(
        study,
        names or DEFAULT_METHODS,
        time_limit=max(time_limit - clock.elapsed_s() - saving_s, 0.1),
        gap=gap,
        solver=solver,
        seed=seed,
        threads=threads,
        iterations=iterations,
        on_start=lambda label: say(f"{clock.elapsed_s():6.1f} s  {label}"),
    )
    interrupts.hold()

    unit = summary.unit_of(study.objective, study.economics.currency)
    heads = [f"{head} ({unit})" if head == "Value" and unit else head for head in HEADS]
    show_table(heads, lines_of(comparison), words=(0, len(HEADS) - 1))
    if comparison.bound is not None:
        say(f"\nThe best bound is {summary.amount(comparison.bound)}.")
    if faults := faults_of(comparison):
        say("\n" + "\n".join(faults))
    show_files(comparison.save(folder), COMPARISON_FILES)
    if comparison.best is None:
        say("No method found a valid layout.", "red", stderr=True)
        raise typer.Exit(options.NO_VALID_LAYOUT)
