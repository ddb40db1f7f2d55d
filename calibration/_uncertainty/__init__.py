"""The uncertainty of a corrected sweep.

Each independent error is an `Influence` on an input of a solver or of the correction. Its effect is
found by running the same code with that input slightly changed, which works for every method.
All of this code is complex-differentiable, so one change gives the effect of both the real and the
imaginary part of an error.

The usual cases, SOL and SOLT on one or two ports, have their derivatives in closed form as well.
That is only for speed, and the tests hold the two ways against each other.
"""
