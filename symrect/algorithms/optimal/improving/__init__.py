"""The half of `opt` that finds better cuts. `strategies.py` decides which method runs when."""
