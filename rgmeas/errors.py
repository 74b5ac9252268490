"""The errors that rgmeas reports to its users."""


class RgmeasError(Exception):
    """A failure with a message fit to show as it is."""


class InputError(RgmeasError, ValueError):
    """A recipe, bench, file or argument is wrong. The message names the cause and the place."""


class InstrumentError(RgmeasError):
    """An instrument did not answer, or did not do as it was told."""


class UndeterminedError(RgmeasError):
    """A fit failed, or the data cannot fix its parameters."""
