"""The functions that `hazardrank` exports."""
