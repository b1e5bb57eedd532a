"""What is thought of the measured outcomes. Every answer reads this one belief; `belief.py` is the way in.

    n  results at distinct places     d  encoded columns     k, m  points that are asked about
    J  settings of the hyperparameters, over which the belief averages; each is a vector `theta` of h numbers
    T  tasks: ways of measuring an outcome. Task 0 is the real assay, and the cheaper ones follow

A Gaussian process describes an outcome on its *latent* scale, to which a warp takes the user's units.
"""
