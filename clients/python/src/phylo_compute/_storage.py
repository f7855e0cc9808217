"""What a user keeps on a server."""
from __future__ import annotations

from . import messages_pb2 as pb
from ._channel import Channel


class Storage:
    """The methods of `Client` that look after a server's disk."""

    _channel: Channel

    def usage(self) -> dict[str, pb.UserUsage]:
        """The jobs, alignments and bytes of the caller or, for an administrator, of each user; the largest first."""
        return {one.user: one for one in self._channel.call("GetUsage", pb.GetUsageRequest()).users}

    def prune(self, unused_days: float = 0, *, all_users: bool = False, dry_run: bool = False) -> list[pb.Alignment]:
        """Deletes the alignments that no job names, and gives them.

        unused_days: Only those that have not been used for so long.
        all_users: Every user's, if the caller is an administrator.
        dry_run: Delete nothing.
        """
        request = pb.PruneAlignmentsRequest(unused_days=unused_days, all_users=all_users, dry_run=dry_run)
        return list(self._channel.call("PruneAlignments", request).alignments)

    def _keep(self, found: pb.Alignment, temporary: bool) -> pb.Alignment:
        """Stands for another upload of an alignment that the server has."""
        if not found.temporary and not found.HasField("expire_time"):
            return found
        return self._channel.call("KeepAlignment", pb.KeepAlignmentRequest(id=found.id, temporary=temporary))
