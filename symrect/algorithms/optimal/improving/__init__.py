"""The half of `opt` that finds better cuts. `strategies` decides which method runs when."""
