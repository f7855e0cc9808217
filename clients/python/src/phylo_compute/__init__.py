"""The Python client of Phylo Compute: maximum-likelihood phylogenetic trees from a shared or a private server."""
from . import messages_pb2 as messages
from .aio import AsyncClient
from .client import Client
from .errors import (
    AccessError, BusyError, CancelledError, InputError, NotFoundError, PhyloError, PhyloWarning, UnreachableError,
)
from .figures import Figure, draw
from .results import Genes, Job, Result, Simulation

__all__ = [
    "AccessError", "AsyncClient", "BusyError", "CancelledError", "Client", "Figure", "Genes", "InputError", "Job",
    "NotFoundError", "PhyloError", "PhyloWarning", "Result", "Simulation", "UnreachableError", "draw", "messages",
]
