"""`.tml`: TimeML. Each TLINK is a constraint between event instances and times."""

from tempsearch.formats.timeml.links import parse

__all__ = ["parse"]
