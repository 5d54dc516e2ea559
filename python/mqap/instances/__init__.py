"""The generators of Knowles and Corne, and the published instances that they give again."""

from mqap.instances._catalogue import get, names
from mqap.instances._generators import real_like, uniform

__all__ = ["get", "names", "real_like", "uniform"]
