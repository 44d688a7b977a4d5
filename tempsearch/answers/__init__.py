"""What a search returns. Read `result` first.

Every solution must pass the `checker`, which a `witness` applies to one that keeps changing.
`report` puts a result into words.
"""
