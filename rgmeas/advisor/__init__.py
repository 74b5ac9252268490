"""What-if studies before tape-out."""
