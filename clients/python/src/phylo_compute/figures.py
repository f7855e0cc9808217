"""Figures of trees, which a notebook shows."""
from __future__ import annotations

import contextlib
import os
import subprocess
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _inputs, _local, _sketch
from . import messages_pb2 as pb
from ._channel import Channel
from ._inputs import PathLike
from .errors import InputError, PhyloError


@dataclass(frozen=True)
class Figure:
    """A drawn tree."""

    #: "svg", "pdf" or "png".
    format: str
    content: bytes = field(repr=False)
    #: A few sentences that say what it shows.
    caption: str
    message: pb.DrawResponse = field(repr=False, compare=False)

    @classmethod
    def of(cls, message: pb.DrawResponse) -> Figure:
        kind = "pdf" if message.pdf else "png" if message.png else "svg"
        return cls(kind, message.pdf or message.png or message.svg.encode() + b"\n", message.caption, message)

    def save(self, path: PathLike) -> None:
        if format_of(path) != self.format:
            raise InputError(f"{path}: this figure is {self.format.upper()}. Give that path to draw as `out`.")
        Path(path).expanduser().write_bytes(self.content)

    def _repr_svg_(self) -> str | None:
        return self.message.svg or None

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        # At its printed size, however many pixels it has.
        return (self.content, {"width": round(self.message.width_mm * 96 / 25.4)}) if self.message.png else None

    def _repr_pdf_(self) -> bytes | None:
        return self.message.pdf or None


class Svg(str):
    """The text of an SVG file, which a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return str(self)


class Origin:
    """The server that a result came from. It keeps no server alive, and is not pickled with the result."""

    def __init__(self, channel: Channel | None = None) -> None:
        self._channel = None if channel is None else weakref.ref(channel)

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, ()

    def svg(self, tree: pb.InputFile, title: str) -> Svg:
        """Drawn by that server, or else by the phylo command. Without either it is a plain sketch."""
        channel = self._channel() if self._channel else None
        if channel is not None:
            # A closed channel raises ValueError.
            with contextlib.suppress(PhyloError, ValueError):
                return Svg(channel.call("Draw", pb.DrawRequest(tree=tree, title=title), is_patient=False).svg)
        content = tree.content or tree.text.encode()
        if program := _local.find(None):
            words = [program, "draw", "--tree", "-", "--quiet", *([f"--title={title}"] if title else [])]
            drawn = subprocess.run(words, input=content, capture_output=True)
            if drawn.returncode == 0:
                return Svg(drawn.stdout.decode().rstrip())

            # Any other failure is that of a release without the command.
            if (cause := drawn.stderr.decode().strip()).startswith("error: standard input"):
                raise InputError(cause.replace("error: standard input", tree.name, 1))
        return Svg(_sketch.svg(content.decode("utf-8-sig"), title))


def draw(tree: _inputs.Trees, caption: str = "", *, out: PathLike | None = None, **options: Any) -> Svg:
    """Any tree as SVG, with no client at hand. `out` and the options are those of `Client.draw`, and need the phylo
    command. The caption stands above the tree."""
    if out is None and not options:
        return getattr(tree, "_origin", Origin()).svg(_inputs.trees(tree), caption)

    from .client import Client
    options = {"title": caption, **options}
    if out is None and options.get("format", "svg") != "svg":
        raise InputError("This gives SVG. For another format give `out`, or use Client.draw.")
    with Client.local() as client:
        figure = client.draw(tree, out, **options)
        if figure.format != "svg":
            return Svg(client._call("draw", tree=tree, **options | {"format": "svg", "dpi": None}).svg)
        return Svg(figure.message.svg)


def format_of(path: PathLike) -> str:
    ending = os.path.splitext(path)[1].lower()
    if ending not in (".svg", ".pdf", ".png"):
        raise InputError(f"{path}: the name must end in .svg, .pdf or .png.")
    return ending[1:]
