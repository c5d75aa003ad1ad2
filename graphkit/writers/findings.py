"""The files of an evaluation. They have names of their own, as the layout may not be valid."""

from pathlib import Path

from graphkit.errors import InputError
from graphkit.model.assumptions import assumptions_of
from graphkit.model.plain import json_text, utf8
from graphkit.model.result import FORMAT, EvaluationData, with_ties
from graphkit.model.study import StudyData
from graphkit.writers import summary
from graphkit.writers.figures.layout import layout_figure
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.folder import write_files
from graphkit.writers.formats.result_file import layout_document
from graphkit.writers.formats.spreadsheet import csv_bytes
from graphkit.writers.outputs import check_outputs
from graphkit.writers.tables import cable_rows

FINDINGS_FILES = {
    "evaluation.json": "violations, costs and cables",
    "evaluation.png": "the map",
    "evaluation.csv": "every cable",
}


def save_findings(
    study: StudyData, checked: EvaluationData, folder: Path, source: Path
) -> list[Path]:
    """Write what evaluating the layout in the file `source` found."""

    check_outputs(folder, FINDINGS_FILES, study.input_hashes)
    if source.resolve() in [(folder / name).resolve() for name in FINDINGS_FILES]:
        raise InputError(f"{source}: the findings would replace it. Choose another output folder.")
    document = {
        "format": FORMAT,
        "name": study.name,
        "valid": checked.valid,
        "violations": checked.violations,
        "objective": study.objective,
        "crs": study.site.crs,
        "value": checked.value,
        "costs": checked.costs,
        "energy": checked.energy,
        "ac_check": checked.ac_check,
        "input_hashes": study.input_hashes,
    } | layout_document(checked)
    lines = [summary.validity(checked.violations)]
    if checked.value is None:
        cables = [{"from": start, "to": end} for start, end in checked.layout.edges]
    else:
        cables = cable_rows(with_ties(checked))
        lines.append(summary.priced_line(study.objective, checked.value, study.economics.currency))
    title = f"{source.name} in {study.name}"
    figure = layout_figure(with_ties(checked), assumptions_of(study), title, tuple(lines))
    contents = utf8(json_text(document)), png_bytes(figure), csv_bytes(cables)
    return write_files(folder, dict(zip(FINDINGS_FILES, contents, strict=True)))
