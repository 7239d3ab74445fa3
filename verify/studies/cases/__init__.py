"""Case files: checks of the solver, and of formulas against it."""
