"""The names of the context features that come from a parse."""

from ..labels.positions import SIDES

LEVELS = (1, 2, 3)
CONSTITUENCY_FIELDS = (
    "part_of_speech",
    *(f"constituent_{level}" for level in LEVELS),
    *(f"place_in_constituent_{level}{side}" for level in LEVELS for side in SIDES),
)
RELATION_FIELDS = (*(f"relation_{level}" for level in LEVELS), "relation_class")
ARC_FIELDS = (
    "children", "arcs_to_previous", "arcs_to_next", *(f"words_to_head_{level}" for level in LEVELS)
)  # fmt: skip
SYNTAX_FIELDS = {"constituency": CONSTITUENCY_FIELDS, "dependency": (*RELATION_FIELDS, *ARC_FIELDS)}
