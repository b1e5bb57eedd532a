"""The refusals that a caller can act on."""


class UnsupportedModel(ValueError):
    """The model has a part that the closed-form updates would get wrong."""


class TooLarge(ValueError):
    """The settings need more memory than a search may take."""
