"""`.tml`: TimeML, and the clinical formats that follow it. Each TLINK is a constraint."""

from tempsearch.formats.timeml.links import parse

__all__ = ["parse"]
