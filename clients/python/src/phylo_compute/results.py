"""What analyses return. Each keeps the server's whole message as `message`."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from . import _trees
from . import messages_pb2 as pb
from .errors import CancelledError, InputError, PhyloError, error_for
from .figures import Figure, Origin, draw


@dataclass(frozen=True)
class Result:
    """A tree with its model and score. A notebook draws it."""

    log_likelihood: float
    newick: str = field(repr=False)
    #: Every value fixed; `evaluate(msa, result, result.model)` gives the score back.
    model: str
    message: Any = field(repr=False, compare=False)
    _origin: Origin = field(default=Origin(), repr=False, compare=False)

    @classmethod
    def of(cls, message: Any, origin: Origin = Origin()) -> Result:
        tree = (max(message.trees, key=lambda one: one.log_likelihood) if isinstance(message, pb.CompareResponse)
                else message)
        return cls(tree.log_likelihood, tree.newick, tree.model, message, origin)

    @property
    def warnings(self) -> list[str]:
        return list(getattr(self.message, "warnings", []))

    @property
    def log_likelihoods(self) -> list[float]:
        """The score of each tree that was evaluated or compared, or of each start of a search."""
        several = getattr(self.message, "trees", None) or getattr(self.message, "starts", None) or [self.message]
        return [one.log_likelihood for one in several]

    def site_log_likelihoods(self) -> Any:
        """A NumPy array: a row for each tree, a column for each site. It needs `evaluate(..., per_site=True)`."""
        import numpy
        rows = [tree.site_log_likelihoods for tree in getattr(self.message, "trees", [])]
        if not rows or not rows[0]:
            raise PhyloError("There are no site values. Ask for them with evaluate(..., per_site=True).")
        return numpy.array([numpy.fromiter(row, float, len(row)) for row in rows])

    @property
    def methods(self) -> str:
        """From `infer`: a paragraph on what was done, and its references."""
        return str(getattr(self.message, "methods", ""))

    @property
    def diagnostics(self) -> pb.Diagnostics:
        """From `infer`, `search`, `optimize` and `add`: the counts of sites, the composition test and the lengths."""
        return self._field("diagnostics", "infer, search, optimize or add")

    @property
    def choices(self) -> list[pb.ModelChoice]:
        """The ranked candidates of each partition whose model was chosen."""
        return list(getattr(self.message, "choices", []))

    @property
    def support(self) -> dict[str, str]:
        """The tree with one kind of support alone, under "alrt", "ultrafast", "felsenstein", "transfer" or "sprta"."""
        kinds = self.message.support.kinds if hasattr(self.message, "support") else []
        return {pb.Measure.Name(kind.measure).removeprefix("MEASURE_").lower(): kind.newick for kind in kinds}

    @property
    def placements(self) -> list[pb.SamplePlacement]:
        """From `add`: where each new sample went."""
        return list(getattr(self.message, "placements", []))

    def mutations(self) -> dict[str, list[str]]:
        """With `mutations=True`: those above each sample and inner node that has any, such as "C241T"."""
        if not self._field("mutations", "search(..., mutations=True)").nexus:
            raise PhyloError("There are no mutations. Ask for them with mutations=True.")
        return {branch.node: list(branch.mutations) for branch in self.message.mutations.branches}

    @property
    def scheme(self) -> dict[str, list[str]]:
        """With `merge=True`: the partitions that went into each subset."""
        return {subset.name: list(subset.members) for subset in getattr(self.message, "scheme", [])}

    def site_frequencies(self) -> Any:
        """With `pmsf=True`: a NumPy array with a row for each site and a column for each state."""
        import numpy
        lines = self.message.pmsf.site_frequencies.splitlines() if hasattr(self.message, "pmsf") else []
        if not lines:
            raise PhyloError("There are no site frequencies. Ask for them with pmsf=True.")
        return numpy.array([line.split()[1:] for line in lines], float)

    def ancestral_sequences(self) -> dict[str, str]:
        """From `ancestors`: the most probable states of each inner node, under its name in `newick`."""
        return {node.name: node.sequence for node in self._field("ancestors", "ancestors(...)")}

    def ancestral_probabilities(self) -> Any:
        """From `ancestors`: a NumPy array by node, site and state. The states are those of `message.states`, or of
        `message.codons`."""
        import numpy
        nodes = self._field("ancestors", "ancestors(...)")
        rows = [list(node.probabilities) for node in nodes]
        return numpy.array(rows).reshape(len(nodes), -1, len(self.message.states or self.message.codons))

    def site_rates(self) -> dict[int, float]:
        """From `rates`: the posterior mean rate of each column, by its number from 1."""
        return {site.site: site.rate for site in self._field("sites", "rates(...)")}

    def to_biopython(self, confidence: str | None = None) -> Any:
        """A Bio.Phylo tree. Each clade has a `support` dict with the keys of `self.support`. Its `confidence` is the
        kind named, or the only one. Otherwise its `name` holds them all, as when Biopython reads such a tree."""
        # Built node by node, because Biopython's parser misreads a name that holds a quote.
        from Bio.Phylo.Newick import Clade, Tree
        kinds = list(self.support)
        if confidence is not None and confidence not in kinds:
            raise InputError(f"This result has no {confidence!r} support. It has: {', '.join(kinds) or 'none'}.")
        nodes = _trees.parse(self.newick)
        has_names = isinstance(self.message, pb.AncestorsResponse)
        clades = {
            node: Clade(branch_length=node.length if node.parent else None, name=node.name or None) for node in nodes
        }
        for node, clade in clades.items():
            clade.clades = [clades[child] for child in node.children]
            values = _trees.support(node.name) if node.children and not has_names else []
            clade.support = dict(zip(kinds if len(kinds) == len(values) else range(len(values)), values))
            # Never both, since Biopython writes a name and a confidence with nothing between them.
            if len(values) == 1 or confidence in clade.support:
                clade.name, clade.confidence = None, clade.support.get(confidence, values[0])
        return Tree(clades[nodes[0]], rooted=_is_rooted(nodes))

    def to_dendropy(self, **options: Any) -> Any:
        """A dendropy.Tree. Options such as `taxon_namespace` go to its reader."""
        import dendropy
        rooting = "force-rooted" if _is_rooted(_trees.parse(self.newick)) else "force-unrooted"
        defaults = {"preserve_underscores": True, "rooting": rooting}
        if "taxon_namespace" not in options:
            defaults |= {
                "taxon_namespace": dendropy.TaxonNamespace(is_case_sensitive=True), "case_sensitive_taxon_labels": True
            }
        return dendropy.Tree.get(data=self.newick, schema="newick", **{**defaults, **options})

    def to_svg(self) -> str:
        return draw(self, f"log-likelihood {self.log_likelihood:.3f}")

    def _repr_svg_(self) -> str:
        return str(self.to_svg())

    def _field(self, name: str, call: str) -> Any:
        if not hasattr(self.message, name):
            raise PhyloError(f"This result has no such values. They come from {call}.")
        return getattr(self.message, name)


def _is_rooted(nodes: list[_trees.Node]) -> bool:
    return len(nodes[0].children) <= 2 and len(nodes) > 3


@dataclass(frozen=True)
class Genes:
    """A tree for each gene. `concordance` and `consensus` take it as their trees."""

    #: By the genes' names, in the order given.
    trees: dict[str, Result] = field(repr=False)
    #: Why each gene that has no tree was left out.
    skipped: dict[str, str]
    message: pb.GenesResult = field(repr=False, compare=False)

    @classmethod
    def of(cls, message: pb.GenesResult, origin: Origin = Origin()) -> Genes:
        trees = {
            one.gene: Result(one.log_likelihood, one.newick, one.fitted_model, one, origin) for one in message.genes
        }
        return cls(trees, {one.gene: one.cause for one in message.skipped}, message)

    @property
    def newick(self) -> str:
        """One tree to a line, as ASTRAL reads them."""
        return "".join(one.newick + "\n" for one in self.message.genes)

    @property
    def methods(self) -> str:
        return self.message.methods


@dataclass(frozen=True)
class Simulation:
    """Simulated sequences with their true tree and model."""

    sequences: dict[str, str] = field(repr=False)
    newick: str = field(repr=False)
    model: str

    @classmethod
    def of(cls, message: pb.SimulateResponse) -> Simulation:
        lines = message.fasta.decode().splitlines()
        return cls({name[1:]: row for name, row in zip(lines[::2], lines[1::2])}, message.newick, message.model)


@dataclass(frozen=True)
class Job:
    """A job as it was when the server sent it."""

    id: str
    name: str
    #: "queued", "running", "succeeded", "failed" or "cancelled".
    state: str
    message: pb.Job = field(repr=False, compare=False)
    _origin: Origin = field(default=Origin(), repr=False, compare=False)

    @classmethod
    def of(cls, message: pb.Job, origin: Origin = Origin()) -> Job:
        state = pb.JobState.Name(message.state).removeprefix("JOB_STATE_").lower()
        return cls(message.id, message.name, state, message, origin)

    @property
    def done(self) -> bool:
        return self.state not in ("queued", "running")

    @property
    def best(self) -> Result | None:
        """The result, or the best tree so far, or None if there is no tree yet."""
        kind = self.message.result.WhichOneof("kind")
        response = getattr(self.message.result, kind) if kind else None
        if hasattr(response, "log_likelihood") or kind == "compare":
            return Result.of(response, self._origin)
        return Result.of(self.message.best, self._origin) if self.message.HasField("best") else None

    def result(self) -> Result:
        """The result of a job that has succeeded. Any other raises what stopped it."""
        self._raise_what_stopped_it()
        best = self.best
        if self.state != "succeeded" or best is None:
            raise PhyloError(f"Job {self.id} is {self.state}, and has no tree as its result.")
        return best

    def genes(self) -> Genes:
        """The same for a job of the kind "genes"."""
        self._raise_what_stopped_it()
        if not self.message.result.HasField("genes"):
            raise PhyloError(f"Job {self.id} is {self.state}, and has no gene trees as its result.")
        return Genes.of(self.message.result.genes, self._origin)

    def figure(self) -> Figure:
        """The same for a job of the kind "draw"."""
        self._raise_what_stopped_it()
        if not self.message.result.HasField("draw"):
            raise PhyloError(f"Job {self.id} is {self.state}, and has no figure as its result.")
        return Figure.of(self.message.result.draw)

    def _raise_what_stopped_it(self) -> None:
        if self.state == "failed":
            raise error_for(self.message.error_code, self.message.error)
        if self.state == "cancelled":
            raise CancelledError(f"Job {self.id} was cancelled.")
