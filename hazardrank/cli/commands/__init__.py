"""One module per command. Each imports large libraries only when it runs, so --help is quick."""
