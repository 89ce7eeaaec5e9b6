"""The block master's passes on a CUDA device. Start at `kernels.py`."""
