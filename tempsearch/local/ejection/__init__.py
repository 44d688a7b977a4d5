"""Annealing by ejection: how `local` optimises when more tasks want a time than can have it.

A task takes a place in one of its windows. Whatever is in its way is ejected, and put back at the
first place that fits. So every state is a solution, however crowded the machines are.
"""
