"""Good points of a small integer block, in a fraction of HiGHS's time: for cuts, not bounds."""
