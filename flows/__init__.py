"""Prefect flows, their deployments and their server."""

from hazardrank.flows.environment import silence_telemetry

# Here, so that no module of this package can import Prefect first.
silence_telemetry()
