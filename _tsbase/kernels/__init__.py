"""Helpers for code that numba compiles: decorators, the cache, containers and graph passes."""
