"""The keys by which Windows knows a voice. Programs of 32 and 64 bits each have their own."""

import locale
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

from ... import api
from ...export.sapi5.files import ENGINES

assert sys.platform == "win32"
import winreg  # noqa: E402

_VIEWS = {64: winreg.KEY_WOW64_64KEY, 32: winreg.KEY_WOW64_32KEY}
_AMERICAN_ENGLISH = 0x409


def install(path: Path) -> str:
    """Return what to tell the user."""
    language, name = _language_number(api.load_voice(path).language), _name(path)
    token, server = _keys(path)
    command = [sys.executable, "-P", "-m", "voicewright.cli.sapi5", "speak", str(path)]
    attributes = {"Name": name, "Vendor": "Voicewright", "Language": f"{language:X}"}
    for bits, view in _VIEWS.items():
        values = {
            rf"{server}\InprocServer32": {
                "": str(path.with_name(ENGINES[bits])),
                "ThreadingModel": "Both",
            },
            token: {
                "": name,
                f"{language:X}": name,
                "CLSID": _class_id(path),
                "Command": subprocess.list2cmdline(command),
            },
            rf"{token}\Attributes": attributes | {"Age": "Adult", "Gender": "Neutral"},
        }
        for place, own in values.items():
            with winreg.CreateKeyEx(
                winreg.HKEY_LOCAL_MACHINE, place, 0, winreg.KEY_WRITE | view
            ) as key:
                for value, text in own.items():
                    winreg.SetValueEx(key, value, 0, winreg.REG_SZ, text)
    return f"Installed the voice {name}. Leave this folder where it is."


def uninstall(path: Path) -> str:
    token, server = _keys(path)
    for view in _VIEWS.values():
        for place in (token, server):
            with suppress(FileNotFoundError):
                _delete(place, view)
    return f"Removed the voice {_name(path)}. You may delete this folder."


def _delete(place: str, view: int) -> None:
    """SAPI may have added keys of its own."""
    with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place, 0, winreg.KEY_READ | view) as key:
        children = [winreg.EnumKey(key, n) for n in range(winreg.QueryInfoKey(key)[0])]
    for child in children:
        _delete(rf"{place}\{child}", view)
    winreg.DeleteKeyEx(winreg.HKEY_LOCAL_MACHINE, place, view)


def _name(path: Path) -> str:
    return f"Voicewright {path.stem}"


def _class_id(path: Path) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, _name(path))}}}".upper()


def _keys(path: Path) -> tuple[str, str]:
    """Return that of the voice's token, and that of its COM class."""
    token = rf"SOFTWARE\Microsoft\Speech\Voices\Tokens\Voicewright-{path.stem}"
    return token, rf"SOFTWARE\Classes\CLSID\{_class_id(path)}"


def _language_number(code: str) -> int:
    """Return Windows's number for the language and region, or else for the language."""
    subtags = code.split("-")
    known = {name.lower(): n for n, name in sorted(locale.windows_locale.items(), reverse=True)}
    alike = [n for name, n in known.items() if name.startswith(f"{subtags[0]}_")]
    return known.get("_".join(subtags[:2])) or min(alike, default=_AMERICAN_ENGLISH)
