"""Running checks under pytest: options, the workers' side and the controller's side."""
