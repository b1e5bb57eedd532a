"""What the surrogates tell a person: the best point, predictions, insights, and advice on stopping."""
