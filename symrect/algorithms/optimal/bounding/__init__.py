"""The half of `opt` that proves a lower bound. `strategies` decides which test runs when."""
