"""The schemas of a style's file, and of the settings beside effort codebooks."""

from typing import Annotated, Literal

from pydantic import Field

from .settings import Section

_Change = Annotated[float, Field(gt=-100, le=100_000)]


class QualityChanges(Section):
    jitter: _Change = 0
    shimmer: _Change = 0
    hnr: _Change = 0
    hammarberg: _Change = 0
    pe1000: _Change = 0


class StyleFile(Section):
    quality: QualityChanges = QualityChanges()
    duration: float = Field(default=1, ge=0.25, le=4)
    pitch: float = Field(default=0, ge=-18, le=18)
    pitch_range: float = Field(default=1, ge=0, le=3)
    volume: float = Field(default=0, ge=-20, le=20)
    cases: list[str] = Field(default_factory=list)


class EffortFile(Section):
    rule: Literal["rescaled", "ratio"] = "rescaled"
    exponent: float | None = Field(default=None, ge=0, le=20)
    limit_db: float = Field(default=20, ge=0)
