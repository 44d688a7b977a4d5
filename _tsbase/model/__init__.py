"""What networks and plans have in common. Read `problem` first, and then `store`.

The others have the parts of a store: `names`, `weights`, `exact` numbers, and plain `documents`.
"""
