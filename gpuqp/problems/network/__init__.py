"""Multicommodity network design."""

from gpuqp.problems.network.instance import Network, PerCommodityNetwork, generate

__all__ = ["Network", "PerCommodityNetwork", "generate"]
