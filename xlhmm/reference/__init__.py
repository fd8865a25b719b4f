"""The mathematics, in numpy. It knows nothing of cells.

Notation: T steps and N states. The evidence is each state's probability of emitting a step's observation.
α is the probability of the observations up to a step and of being in a state there; β is that of the rest,
given the state. With max in place of sum they are called μ and ν. All of it is carried as logarithms, so
nothing underflows.
"""
