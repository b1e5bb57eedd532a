"""From the value of a run to the points that are worth most: by looking ahead, or greedily for a plate."""
