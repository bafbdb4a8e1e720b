"""Writing tiers in ELAN's annotation format, EAF 3.0."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from .textgrid import Tier

_TYPE = "default-lt"
_DOCUMENT = {
    "AUTHOR": "",
    # The schema wants a date, and a fixed one lets two exports be compared.
    "DATE": "1970-01-01T00:00:00Z",
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def format_elan(tiers: Mapping[str, Sequence[Tier]], wav: Path) -> str:
    """``tiers`` are by speaker. ELAN has no points, so each lasts its shortest time, 1 ms."""
    root = Element("ANNOTATION_DOCUMENT", _DOCUMENT)
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    urls = {"MEDIA_URL": wav.as_uri(), "RELATIVE_MEDIA_URL": f"./{quote(wav.name)}"}
    SubElement(header, "MEDIA_DESCRIPTOR", urls, MIME_TYPE="audio/x-wav")
    slots, times = SubElement(root, "TIME_ORDER"), list[tuple[int, str]]()
    for speaker, (name, intervals, _) in ((s, tier) for s, own in tiers.items() for tier in own):
        tier = SubElement(
            root, "TIER", LINGUISTIC_TYPE_REF=_TYPE, PARTICIPANT=speaker, TIER_ID=name
        )
        end_ms = 0
        for start_s, end_s, label in (own for own in intervals if own.label):
            start_ms, number = max(round(1000 * start_s), end_ms), len(times) // 2 + 1
            end_ms = max(round(1000 * end_s), start_ms + 1)
            ends = {"TIME_SLOT_REF1": f"ts{2 * number - 1}", "TIME_SLOT_REF2": f"ts{2 * number}"}
            times += zip((start_ms, end_ms), ends.values(), strict=True)
            outer = SubElement(tier, "ANNOTATION")
            inner = SubElement(outer, "ALIGNABLE_ANNOTATION", ends, ANNOTATION_ID=f"a{number}")
            SubElement(inner, "ANNOTATION_VALUE").text = label
    for time_ms, name in sorted(times):
        SubElement(slots, "TIME_SLOT", TIME_SLOT_ID=name, TIME_VALUE=str(time_ms))
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(len(times) // 2)
    SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID=_TYPE, TIME_ALIGNABLE="true")
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub(" ", ElementTree.tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
