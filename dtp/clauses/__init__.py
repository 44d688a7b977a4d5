"""DTPs as flat clauses of whole bounds, and shortest paths over those."""
