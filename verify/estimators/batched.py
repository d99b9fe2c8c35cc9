"""The built-in models' names, which now live in `verify.methods.models`."""

NAMES = ("intercept", "glm", "lasso", "post-lasso", "kernel-ridge")
