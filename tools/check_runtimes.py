"""Speak a voice's Piper export in the real runtimes, and compare each length with that of `say`.

It installs them in a folder of their own, and needs npm and a C compiler. The tests cover Piper and
sherpa-onnx 2 from Python.
"""

import asyncio
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from build_wheels import run
from wyoming.audio import AudioChunk, AudioStop
from wyoming.client import AsyncClient
from wyoming.tts import Synthesize

from voicewright import api

HERE = Path(__file__).absolute().parent
INSTALLED = HERE.parent / ".cache/runtimes"
TEXTS = {
    "a word": "Yes",
    "a letter": "B",
    "200 words": "the warm brown rolls are ready " * 33 + "at last.",
    "foreign phonemes": "Llanelli and Bach, said Привет.",
}


def install() -> None:
    run(sys.executable, "-m", "venv", INSTALLED)
    run(INSTALLED / "bin/pip", "install", "--quiet", "wyoming-piper", "sherpa-onnx<2")
    run("npm", "install", "--silent", "--prefix", INSTALLED, "sherpa-onnx@1")
    (sherpa,) = INSTALLED.glob("lib/*/site-packages/sherpa_onnx")
    library = [f"-L{sherpa}/lib", f"-Wl,-rpath,{sherpa}/lib", "-lsherpa-onnx-c-api"]
    run("cc", HERE / "runtimes/speak.c", f"-I{sherpa}/include", *library, "-o", INSTALLED / "speak")


def in_program(command: list[str | Path], model: Path, text: str) -> np.ndarray:
    environment = os.environ | {"NODE_PATH": str(INSTALLED / "node_modules")}
    subprocess.run(
        [*command, model, text, "out.wav"], cwd=model.parent, env=environment, check=True
    )
    return soundfile.read(model.with_name("out.wav"))[0]


async def in_wyoming(model: Path, text: str) -> np.ndarray:
    socket, chunks = model.with_name("socket"), []
    socket.unlink(missing_ok=True)
    command = [INSTALLED / "bin/python", "-m", "wyoming_piper", "--uri", f"unix://{socket}"]
    command += ["--voice", model.stem, "--data-dir", model.parent, "--local-files-only"]
    server = await asyncio.create_subprocess_exec(*command, stderr=subprocess.DEVNULL)
    try:
        while server.returncode is None and not socket.exists():
            await asyncio.sleep(0.1)
        async with AsyncClient.from_uri(f"unix://{socket}") as client:
            await client.write_event(Synthesize(text).event())
            while (event := await client.read_event()) and not AudioStop.is_type(event.type):
                chunks += [event.payload] * AudioChunk.is_type(event.type)
    finally:
        server.terminate()
        await server.wait()
    return np.frombuffer(b"".join(chunks), "<i2") / 32768


def main(path: str = "default") -> None:
    install()
    voice, n_faults = api.load_voice(path), 0
    with tempfile.TemporaryDirectory() as folder:
        api.export(path, Path(folder, "voice"), to="piper")
        (model,) = Path(folder).glob("voice/*.onnx")
        for name, text in TEXTS.items():
            heard = {
                "wyoming-piper": asyncio.run(in_wyoming(model, text)),
                "C": in_program([INSTALLED / "speak"], model, text),
                "WebAssembly": in_program(["node", HERE / "runtimes/speak.js"], model, text),
            }
            for runtime, samples in heard.items():
                share = len(samples) / len(voice.speak(text))
                print(f"{name}, {runtime}: {share:.2f} times as long, RMS {samples.std():.3f}")
                n_faults += not (0.6 < share < 1.6 and samples.std() > 0.02)
    sys.exit(f"{n_faults} failed." if n_faults else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
