"""Align made speech, whose boundaries are known, with the real Montreal Forced Aligner.

MFA trains a model, and then aligns with that model as it would with a pretrained one. If there is
no `mfa` on the PATH, micromamba, mamba or conda installs one in .cache/mfa.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from voicewright import api
from voicewright.corpus.textgrid import read_alignment

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import spoken, write_speech

_PACKAGES = "montreal-forced-aligner<4", "kaldi=*=cpu*"
_TOLERANCE_S, _MIN_SHARE = 0.02, 0.6


def install(folder: Path) -> None:
    if not (folder / "bin/mfa").exists():
        conda = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
        if not conda:
            sys.exit("MFA comes only from conda-forge. Install micromamba, mamba or conda first.")
        channel = "--override-channels", "-c", "conda-forge"
        subprocess.run([conda, "create", "-y", "-p", folder, *channel, *_PACKAGES], check=True)
    os.environ["PATH"] = f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"


def check(corpus: Path, model: str | None) -> None:
    (stage,) = api.align(corpus, settings={"align.engine": "mfa", "align.mfa_model": model}).stages
    near = []
    for n, (_, true_s) in enumerate(spoken()):
        path = corpus / f"alignments/{corpus.name}/s{n:02}.TextGrid"
        phones = read_alignment(path).phones if path.exists() else ()
        found_s = np.array([np.inf, *(phone.start_s for phone in phones)])
        near += list(np.abs(true_s[:, None] - found_s).min(axis=1) <= _TOLERANCE_S)
    print(
        f"mfa {'align' if model else 'train'}: {stage.computed} aligned, {len(stage.left_out)} "
        f"left out, and {np.mean(near):.0%} of the true boundaries found within 20 ms."
    )
    if stage.left_out or np.mean(near) < _MIN_SHARE:
        sys.exit(f"None may be left out, and {_MIN_SHARE:.0%} must be found.")


def main() -> None:
    if not shutil.which("mfa"):
        install(Path(".cache/mfa").resolve())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["MFA_ROOT_DIR"] = str(folder / "mfa")
        api.init(corpus := folder / "corpus")
        api.ingest(corpus, write_speech(folder / "speech"))
        check(corpus, None)
        check(corpus, "alignments/mfa.zip")


if __name__ == "__main__":
    main()
