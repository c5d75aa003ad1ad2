"""`graphkit evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from graphkit.cli import interrupts, options


def evaluate(
    study_file: Annotated[Path, typer.Argument(metavar="STUDY", help="The study's YAML file.")],
    layout_file: Annotated[
        Path,
        typer.Argument(metavar="LAYOUT", help="An edge list, a GIS line layer, or a result."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the findings, a map and the cables here."),
    ] = None,
    ac_check: options.AcCheck = False,
) -> None:
    """Price and check a layout made elsewhere."""
    from graphkit.api.evaluate import evaluate as evaluate_layout
    from graphkit.cli.terminal import say, show_accounts, show_files, show_table, warn
    from graphkit.model.result import with_ties
    from graphkit.writers import summary
    from graphkit.writers.ac_check import ac_warnings
    from graphkit.writers.findings import FINDINGS_FILES, save_findings
    from graphkit.writers.tables import material_rows

    study = options.chosen_study(study_file, None)
    warn(study.warnings)
    checked = evaluate_layout(study, layout_file, ac_check=ac_check)
    interrupts.hold()

    currency = study.economics.currency
    unit = summary.unit_of(study.objective, currency)
    say(f"{layout_file} in {study.name}")
    say(summary.validity(checked.violations), "bold green" if checked.valid else "bold red")
    for violation in checked.violations:
        say(f"  - {violation}")
    if checked.value is None:
        say("\nThe cables do not form a tree, so they have no flows to price.")
    else:
        say(f"\n{summary.priced_line(study.objective, checked.value, currency)}", "bold")
        route_km = sum(km for *_, km in with_ties(checked).edges(data="route_km"))
        say(f"The routes measure {route_km:,.2f} km in plan")
        types = {"cable_types": [{"name": cable.name} for cable in study.cables]}
        show_table(
            ("Type", "Configuration", "Cables", "Cable km"),
            [
                (
                    row["type"] + " (existing)" * row["existing"],
                    row["configuration"],
                    str(row["cables"]),
                    f"{row['length_km']:,.3f}",
                )
                for row in material_rows(with_ties(checked), types)
                if row["cables"]
            ],
            words=(0, 1),
        )
        show_accounts(checked.costs, checked.energy, unit, currency)
        for line in summary.ring_lines(checked, study.objective, currency):
            say(line)
        show_table(summary.AC_HEADS, summary.ac_lines(checked.ac_check), words=(0, 4))
        warn(ac_warnings(checked.ac_check))
    if out is not None:
        show_files(save_findings(study, checked, out, layout_file), FINDINGS_FILES)
    if not checked.valid:
        raise typer.Exit(options.NO_VALID_LAYOUT)
