"""Pictures of fronts, runs and layouts. They need matplotlib.

Each function draws on the axes `ax`, or on a new figure, and returns the axes.
"""

from mqap._support.pickles import publish as _publish
from mqap.plot._attainment import attainment, attainment_difference
from mqap.plot._course import hypervolume, weights
from mqap.plot._fronts import front
from mqap.plot._layout import layout

__all__ = ["attainment", "attainment_difference", "front", "hypervolume", "layout", "weights"]
_publish(globals())
