"""Wyoming's events on the wire: a line of JSON, then any more JSON, then any payload."""

import asyncio
import json
from typing import Any

from pydantic import ConfigDict, Field

from ...core.errors import InputError
from .requests import Fields, parse_request


class _Header(Fields):
    type: str
    data: dict[str, Any] = Field(default_factory=dict)
    data_length: int = Field(0, ge=0)
    payload_length: int = Field(0, ge=0)


class _Data(Fields):
    model_config = ConfigDict(extra="allow")


async def read_event(reader: asyncio.StreamReader, max_bytes: int) -> tuple[str, dict[str, Any]]:
    """Return the type and the data, or raise EOFError. No event that we answer has a payload."""
    too_large = InputError(f"An event may have {max_bytes:,} bytes at most. Send less at a time.")
    try:
        header = parse_request(_Header, await reader.readuntil())
    except asyncio.LimitOverrunError:
        raise too_large from None
    if header.data_length + header.payload_length > max_bytes:
        raise too_large
    more = parse_request(_Data, await reader.readexactly(header.data_length) or b"{}")
    await reader.readexactly(header.payload_length)
    return header.type, header.data | (more.model_extra or {})


def event(kind: str, data: dict[str, Any] | None = None, payload: bytes = b"") -> bytes:
    content = json.dumps(data or {}).encode()
    header = {"type": kind, "data_length": len(content)}
    header |= {"payload_length": len(payload)} if payload else {}
    return b"".join([json.dumps(header).encode(), b"\n", content, payload])
