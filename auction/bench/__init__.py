"""Time solvers on the same models, each run in a process of its own, and judge every answer."""
