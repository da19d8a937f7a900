"""The half of `opt` that raises the lower bound. `strategies.py` decides which test runs when."""
