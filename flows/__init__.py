"""Prefect flows, their deployments and their server."""

from hazardrank.flows.environment import silence_telemetry

# This comes first, so that no module of this package can import Prefect with telemetry on.
silence_telemetry()
