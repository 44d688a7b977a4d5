"""Helpers for code that numba compiles. Read `jit` first, and then `steps`.

`interpreter`, `compiler` and `cache` run and keep kernels. `team` shares them among threads. Most
of the others are containers and passes that kernels use, such as `heap`, `sorting` and `graphs`.
"""
