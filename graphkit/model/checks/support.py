"""The combinations that a method does not support, each refused by name."""

from graphkit.errors import InputError
from graphkit.model.study import StudyData


def check_supported(study: StudyData, method: str, is_paper: bool = False) -> None:
    """`method` is one of `plan`'s, or the name of another function that takes the study."""
    rules = study.rules
    rings = f"topology: {rules.topology}" if rules.has_rings else None
    if rings and study.blocks:
        raise InputError(
            f"{study.name}: your own blocks are not supported with {rings}, as they are written "
            "against a model of trees. Empty study.blocks, or use edge attributes."
        )
    if method == "clarke-wright" and not rings:
        raise InputError(
            f"{study.name}: the method clarke-wright builds rings. Set rules.topology to rings or "
            "optional-rings, or use esau-williams."
        )
    limits_types = (rules.max_cable_types or len(study.cables)) < len(study.cables)
    lacking = [rings, "max_cable_types" if limits_types else None]
    if is_paper and study.economics.branch_cost and study.objective != "length":
        lacking.append("branch_cost")
    if (is_paper or method == "build_model") and any(lacking):
        raise InputError(
            f"{study.name}: {'the method ' * is_paper}{method} does not support "
            f"{' or '.join(filter(None, lacking))}. Plan with the method auto, or remove that."
        )
