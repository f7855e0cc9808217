"""Turns what users hold (paths, dicts, Biopython and DendroPy objects) into request messages."""
from __future__ import annotations

import csv
import difflib
import io
import itertools
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Iterable, Mapping, Union

from . import messages_pb2 as pb
from .errors import InputError

PathLike = Union[str, "os.PathLike[str]"]

#: A file or a folder of genes; text or bytes; names mapped to sequences; a Biopython alignment or list of
#: records; a DendroPy matrix; what `upload` returned; or a list of any of those, one for each gene.
Msa = Union[PathLike, bytes, Mapping[str, Any], pb.Alignment, Iterable[Any]]

#: A file, Newick text, a Result, a Biopython or DendroPy tree, or a list of those.
Trees = Any

_ALIGNMENT_ENDINGS = {"fa", "fas", "fasta", "fna", "faa", "fst", "afa", "mfa", "phy", "phylip", "nex", "nexus",
                      "nxs", "aln", "clw", "sto", "stk", "sth"}

_OTHER_FILES = {"model_definitions", "site_frequencies", "reference", "mask"}

_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Source:
    """A file to send, which is on disk or in memory."""

    name: str
    content: Path | bytes

    def open(self) -> IO[bytes]:
        return self.content.open("rb") if isinstance(self.content, Path) else io.BytesIO(self.content)

    @property
    def size(self) -> int:
        return self.content.stat().st_size if isinstance(self.content, Path) else len(self.content)

    def inline(self) -> pb.InputFile:
        with self.open() as file:
            return pb.InputFile(name=self.name, content=file.read())


def alignments(msa: Msa) -> list[Source | pb.Alignment]:
    """One entry for each gene."""
    given: Any = msa
    if isinstance(given, pb.Alignment):
        return [given]
    if isinstance(given, bytes):
        return [Source("", given)]
    if isinstance(given, str) and "\n" in given:
        return [Source("", given.encode())]
    if isinstance(given, (str, os.PathLike)):
        return [Source(path.name, path) for path in _files_of(Path(given).expanduser())]
    if hasattr(given, "taxon_namespace"):
        return [_fasta((taxon.label, given[taxon].symbols_as_string()) for taxon in given)]
    if isinstance(given, Mapping):
        return [_fasta((name, getattr(row, "seq", row)) for name, row in given.items())]
    if hasattr(given, "coordinates"):
        return [_fasta((record.id, given[row]) for row, record in enumerate(given.sequences))]
    if not isinstance(given, Iterable):
        raise InputError(f"A {type(given).__name__} is not an alignment.")
    items = list(given)
    if items and all(hasattr(item, "seq") for item in items):
        return [_fasta((record.id, record.seq) for record in items)]
    return [gene for item in items for gene in alignments(item)]


def trees(given: Trees) -> pb.InputFile:
    if isinstance(given, os.PathLike) or (isinstance(given, str) and not _is_tree_text(given)):
        return _file(given).inline()
    return pb.InputFile(name="tree", text=newick(given))


def newick(tree: Any) -> str:
    if isinstance(tree, str) and _is_tree_text(tree):
        return tree
    if isinstance(tree, (str, os.PathLike)):
        return Path(tree).read_text(encoding="utf-8-sig")
    if hasattr(tree, "newick"):
        return str(tree.newick)
    if hasattr(tree, "as_string"):
        return str(tree.as_string(schema="newick", preserve_spaces=True))
    if hasattr(tree, "root"):
        return _biopython_newick(tree.root)
    if not isinstance(tree, Iterable):
        raise InputError(f"A {type(tree).__name__} is not a tree.")
    return "\n".join(newick(one) for one in tree)


def partitions(given: PathLike) -> pb.InputFile:
    is_text = isinstance(given, str) and "=" in given and not os.path.exists(given)
    if is_text:
        return pb.InputFile(name="partitions", text=_with_numbers(str(given), Path()))
    file = _file(given).inline()

    # Bytes that are not UTF-8 come back as they were.
    text = _with_numbers(file.content.decode(errors="surrogateescape"), Path(given).expanduser().parent)
    return pb.InputFile(name=file.name, content=text.encode(errors="surrogateescape"))


