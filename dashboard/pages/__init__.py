"""The pages of the app: Explore, Compare and Study."""
