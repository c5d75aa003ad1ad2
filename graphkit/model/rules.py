"""The keys under `rules`. Each is given its meaning by a file in `graphkit/rules`."""

from collections.abc import Hashable, Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
)

from graphkit.model.section import Section, as_keyword

# The attributes by which a single node or cable gets rules of its own.
NODE_RULE_KEYS = ("substation", "min_feeders", "max_feeders", "substation_mw")
EDGE_RULE_KEYS = ("required", "forbidden", "existing", "cable_type", "configuration", "cost_factor")

Topology = Literal["branched", "strings", "rings", "optional-rings"]


class Rules(Section):
    """What a layout must obey. A substation limit is one number, or a mapping by substation id."""

    min_feeders: NonNegativeInt | dict[str, NonNegativeInt] | None = None
    max_feeders: NonNegativeInt | dict[str, NonNegativeInt] | None = None
    substation_mw: PositiveFloat | dict[str, PositiveFloat] | None = None
    curtailment: bool = False
    clearance_m: NonNegativeFloat = 50
    detours: bool = True
    topology: Annotated[Topology, BeforeValidator(as_keyword)] = "branched"
    ring_rating: Annotated[Literal["normal", "full"], BeforeValidator(as_keyword)] = "normal"
    candidates: Annotated[Literal["auto", "all"], BeforeValidator(as_keyword)] = "auto"
    max_incoming: NonNegativeInt | None = None
    max_span_m: PositiveFloat | None = None
    balanced_feeders: bool = False
    min_angle_deg: float | None = Field(default=None, ge=0, le=180)
    spacing_m: float | None = Field(default=None, ge=0, le=1000)
    max_slope_deg: float | None = Field(default=None, gt=0, lt=90)
    max_cable_types: PositiveInt | None = None

    @property
    def has_rings(self) -> bool:
        """Whether a layout may have ties."""
        return self.topology in ("rings", "optional-rings")

    def limit_at(
        self, substation: Hashable, attributes: Mapping[str, Any], key: str
    ) -> float | None:
        """A substation's own attribute `key`, or else this section's limit for it."""
        if (own := attributes.get(key)) is not None:
            return own
        limit = getattr(self, key)
        return limit.get(str(substation)) if isinstance(limit, dict) else limit