def model(given: str) -> str:
    """A model string with the numbers of any files that it names, or the text of the file that it is."""
    path, plus, modifiers = given.partition("+")
    if "." in path and os.path.isfile(path) and (numbers := _numbers(Path(path))):
        # IQ-TREE's file for DNA has the upper triangle, where PAML's has the lower.
        name = "GTR" if len(numbers) == 10 else "PROTGTR"
        numbers[2:4] = numbers[3:1:-1] if name == "GTR" else numbers[2:4]
        return _term(name, numbers) + _with_numbers(plus + modifiers, Path())
    if "." in given and os.path.isfile(given):
        return _with_numbers(Path(given).read_text(encoding="utf-8-sig").strip(), Path(given).parent)
    return _with_numbers(given, Path())


def fields(message: Any) -> dict[str, tuple[Any, Any]]:
    """Each field that an option can set, with its message: `message` itself first, and then those within it."""
    found = {field.name: (message, field) for field in message.DESCRIPTOR.fields
             if field.message_type in (None, pb.InputFile.DESCRIPTOR)}
    for field in message.DESCRIPTOR.fields:
        if field.name not in found and hasattr(part := getattr(message, field.name), "DESCRIPTOR"):
            found = fields(part) | found
    return found


def apply(options: Mapping[str, Any], request: Any) -> None:
    """Puts each keyword argument in the field of its name, as the command line does with flags."""
    known = fields(request)
    for key, value in options.items():
        name = {"evict": "eviction", "engine": "engine_kind"}.get(key, key)
        if name not in known:
            near = difflib.get_close_matches(key, known, n=1)
            raise TypeError(f"There is no option {key!r}." + (f" Did you mean {near[0]!r}?" if near else ""))
        if name == "tree" and "start_kind" in known and isinstance(value, str) and value in ("parsimony", "random"):
            name = "start_kind"
        elif name == "bootstrap" and value == "auto":
            name, value = "autostop", True
        if value is not None:
            _set(*known[name], model(value) if name == "model" else value)


def _set(message: Any, field: Any, value: Any) -> None:
    held = getattr(message, field.name)
    if field.message_type is not None:
        file = (partitions(value) if field.name == "partitions"
                else _table(value) if field.name == "metadata"
                else _text(field.name, value) if field.name in _OTHER_FILES
                else trees(value))
        (held.add() if hasattr(held, "add") else held).CopyFrom(file)
    elif field.enum_type is not None:
        # By its word on the command line: "fast" for STRATEGY_FAST.
        first, *values = field.enum_type.values
        numbers = {each.name[len(first.name) - len("UNSPECIFIED"):].lower(): each.number for each in values}
        if value.lower() not in (*numbers, "auto", "lookahead"):
            raise InputError(f"{field.name} takes {', '.join(numbers)}, not {value!r}.")
        setattr(message, field.name, numbers.get(value.lower(), 0))
    elif hasattr(held, "extend"):
        held.extend([value] if isinstance(value, str) else value)
    else:
        try:
            setattr(message, field.name, str(value) if field.type == field.TYPE_STRING else value)
        except (TypeError, ValueError) as error:
            raise InputError(f"{field.name}={value!r}: {error}") from None


def _text(name: str, given: PathLike) -> pb.InputFile:
    """A file, or its text."""
    return pb.InputFile(name=name, text=given) if isinstance(given, str) and "\n" in given else _file(given).inline()


def _table(given: Any) -> pb.InputFile:
    """A file, its text, a DataFrame, or each column's values by taxon."""
    if isinstance(given, Mapping):
        if not all(isinstance(column, Mapping) for column in given.values()):
            raise InputError("A dict of metadata has a dict for each column, as in {'host': {'A': 'bat'}}.")
        text = io.StringIO()
        taxa = dict.fromkeys(taxon for column in given.values() for taxon in column)
        csv.writer(text).writerows([["", *given], *([taxon, *(column.get(taxon) for column in given.values())]
                                                    for taxon in taxa)])
        given = text.getvalue()
    return _text("metadata", given.to_csv() if hasattr(given, "to_csv") else given)


