"""How Rg follows the layout: the laws, their fits, and the gate as a distributed line. SI units."""
