"""The command line. Modules import their work when they run, so that help is quick."""
