"""How good a setting is: objectives, formulas, limits and targets, as functions of the measured outcomes.

Nothing here is fitted. In an array of draws the outcomes come first, and the k points last.

    O  measured outcomes on which the goal rests      J  objectives      L  limits      S  draws
"""
