"""One replicate of each experiment. Nothing here touches a disk or another process."""
