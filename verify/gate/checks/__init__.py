"""The gate's checks. Each declares what to measure, and the schedule decides when."""

from scipy.stats import norm

LEVEL = 0.05
NORMAL = norm()
