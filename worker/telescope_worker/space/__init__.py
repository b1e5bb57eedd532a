"""An experiment's parameters as the numerics see them.

A point has three forms. The user's is a dict. A `table` has one column of numbers for each parameter: its value, or
a label's position. The `encoded` form lies in the unit cube, with one column for each category.

Where its `when` is not true, a parameter is absent. The dict lacks it, and the table holds a value that means nothing.
It is then always encoded alike: as the centre of its values, with a 1 in one more column that is otherwise 0.
"""
