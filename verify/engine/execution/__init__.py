"""Who draws which block of replicates, and when: workers, budget, progress and users' code."""
