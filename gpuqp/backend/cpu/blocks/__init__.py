"""The block master's passes on the CPU. Start at `kernels.py`."""
