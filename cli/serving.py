"""The command that serves speech."""

import os
import re
from pathlib import Path
from typing import Any

import click

from ..core.threads import start_with_one_blas_thread
from .console import JOBS, PATH, QUIET, Console
from .controls import control_options

_TOKEN_VARIABLE = "VOICEWRIGHT_TOKEN"
_PORT = click.IntRange(0, 65535)


def _token(_context: object, _option: object, value: str | None) -> str | None:
    # click takes an empty variable for none, which would leave the server open.
    token = os.environ.get(_TOKEN_VARIABLE) if value is None else value
    if token is not None and not re.fullmatch("[!-~]+", token):
        raise click.BadParameter(
            f"it, or {_TOKEN_VARIABLE}, is empty or has a space or a character outside ASCII."
        )
    return token


def _origins(_context: object, _option: object, values: tuple[str, ...]) -> list[str]:
    origins = [value.lower().removesuffix("/") for value in values]
    for origin in origins:
        if not re.fullmatch(r"[a-z][a-z0-9+.-]*://[^/*\s]+", origin):
            raise click.BadParameter(
                f"`{origin}` is no origin. Give one like http://localhost:3000."
            )
    return origins


@click.command()
@click.argument("paths", metavar="VOICE...", nargs=-1, required=True, type=PATH)
@click.option(
    "--port", type=_PORT, default=5000, show_default=True, metavar="N", help="0 picks a free one."
)
@click.option("--wyoming-port", type=_PORT, metavar="N", help="Also serve Home Assistant there.")
@click.option("--host", metavar="ADDRESS", help="Open it to a network.  [default: this computer]")
@click.option(
    "--token", metavar="TOKEN", callback=_token,
    help=f"Require it of HTTP clients.  [default: ${_TOKEN_VARIABLE}]",
)  # fmt: skip
@click.option(
    "--max-chars", type=click.IntRange(min=1), default=4096, show_default=True, metavar="N",
    help="Refuse a longer text.",
)  # fmt: skip
@click.option(
    "--max-requests", type=click.IntRange(min=1), default=32, show_default=True, metavar="N",
    help="Refuse more at once.",
)  # fmt: skip
@click.option(
    "--allow-host", multiple=True, metavar="NAME",
    help="Also answer to this name, such as host.docker.internal.",
)  # fmt: skip
@click.option(
    "--allow-origin", multiple=True, metavar="URL", callback=_origins,
    help="Let this site's pages ask, such as http://localhost:3000.",
)  # fmt: skip
@control_options("lexicon")
@JOBS
@QUIET
def serve(paths: tuple[Path, ...], quiet: bool, **options: Any) -> None:
    """Speak for OpenAI and Piper clients, Home Assistant and a browser."""
    start_with_one_blas_thread()
    from ..web.serving import Allowed
    from ..web.speech.server import serve_voices

    hosts = [re.sub(r":\d+$", "", name.lower()) for name in options.pop("allow_host")]
    options["allowed"] = Allowed(hosts, options.pop("allow_origin"))
    source = click.get_current_context().get_parameter_source("port")
    options["is_port_fixed"] = source != click.core.ParameterSource.DEFAULT
    console = Console(quiet)

    def announce(addresses: list[str], names: list[str]) -> None:
        click.echo("\n".join(addresses))
        console.remark(f"Serving {', '.join(names)}. Ctrl-C stops the server.")

    serve_voices(paths, announce, console, **options)
