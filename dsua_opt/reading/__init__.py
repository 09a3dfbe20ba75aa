"""From a planner's tables to the model."""
