"""What is worked out from results: `measure`, `compare`, `recommend`, and the gain from moving vertices."""
