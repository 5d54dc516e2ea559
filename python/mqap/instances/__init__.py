"""The generators of Knowles and Corne, and the published instances that they give again."""

from mqap._support.pickles import publish as _publish
from mqap.instances._catalogue import get, names
from mqap.instances._generators import real_like, uniform

__all__ = ["get", "names", "real_like", "uniform"]
_publish(globals())
