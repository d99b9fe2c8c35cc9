"""Steps of proofs, and remarks in passing. Each is a claim of its own, as repaired."""

PROOFS_AND_REMARKS = "Steps of proofs, and remarks"
