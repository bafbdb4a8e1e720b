"""Dataclasses that are quick to define, for the modules that a first sentence waits for."""

from dataclasses import Field, dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field, Field))
def record(cls: type[T]) -> type[T]:
    """As ``dataclass(frozen=True)``, but only mypy refuses a change.

    That compiles six methods for each class, which came to an eighth of the time to a first
    sentence. This compiles one.
    """
    made: Any = dataclass(cls, eq=False, repr=False)
    values = attrgetter("__class__", *(own.name for own in fields(made) if own.compare))
    made.__eq__ = lambda self, other: type(self) is type(other) and values(self) == values(other)
    made.__hash__ = lambda self: hash(values(self))
    made.__repr__ = _describe
    return cls


def _describe(self: Any) -> str:
    shown = (f"{own.name}={getattr(self, own.name)!r}" for own in fields(self) if own.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
