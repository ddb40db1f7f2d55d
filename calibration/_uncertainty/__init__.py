"""The uncertainty of a corrected sweep.

Each independent error is an `Influence` on an input of a solver or of the correction. Its effect is
found by running the same code with that input slightly changed, so no equation is written twice.
All of this code is complex-differentiable, so one change gives the effect of both the real and the
imaginary part of an error.
"""
