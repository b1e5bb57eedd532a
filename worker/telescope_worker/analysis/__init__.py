"""What the belief tells a person: the best point, predictions, reasons, effects, and advice on stopping."""