def _with_numbers(text: str, folder: Path) -> str:
    """Puts each file's numbers in place of its path in GTR{path} and +FU{path}, since a server opens no path."""
    def inline(term: re.Match[str]) -> str:
        name, path = term[1], term[2].strip()
        found = [file for file in (folder / path, Path(path)) if os.path.isfile(file)]
        is_path = not all(map(_NUMBER.fullmatch, re.split(r"[\s,/]+", path)))
        return _term(name, _numbers(found[0])) if found and is_path and name.upper() not in ("M", "MI") else term[0]

    return re.sub(r"\b(\w+)\{([^{}\n]+)\}", inline, text) if "{" in text else text


def _numbers(file: Path) -> list[str]:
    """Those that a file starts with. Notes may follow them."""
    words = re.findall(r"[^\s;]+|;", file.read_text(encoding="utf-8-sig", errors="replace"))
    numbers = list(itertools.takewhile(_NUMBER.fullmatch, words))

    # Rates may stand alone, so a frequency such as 0,3 must not pass for the start of the notes.
    stop = words[len(numbers)] if len(numbers) < min(len(words), 210) else ""
    if _NUMBER.fullmatch(stop.replace(",", "").lstrip("-")):
        raise InputError(f"{file}: {stop!r} is not a rate or a frequency. Write decimal points, and no negative value.")
    return numbers


def _term(name: str, numbers: list[str]) -> str:
    if name.upper() in ("PROTGTR", "GTR20"):
        # RAxML 8's file has the whole square, and the notes in PAML's may start with numbers.
        lower = [(row, column) for row in range(20) for column in range(row)]
        if len(numbers) >= 420 and all(float(numbers[20 * i + j]) == float(numbers[20 * j + i]) for i, j in lower):
            numbers = [numbers[20 * i + j] for i, j in lower] + numbers[400:]
        numbers = numbers[:210]
    return f"{name}{{{'/'.join(numbers)}}}"


def _is_tree_text(text: str) -> bool:
    return text.lstrip().upper().startswith(("(", "[", "#NEXUS")) and not os.path.exists(text)


def _biopython_newick(root: Any) -> str:
    # Biopython's own writer rounds lengths to five places, and escapes quotes in a way that Newick lacks.
    parts: list[str] = []
    pending: list[Any] = [";", root]
    while pending:
        clade = pending.pop()
        if isinstance(clade, str):
            parts.append(clade)
            continue
        label = _inner_label(clade) if clade.clades else str(clade.name)
        name = "'" + label.replace("'", "''") + "'" if label or not clade.clades else ""
        pending.append(name + ("" if clade.branch_length is None else f":{float(clade.branch_length)!r}"))
        for index, child in enumerate(reversed(clade.clades)):
            pending += ["," if index else ")", child]
        pending += ["("] if clade.clades else []
    return "".join(parts)


def _inner_label(clade: Any) -> str:
    # PhyloXML's clades have several confidences, and those of `to_biopython` a dict.
    values = list(clade.confidences) if hasattr(clade, "confidences") else [clade.confidence]
    if isinstance(support := getattr(clade, "support", None), dict) and values[:1] and values[0] in support.values():
        values = list(support.values())
    return "/".join(f"{float(value):g}" for value in values if value is not None) or str(clade.name or "")


def _fasta(rows: Iterable[tuple[Any, Any]]) -> Source:
    lines = []
    for name, sequence in rows:
        text = "".join(sequence) if isinstance(sequence, (list, tuple)) else str(sequence)
        if len(str(name).splitlines()) != 1 or ">" in text:
            raise InputError(f"Taxon {name!r}: a name must be one line, and a sequence cannot hold '>'.")
        lines.append(f">{name}\n{text}\n")
    return Source("", "".join(lines).encode())


def _file(given: PathLike) -> Source:
    path = Path(given).expanduser()
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    return Source(path.name, path)


def _files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        _file(path)
        return [path]
    files = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))

    # As on the command line: where some files are named as alignments, the others are notes, trees or results.
    known = [file for file in files
             if re.sub(r"\.(gz|xz|zst)$", "", file.name.lower()).rpartition(".")[2] in _ALIGNMENT_ENDINGS]
    return known or files
