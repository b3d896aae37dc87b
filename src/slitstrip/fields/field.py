"""What the physical results ask of a solver."""

from typing import Any, NamedTuple, Protocol

from .._base import checks
from .._base.checks import Array
from ..geometry.frame import Points
from ..geometry.strip import Strip
from ..maps.preimage import checked_ratio


class Field(Protocol):
    """A harmonic function u on the standard strip that is zero on the walls."""

    def potential(self, points: Points, slack: Array) -> Array: ...
    def gradient(self, points: Points, slack: Array, side: float, scale: float) -> Array: ...


class Options(NamedTuple):
    tol: float
    neumann: bool
    nodes: int | None
    ratio: float | None

    @classmethod
    def checked(cls, strip: Strip, tol: Any, method: Any, nodes: Any, ratio: Any) -> "Options":
        neumann = checks.is_neumann(method)
        if not neumann and (nodes is not None or ratio is not None):
            raise ValueError(
                "nodes and ratio belong to method='neumann'; the default needs only tol"
            )
        if nodes is not None:
            nodes = checks.node_count(nodes, len(strip.slits) + 1)
        return cls(
            checks.tolerance(tol), neumann and len(strip.slits) > 0, nodes, checked_ratio(ratio)
        )

    def enforced(self, result: checks.Result, cause: str) -> checks.Result:
        """With a fixed number of nodes, the result has whatever accuracy it has."""
        return result if self.nodes else checks.accurate(result, self.tol, cause)
