"""A transistor in a pad frame on a wafer, and instruments that answer from it.

It shares no command text with `drivers` and no algebra with `deembed`, so each checks the other.
"""
