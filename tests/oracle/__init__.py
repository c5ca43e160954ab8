"""A brute-force second opinion, written from the modelling rules without sight of the reducer or engine.

`generator` makes a system, `components` and `wiring` expand it, `states` says in which states it works,
and `chances` weighs them.
"""
