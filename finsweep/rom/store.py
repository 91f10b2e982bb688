from ..errors import TooFewCases
from . import predict

__all__ = ["TooFewCases", "predict"]
