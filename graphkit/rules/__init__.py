"""One file to a rule. `base.py` says what a rule holds, and `registry.py` finds them."""
