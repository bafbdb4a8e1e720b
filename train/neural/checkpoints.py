"""Checkpoints, from which a training that was stopped resumes."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.archive import DAMAGE_ERRORS, read_archive, write_archive
from .optimiser import TrainingState

_ARRAYS = ("weights", "momentum", "spread", "average", "best")


@dataclass(frozen=True)
class Checkpoints:
    """One file for each network. ``identity`` stands for all that the training depends on."""

    folder: Path
    identity: str

    def save(self, name: str, state: TrainingState) -> None:
        header = {"identity": self.identity, "step": state.step, "history": state.history}
        arrays = {key: getattr(state, key) for key in _ARRAYS}
        write_archive(self.folder / name, header, arrays, compress=False, durable=False)

    def load(self, name: str) -> TrainingState | None:
        """One that is missing, damaged or of another training is as good as none."""
        with suppress(FileNotFoundError, *DAMAGE_ERRORS):
            header, arrays = read_archive(self.folder / name)
            if header["identity"] == self.identity:
                history = [(step, loss) for step, loss in header["history"]]
                own = {key: arrays[key] for key in _ARRAYS}
                return TrainingState(**own, step=header["step"], history=history)
        return None
