"""The warning for doubtful input."""

from mqap._support.pickles import public


@public
class InputWarning(UserWarning):
    """An input was read in one way, but may have been meant in another."""
