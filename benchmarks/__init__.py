"""Speed and memory, as ratios to a baseline that is measured in the same run.

A benchmark is a module `bench_NAME.py` whose `run(folder)` yields `Row`s. `folder` is temporary, for its files.
"""
