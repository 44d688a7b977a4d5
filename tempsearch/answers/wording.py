"""Small helpers for text that people read."""


def printable(text: str) -> str:
    """Users' text with control characters escaped, so that it cannot act on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c == "\t" else ascii(c)[1:-1] for c in text)


def counted(count: int, noun: str) -> str:
    """Such as "1 conflict" or "1,200 conflicts"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
