"""Shows a job's progress: a tqdm bar where that is installed, and one rewritten line otherwise."""
from __future__ import annotations

import sys
from typing import Any, Callable, Union

from .results import Job

#: True, False, or a function that is given the job at every change. None shows a bar on a terminal or in a notebook.
Progress = Union[bool, Callable[[Job], None], None]


class Bar:
    def __init__(self, progress: Progress) -> None:
        self._callback = progress if callable(progress) else None
        self._shown = progress is True or (progress is None and ("ipykernel" in sys.modules or sys.stderr.isatty()))
        self._bar: Any = None
        if self._shown:
            try:
                from tqdm.auto import tqdm

                # A search ends when it stops gaining, so there is no total.
                self._bar = tqdm(bar_format="{desc} [{elapsed}]")
            except ImportError:
                pass

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        elif self._shown:
            print(file=sys.stderr)

    def update(self, job: Job) -> None:
        step = job.message.progress
        where = f"{step.round} of {step.total}" if step.total else f"round {step.round}"
        state = f"{step.phase}, {where}" if job.state == "running" and step.phase else job.state
        text = f"{job.name}: {state}"
        text += f", log-likelihood {step.log_likelihood:.3f}" if step.HasField("log_likelihood") else ""
        if self._callback is not None:
            self._callback(job)
        elif self._bar is not None:
            self._bar.set_description_str(text)
        elif self._shown:
            print(f"\r{text:79}", end="", file=sys.stderr, flush=True)
