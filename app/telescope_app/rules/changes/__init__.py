"""Changes of plan: `planning` works out the new definition, and `consequences` what it means for the stored runs.

A change is refused if anything stored would lose its meaning. `parameters`, `outcomes` and `units` see to that.
"""
