"""Checks of the test that --verify-test names. They are no part of any other run."""
