"""Inequalities and identities that hold without a limit."""
