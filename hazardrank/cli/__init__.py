"""Commands and terminal output. Nothing here imports Prefect before a command needs it."""
