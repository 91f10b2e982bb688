"""Import paths of release a3ab03f."""

from ..optimize.surrogate.store import predict

__all__ = ["predict"]
