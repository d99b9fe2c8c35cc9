"""The entry point of installations made before `pytest_dcrt_verify`."""

from pytest_dcrt_verify import *  # noqa: F403
