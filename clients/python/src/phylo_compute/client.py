"""The blocking client."""
from __future__ import annotations

import contextlib
import hashlib
import os
import uuid
import warnings
from pathlib import Path
from typing import Any, Iterator

from . import _inputs
from . import messages_pb2 as pb
from ._channel import Channel, Scope
from ._inputs import Msa, PathLike, Source, Trees
from ._local import LocalServer
from ._progress import Bar, Progress
from ._storage import Storage
from .errors import CancelledError, InputError, NotFoundError, PhyloError, PhyloWarning
from .figures import Figure, Origin, format_of
from .results import Genes, Job, Result, Simulation

_CHUNK_BYTES = 1 << 20

# Anything larger is uploaded once, and then named by its id.
_INLINE_BYTES = 1 << 18

_KINDS = pb.AnalysisRequest.DESCRIPTOR.fields_by_name


class Client(Storage):
    """A connection to a Phylo Compute server. It may be shared between threads.

    Analyses take their command's flags as keyword arguments, such as `partitions`, `threads` or `global_level`.
    """

    def __init__(self, address: str | None = None, *, token: str | None = None, ca: PathLike | None = None,
                 patience: float = 600) -> None:
        """
        address: A URL; a bare host:port is http on loopback and https elsewhere.
            The default is PHYLO_SERVER, or 127.0.0.1:50051.
        token: The default is PHYLO_TOKEN.
        ca: A PEM certificate to trust in place of the system's.
        patience: For how many seconds a server that has answered before may be out of reach.
        """
        address = address or os.environ.get("PHYLO_SERVER") or "127.0.0.1:50051"
        self._channel = Channel(address, token or os.environ.get("PHYLO_TOKEN"), ca, patience)
        self._origin = Origin(self._channel)
        self._server: LocalServer | None = None

    @classmethod
    def local(cls, command: PathLike | None = None, **flags: Any) -> Client:
        """Starts a private server, which ends with the client. Flags such as `threads=4` are those of `phylo serve`."""
        server = LocalServer(command, flags)
        client = cls(server.address, token=server.token, patience=5)
        client._server = server
        return client

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Jobs on a shared server go on."""
        self._channel.close()
        if self._server is not None:
            self._server.close()

    def infer(self, msa: Msa, model: str | None = None, *, progress: Progress = None, **options: Any) -> Result:
        """A `search` that chooses the model, adds SH-aLRT and ultrafast bootstrap support, and gives its `methods`."""
        return self._finish(self.submit(msa, model, kind="infer", **options), progress)

    def search(self, msa: Msa, model: str | None = None, *, tree: Trees = None, name: str = "",
               progress: Progress = None, **options: Any) -> Result:
        """Infers the maximum-likelihood tree, as a job that outlasts a restart of the server. Ctrl-C cancels it.

        tree: Where to start: "parsimony", "random", or trees.
        """
        return self._finish(self.submit(msa, model, tree=tree, name=name, **options), progress)

    def add(self, msa: Msa, tree: Trees, model: str | None = None, *, progress: Progress = None,
            **options: Any) -> Result:
        """Puts the genomes that `tree` lacks on it. The result's `placements` say where, and how surely."""
        return self._finish(self.submit(msa, model, kind="add", tree=tree, **options), progress)

    def genes(self, msa: Msa, model: str | None = None, *, name: str = "", progress: Progress = None,
              **options: Any) -> Genes:
        """A model, a tree and support for each gene of a folder, a list or `partitions`, as one job."""
        job = self._follow(self.submit(msa, model, kind="genes", name=name, **options), progress)
        return job.genes()

    def concordance(self, tree: Trees, gene_trees: Trees = None, msa: Msa | None = None,
                    **options: Any) -> pb.ConcordanceResponse:
        """Gene concordance factors from `gene_trees`, and site concordance factors from `msa`, on one tree."""
        return _warned(self._call("concordance", msa, tree=tree, gene_trees=gene_trees, **options))

    def optimize(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        """Fits the branch lengths and free parameters of one topology."""
        return Result.of(_warned(self._call("optimize", msa, tree=tree, model=model, **options)), self._origin)

    def evaluate(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        """Scores one tree or many, as they are given. `per_site=True` gives each site's score too."""
        return Result.of(_warned(self._call("evaluate", msa, tree=tree, model=model, **options)), self._origin)

    def models(self, msa: Msa, tree: Trees = None, model: str | None = None, **options: Any) -> pb.ChooseModelResponse:
        """Ranks the models of each partition. The answer's `model` is the best; the one given may be "auto+ASC"."""
        return _warned(self._call("models", msa, tree=tree, model=model, **options))

    def compare(self, msa: Msa, trees: Trees, model: str | None = None, **options: Any) -> Result:
        """Tests trees against one another. The result is the best; `message.trees` has each `kh`, `sh` and `au`."""
        return Result.of(_warned(self._call("compare", msa, tree=trees, model=model, **options)), self._origin)

    def ancestors(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        """Marginal ancestral states. With `as_given=True`, nothing is fitted first."""
        return Result.of(_warned(self._call("ancestors", msa, tree=tree, model=model, **options)), self._origin)

    def rates(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        """The rate of each site. With `as_given=True`, nothing is fitted first."""
        return Result.of(_warned(self._call("rates", msa, tree=tree, model=model, **options)), self._origin)

    def support(self, tree: Trees, trees: Trees, metric: str | None = None, **options: Any) -> str:
        """A tree as Newick, its inner branches labelled with what other trees say of them."""
        return str(_warned(self._call("support", tree=tree, trees=trees, metric=metric, **options)).newick)

    def check(self, msa: Msa, tree: Trees = None, model: str | None = None, **options: Any) -> pb.CheckResponse:
        """Says what the input holds and how much memory it needs."""
        return self._call("check", msa, tree=tree, model=model, **options)

    def simulate(self, taxa: int, sites: int, model: str | None = None, **options: Any) -> Simulation:
        """Evolves sequences along a random tree."""
        return Simulation.of(self._call("simulate", taxa=taxa, sites=sites, model=model, **options))

    def consensus(self, trees: Trees, rule: str | None = None, **options: Any) -> str:
        """The "majority", "strict" or "extended" consensus as Newick, its inner branches labelled with percentages."""
        return str(_warned(self._call("consensus", trees=trees, rule=rule, **options)).newick)

    def distances(self, trees: Trees, **options: Any) -> pb.TreeDistances:
        """The Robinson-Foulds distance between every pair of trees."""
        return _warned(self._call("distances", trees=trees, **options)).distances

    def draw(self, tree: Trees, out: PathLike | None = None, **options: Any) -> Figure:
        """A figure, which is saved if `out` names an .svg, .pdf or .png file. A notebook shows it.

        metadata: A TSV or CSV file or its text, a pandas DataFrame, or a dict of each column's values by taxon.
        """
        if out is not None:
            options["format"] = format_of(out)
        figure = Figure.of(_warned(self._call("draw", tree=tree, **options)))
        if out is not None:
            figure.save(out)
        return figure

    def run(self, kind: str, msa: Msa | None = None, **options: Any) -> Any:
        """Any analysis, by the name of its command. The answer is the server's message."""
        if kind in ("infer", "search", "add"):
            return self._finish(self.submit(msa, kind=kind, **options), False).message
        if kind == "genes":
            return self._follow(self.submit(msa, kind=kind, **options), False).genes().message
        return _warned(self._call(kind, msa, **options))

    def submit(self, msa: Msa | None, model: str | None = None, *, kind: str = "search", name: str = "",
               request_id: str | None = None, **options: Any) -> Job:
        """Queues the method named by `kind`, and returns at once. The same `request_id` gives the same job."""
        request = pb.SubmitJobRequest(name=name, request_id=request_id or str(uuid.uuid4()))
        self._fill(request.analysis, kind, msa, {"model": model, **options} if model else options)
        return Job.of(_warned(self._channel.call("SubmitJob", request)))

    def wait(self, job: Job | str, *, progress: Progress = None) -> Result:
        """Follows a job to its end. Ctrl-C stops the waiting, not the job."""
        return self._ended(job, progress).result()

    def watch(self, job: Job | str) -> Iterator[Job]:
        """The job as it is now and at every change, until it has ended."""
        changes = self._channel.stream("WatchJob", pb.WatchJobRequest(id=_id(job)))
        return (Job.of(message, self._origin) for message in changes)

    def job(self, job: Job | str) -> Job:
        """The job as it is now, with its best tree so far."""
        return Job.of(self._channel.call("GetJob", pb.GetJobRequest(id=_id(job))), self._origin)

    def jobs(self) -> list[Job]:
        """All jobs, newest first, without their trees."""
        return [Job.of(job) for page in self._pages("ListJobs", pb.ListJobsRequest()) for job in page.jobs]

    def save(self, job: Job | str, prefix: PathLike) -> list[Path]:
        """Writes a finished job's files, its report among them, as `--prefix` does. It replaces any that are there."""
        paths = []
        for name in self._channel.call("ListResultFiles", pb.ListResultFilesRequest(id=_id(job))).names:
            paths.append(Path(f"{os.path.expanduser(prefix)}.{os.path.basename(name)}"))
            file = self._channel.call("GetResultFile", pb.GetResultFileRequest(id=_id(job), name=name))
            paths[-1].parent.mkdir(parents=True, exist_ok=True)
            paths[-1].write_bytes(file.content)
        return paths

    def cancel(self, job: Job | str) -> Job:
        return Job.of(self._channel.call("CancelJob", pb.CancelJobRequest(id=_id(job))), self._origin)

    def delete(self, what: Job | pb.Alignment | str) -> None:
        """Removes an uploaded alignment, or a job."""
        if isinstance(what, pb.Alignment):
            self._channel.call("DeleteAlignment", pb.DeleteAlignmentRequest(id=what.id, owner=what.owner))
        else:
            self._channel.call("DeleteJob", pb.DeleteJobRequest(id=_id(what)))

    def upload(self, msa: Msa) -> pb.Alignment:
        """Stores one alignment, unless the server has it. Analyses of the result neither send nor parse it again."""
        genes = _inputs.alignments(msa)
        if len(genes) != 1:
            raise InputError(f"upload takes one alignment, not {len(genes)}.")
        return self._upload(genes[0]) if isinstance(genes[0], Source) else genes[0]

    def alignments(self) -> list[pb.Alignment]:
        """All uploaded alignments, newest first."""
        return [one for page in self._pages("ListAlignments", pb.ListAlignmentsRequest()) for one in page.alignments]

    def info(self) -> pb.Info:
        """The server's version, backends, limits and load."""
        return self._channel.call("GetInfo", pb.GetInfoRequest())

    def _finish(self, job: Job, progress: Progress) -> Result:
        return self._follow(job, progress).result()

    def _ended(self, job: Job | str, progress: Progress) -> Job:
        with Bar(progress) as bar:
            for now in self.watch(job):
                bar.update(now)
        return now

    def _follow(self, job: Job, progress: Progress) -> Job:
        try:
            return self._ended(job, progress)
        except (KeyboardInterrupt, CancelledError):
            self._channel.scope = Scope()
            with contextlib.suppress(PhyloError):
                self.cancel(job)
            raise

    def _call(self, kind: str, msa: Msa | None = None, **options: Any) -> Any:
        request = self._fill(pb.AnalysisRequest(), kind, msa, options)
        return self._channel.call(request.DESCRIPTOR.name.removesuffix("Request"), request)

    def _fill(self, analysis: pb.AnalysisRequest, kind: str, msa: Msa | None, options: dict[str, Any]) -> Any:
        if kind not in _KINDS:
            raise InputError(f"kind takes {', '.join(_KINDS)}, not {kind!r}.")
        request = getattr(analysis, kind)
        request.SetInParent()
        _inputs.apply(options, request)
        genes = [] if msa is None else _inputs.alignments(msa)
        small = sum(gene.size for gene in genes if isinstance(gene, Source)) <= _INLINE_BYTES
        for gene in genes:
            files = _inputs.fields(request)["alignments"][0].alignments
            if not isinstance(gene, Source):
                files.add(alignment_id=gene.id)
            elif small:
                files.append(gene.inline())
            else:
                files.add(name=gene.name, alignment_id=self._upload(gene, temporary=True).id)
        return request

    def _upload(self, source: Source, temporary: bool = False) -> pb.Alignment:
        def chunks() -> Iterator[bytes]:
            with source.open() as file:
                yield from iter(lambda: file.read(_CHUNK_BYTES), b"")

        def messages() -> Iterator[pb.UploadAlignmentRequest]:
            yield pb.UploadAlignmentRequest(name=source.name, temporary=temporary)
            yield from (pb.UploadAlignmentRequest(chunk=chunk) for chunk in chunks())

        digest = hashlib.sha256()
        for chunk in chunks():
            digest.update(chunk)
        with contextlib.suppress(NotFoundError):
            found = self._channel.call("GetAlignment", pb.GetAlignmentRequest(id=digest.hexdigest()))

            # An administrator also finds other users' copies, which they may delete.
            if found.owner == self.info().user:
                return self._keep(found, temporary)
        return self._channel.call("UploadAlignment", messages)

    def _pages(self, method: str, request: Any) -> Iterator[Any]:
        while True:
            page = self._channel.call(method, request)
            yield page
            request.page_token = page.next_page_token
            if not request.page_token:
                return


def _id(job: Job | str) -> str:
    return job if isinstance(job, str) else job.id


def _warned(message: Any) -> Any:
    for warning in getattr(message, "warnings", []):
        warnings.warn(warning, PhyloWarning, stacklevel=3)
    return message
