"""How many experiments each optimizer needs, measured in closed loop. Run `python -m benchmarks.efficiency --help`."""
