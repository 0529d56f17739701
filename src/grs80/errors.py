"""The package's own warning and error."""


class DomainWarning(RuntimeWarning):
    """Some points were impossible and got NaN. The message counts them and names the likely cause."""


class FormatError(ValueError):
    """A file cannot be read. The message names the file, the cause and, for text, the line."""
