"""An endless supply of definite systems that nobody has tuned for, and what is measured on them."""
