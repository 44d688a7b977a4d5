"""Lower bounds on the cost, from small conflicts. Read `engine` first.

`triangles` and `cycles` find the conflicts, and `packing` shares out their members' penalties.
"""
