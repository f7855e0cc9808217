"""A private server in a child process."""
from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
import weakref
from typing import Any

from .errors import PhyloError

_LISTENING = "Listening on "


class LocalServer:
    """It has a free loopback port, a temporary folder, and a token that keeps the machine's other users out."""

    def __init__(self, command: str | os.PathLike[str] | None, flags: dict[str, Any]) -> None:
        program = find(command)
        if program is None:
            raise PhyloError(
                "The phylo command was not found. Put it on PATH, or name it in `command` or PHYLO_COMMAND."
            )
        folder = tempfile.mkdtemp(prefix="phylo-")
        processes: list[subprocess.Popen[str]] = []
        self.close = weakref.finalize(self, _stop, processes, folder)
        made = subprocess.run([program, "token", "create", "--user", "local", "--admin", "--data", folder],
                              capture_output=True, text=True)
        self.token = made.stdout.strip()
        if made.returncode != 0:
            self.close()
            raise PhyloError(f"The server did not start: {made.stderr.strip()}")
        options = [word for name, value in flags.items() for word in ("--" + name.replace("_", "-"), str(value))]
        with open(os.path.join(folder, "log"), "w+", encoding="utf-8") as log:
            # It stops when its standard input closes, so it ends with this process however that ends.
            # A session of its own keeps it from the Ctrl-C that is meant for one call.
            process = subprocess.Popen(
                [program, "serve", "--listen", "127.0.0.1:0", "--data", folder, "--until-stdin-closes", *options],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True, start_new_session=True)
            processes.append(process)
            line = process.stdout.readline() if process.stdout else ""
            if not line.startswith(_LISTENING):
                process.wait()
                log.seek(0)
                cause = log.read().strip()
                self.close()
                raise PhyloError(f"The server did not start: {cause}")
        self.address = line[len(_LISTENING):].strip()


def find(command: str | os.PathLike[str] | None) -> str | None:
    return shutil.which(os.fspath(command or os.environ.get("PHYLO_COMMAND") or "phylo"))


def _stop(processes: list[subprocess.Popen[str]], folder: str) -> None:
    # Its jobs are about to be deleted, so there is nothing to wait for.
    for process in processes:
        process.kill()
        process.communicate()
    shutil.rmtree(folder, ignore_errors=True)
