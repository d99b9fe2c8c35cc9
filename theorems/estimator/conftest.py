from verify.gate.fixtures import experiment, mean_only

__all__ = ["experiment", "mean_only"]
