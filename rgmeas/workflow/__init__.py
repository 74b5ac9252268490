"""The jobs that the commands and the Python interface share, each wired from the parts below."""
