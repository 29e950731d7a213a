"""What is measured: the bridge, and the two that it is compared with."""
