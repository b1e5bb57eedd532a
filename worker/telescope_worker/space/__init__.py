"""An experiment's parameters as the numerics see them.

A point has three forms. The user's is a dict. A `table` has one column of numbers for each parameter: its value, or
a label's position. The `encoded` form lies in the unit cube, with one column for each category.
"""
